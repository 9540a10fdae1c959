"""The report of the `wind_field` study."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.core.content import Chapter, Picture, Table
from wakeframe.report.selection import evenly, first_made, some_distances
from wakeframe.report.sheet import picture
from wakeframe.report.tables import condition_table, table_of
from wakeframe.report.words import counted, run_of
from wakeframe.studies.wind_field import figures
from wakeframe.wake.field.statistics import pooled

MOST_CONDITIONS = 3  # in the figures


def _by_plane(results: xr.Dataset) -> xr.Dataset:
    centres = {
        f"{name}_{statistic}": getattr(results[name], statistic)("time", skipna=False)
        for name in ("centre_y", "centre_z")
        for statistic in ("mean", "std")
    }
    ambient = {
        f"ambient_sigma_{c}": results["sigma_achieved"].sel(component=c, drop=True) for c in "uvw"
    }
    return results[["u_eff", "sigma_eff"]].assign(centres | ambient)


def summary(results: xr.Dataset) -> pd.DataFrame:
    """One row for each condition, seed and distance."""
    table = _by_plane(results).to_dataframe(["condition", "seed", "x"])
    return table.set_index("x_D", append=True).reset_index()


def headline(results: xr.Dataset) -> list[Table]:
    means = _by_plane(results).mean("seed").to_dataframe(["condition", "x"]).droplevel("x")
    columns = {
        "x_D": ("x/D", "g"),
        "u_eff": ("Rotor speed, m/s", ".2f"),
        "sigma_eff": ("Rotor σu, m/s", ".2f"),
        "centre_y_mean": ("Centre y, m", ".1f"),
        "centre_y_std": ("σy, m", ".1f"),
        "centre_z_std": ("σz, m", ".1f"),
    }
    title = f"In the wake, over {counted(results.sizes['seed'], 'seed')}"
    return [table_of(title, "Condition", means, columns)]


def chapters(results: xr.Dataset) -> Iterator[Chapter]:
    time, y, z = (results[name].values for name in ("time", "y", "z"))
    made = np.flatnonzero(results["u_eff"].notnull().any(["seed", "x"]))
    drawn = results.isel(condition=made[evenly(len(made), MOST_CONDITIONS)])
    yield Chapter(
        "Results",
        f"Each field has {len(time)} steps of {time[1]:g} s on {len(y)} by {len(z)} points, from "
        f"y = {y[0]:.4g} to {y[-1]:.4g} m and z = {z[0]:.4g} to {z[-1]:.4g} m. The rotor's "
        f"diameter (D) is {results['diameter'].item():.4g} m. Rotor means are over an equal rotor "
        "in the middle of that grid.",
        [condition_table(results), *headline(results)],
    )
    if "history_speed" in results:
        series = picture("history", "At the turbine that makes the wake.", figures.history, drawn)
        yield Chapter("Changes in time", "The conditions above are the means of these.", [series])
    yield Chapter("The wake", "", _wake(drawn))
    if drawn["centre_y"].std("time", skipna=False).max() > 1e-6 * results["diameter"]:
        yield Chapter("Meandering", "", _meandering(some_distances(drawn)))
    caption = "Ambient spectra on the grid, as means over seeds and points."
    spectra = picture("turbulence_spectra", caption, figures.turbulence_spectra, drawn)
    yield Chapter(
        "Ambient turbulence",
        "A box holds neither the eddies that are longer than it nor those finer than its grid. "
        "Its spectra therefore fall below the target's at high frequencies, and scaling it to the "
        "target variance lifts them elsewhere.",
        [_turbulence_table(results), spectra if drawn["sigma_achieved"].fillna(0).any() else None],
    )


def _wake(results: xr.Dataset) -> Iterator[Picture]:
    first = first_made(results, "u_eff", "condition", "seed")
    caption = f"{run_of(first)}: the first {first['plot_time'].values[-1]:.3g} s. Thin lines mark "
    caption += "the grid, and the dashed circle the rotor that makes the wake."
    yield picture("animation", caption, figures.animation, first)
    middle = some_distances(results).isel(z=results.sizes["z"] // 2)
    caption = f"Across the grid, {middle['z'].item():.4g} m up, as means over the seeds."
    yield picture("profiles", caption, figures.profiles, middle)


def _meandering(results: xr.Dataset) -> Iterator[Picture]:
    first = first_made(results, "u_eff", "condition", "seed")
    yield picture("paths", f"The wake's centre: {run_of(first)}.", figures.paths, first)
    caption = "Spectra of the centre's position, each over its own variance, as means over the "
    caption += "seeds. Eddies shorter than 2 D, beyond St 0.5, do not usually move a wake."
    yield picture("path_spectra", caption, figures.path_spectra, results)


def _turbulence_table(results: xr.Dataset) -> Table:
    sigmas = {"target": results["sigma_target"], "achieved": pooled(results["sigma_achieved"])}
    table = pd.DataFrame({f"σ{c} {k}": sigmas[k].to_pandas()[c] for c in "uvw" for k in sigmas})
    title = "Standard deviations on the grid without the wake, m/s"
    return table_of(title, "Condition", table, {name: (name, ".3f") for name in table})

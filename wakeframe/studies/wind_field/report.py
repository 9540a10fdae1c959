"""The report of the `wind_field` study."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.core.content import Chapter, Table
from wakeframe.report.selection import evenly
from wakeframe.report.tables import condition_table, table_of
from wakeframe.report.words import counted
from wakeframe.studies.wind_field import figures as field_figures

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
    return [
        table_of(
            f"In the wake, over {counted(results.sizes['seed'], 'seed')}",
            "Condition",
            means,
            columns,
        )
    ]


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
        text = "The conditions above are the means of these."
        yield Chapter("Changes in time", text, [field_figures.history(drawn)])
    yield Chapter("The wake", "", [field_figures.animation(drawn), field_figures.planes(drawn)])
    if drawn["centre_y"].std("time", skipna=False).max() > 1e-6 * results["diameter"]:
        figures = [field_figures.paths(drawn), field_figures.path_spectra(drawn)]
        yield Chapter("Meandering", "", list(figures))
    yield Chapter(
        "Ambient turbulence",
        "A box holds neither the eddies that are longer than it nor those finer than its grid. "
        "Its spectra therefore fall below the target's at high frequencies, and scaling it to the "
        "target variance lifts them elsewhere.",
        [_turbulence_table(results), *field_figures.turbulence_spectra(drawn)],
    )


def _turbulence_table(results: xr.Dataset) -> Table:
    sigmas = {
        "target": results["sigma_target"].to_pandas(),
        "achieved": np.sqrt((results["sigma_achieved"] ** 2).mean("seed")).to_pandas(),  # type: ignore[attr-defined]
    }
    table = pd.DataFrame({f"σ{c} {kind}": sigmas[kind][c] for c in "uvw" for kind in sigmas})
    title = "Standard deviations on the grid without the wake, m/s"
    return table_of(title, "Condition", table, {name: (name, ".3f") for name in table})

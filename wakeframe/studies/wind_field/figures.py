"""Figures of time-resolved wakes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

from wakeframe.core.content import Picture
from wakeframe.report.drawing import (
    WIDTH,
    distance_labels,
    legend,
    line_style,
    logarithmic,
    panels,
    picture,
    speed_colours,
)
from wakeframe.report.film import film
from wakeframe.report.panel import Panel
from wakeframe.report.selection import first_made, some_distances, thinned
from wakeframe.turbulence.spectra import band_spectrum

OUTLINE: dict[str, Any] = {"fill": False, "color": "black", "linewidth": 1}
BESIDE = {"color": "black", "linestyle": ":", "linewidth": 1.2}


def animation(results: xr.Dataset) -> Picture:
    results = first_made(results, "u_eff", "condition", "seed")
    diameter, hub_height = results["diameter"].item(), results["hub_height"].item()
    x, y, z = (results[f"plot_{name}"].values / diameter for name in "xyz")
    grid_y, grid_z = (results[name].values[[0, -1]] / diameter for name in "yz")
    top, front = results["plot_top"].values, results["plot_front"].values
    style: dict[str, Any] = speed_colours(top) | {"aspect": "auto"}
    figure = Figure(figsize=(WIDTH, 3.0))
    above, ahead = (
        figure.add_axes((0.06, 0.15, 0.5, 0.76), axes_class=Panel),
        figure.add_axes((0.615, 0.15, 0.295, 0.76), axes_class=Panel),
    )
    images = (
        above.imshow(top[0].T, extent=(x[0], x[-1], y[0], y[-1]), **style),
        ahead.imshow(front[0].T, extent=(y[0], y[-1], 0, z[-1]), **style),
    )
    last = results["x_D"].values.max()
    above.set(xlabel="x / D", ylabel="y / D", title="From above, at hub height")
    ahead.set(xlabel="y / D", ylabel="z / D", title=f"Looking downwind, at {last:g} D")
    ahead.set(xlim=(y[-1], y[0]), ylim=(0, z[-1]), aspect="equal")
    figure.colorbar(images[0], figure.add_axes((0.925, 0.15, 0.012, 0.76)), label="u, m/s")
    above.plot([0, 0], [-0.5, 0.5], color="black", linewidth=3)
    above.vlines(results["x_D"].values, grid_y[0], grid_y[1], "black", linewidth=0.8)
    above.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))
    ahead.add_patch(Rectangle((grid_y[0], grid_z[0]), np.ptp(grid_y), np.ptp(grid_z), **OUTLINE))
    ahead.add_patch(Circle((0, hub_height / diameter), 0.5, linestyle="--", **OUTLINE))
    return film(
        figure,
        {images[0]: top.swapaxes(1, 2), images[1]: front.swapaxes(1, 2)},
        f"{results['condition'].item()}, seed {results['seed'].item()}: the first "
        f"{results['plot_time'].values[-1]:.3g} s. Thin lines mark the grid, and the dashed circle "
        "the rotor that makes the wake.",
    )


def planes(results: xr.Dataset) -> Picture:
    """Across the middle of the grid."""
    own = some_distances(results)
    row = own[["u_mean", "u_std"]].isel(z=own.sizes["z"] // 2)
    rows = {"u_mean": "Mean speed, m/s", "u_std": "Standard deviation, m/s"}
    figure, axes = panels(list(rows.values()), own["condition"].values, "y / D", 1.8, sharex=True)
    for (i, j), axis in np.ndenumerate(axes):
        for index, values in enumerate(row[list(rows)[i]][j].mean("seed").values):
            axis.plot(own["y"] / own["diameter"], values, **line_style(index))
    legend(figure, distance_labels(own))
    return picture(figure, f"Across the grid, {row['z'].item():.4g} m up, as means over the seeds.")


def history(results: xr.Dataset) -> Picture:
    rows = {"speed": "Speed, m/s", "ct": "CT", "yaw": "Yaw, °"}
    own = thinned(results)
    figure, axes = panels(list(rows.values()), [""], "Time, s", 1.1, WIDTH, sharex=True)
    for axis, key in zip(axes[:, 0], rows, strict=True):
        for index, values in enumerate(own[f"history_{key}"].values):
            axis.plot(own["time"], values, **line_style(index))
    legend(figure, own["condition"].values.tolist())
    return picture(figure, "At the turbine that makes the wake.")


def paths(results: xr.Dataset) -> Picture:
    own = thinned(first_made(some_distances(results), "u_eff", "condition", "seed"))
    figure, axes = panels(
        ["y / D", "z / D, from the hub"], [""], "Time, s", 1.6, WIDTH, sharex=True
    )
    offsets = (own["centre_y"], own["centre_z"] - own["hub_height"])
    for axis, offset in zip(axes[:, 0], offsets, strict=True):
        for index, values in enumerate((offset / own["diameter"]).values):
            axis.plot(own["time"], values, **line_style(index))
    legend(figure, distance_labels(own))
    about = f"{own['condition'].item()}, seed {own['seed'].item()}"
    return picture(figure, f"The wake's centre: {about}.")


def path_spectra(results: xr.Dataset) -> Picture:
    """As Fig. 12 of Conti et al. (2021)."""
    own = some_distances(results)
    rows = ["Lateral, S(St) / σ²", "Vertical, S(St) / σ²"]
    bottom = "Strouhal number, St = f D / U"
    figure, axes = panels(rows, own["condition"].values, bottom, 2.0, sharex=True, sharey=True)
    dt = own["time"].values[1]
    for (i, j), axis in np.ndenumerate(axes):
        per_hertz = (own["diameter"] / own["speed"][j]).item()
        made = own["u_eff"][j].notnull().any("x").values
        centres = own[("centre_y", "centre_z")[i]][j].transpose("x", "seed", "time").values[:, made]
        curves = [*centres, own["hub_wind"].values[j, made, 1 + i]]
        styles = [*map(line_style, range(len(centres))), BESIDE]
        for series, style in zip(curves, styles, strict=True):
            frequency, spectra = band_spectrum(series, dt)
            variance = max(series.var(axis=1).mean(), 1e-30)
            axis.plot(frequency * per_hertz, spectra.mean(axis=0) / variance / per_hertz, **style)
    axes[0, 0].set_ylim(1e-3, 1e2)
    logarithmic(axes)
    legend(figure, distance_labels(own), others={"ambient v or w": BESIDE})
    return picture(
        figure,
        "Spectra of the centre's position, each over its own variance, as means over the seeds. "
        "Eddies shorter than 2 D, beyond St 0.5, do not usually move a wake.",
    )


def turbulence_spectra(results: xr.Dataset) -> Iterator[Picture]:
    if not results["sigma_achieved"].fillna(0).any():
        return
    titles = results["condition"].values
    figure, axes = panels(["f S(f), m²/s²"], titles, "Frequency, Hz", 2.6, sharey=True)
    frequency = results["frequency"].values
    for j, axis in enumerate(axes[0]):
        achieved, target = (
            results[f"spectrum_{k}"].values[j] * frequency for k in ("achieved", "target")
        )
        for index in range(3):
            axis.plot(frequency, achieved[index], **line_style(index))
            axis.plot(frequency, target[index], **BESIDE | {"color": line_style(index)["color"]})
    highest = float((results["spectrum_achieved"] * frequency).max())
    axes[0, 0].set_ylim(highest / 1000, 2 * highest)
    logarithmic(axes)
    has_target = results["spectrum_target"].notnull().any()
    legend(figure, list("uvw"), others={"target": BESIDE} if has_target else {})
    yield picture(figure, "Ambient spectra on the grid, as means over seeds and points.")

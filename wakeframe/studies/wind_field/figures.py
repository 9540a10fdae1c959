"""Figures of time-resolved wakes."""

import numpy as np
import xarray as xr
from matplotlib.patches import Circle, Rectangle

from wakeframe.report import drawing
from wakeframe.report.drawing import Style, distance_labels, in_diameters, line_style
from wakeframe.report.selection import stacked, thinned
from wakeframe.report.sheet import Sheet
from wakeframe.wake.field.statistics import path_spectrum

OUTLINE: Style = {"fill": False, "color": "black", "linewidth": 1}
BESIDE: Style = {"color": "black", "linestyle": ":", "linewidth": 1.2}


def animation(sheet: Sheet, results: xr.Dataset) -> None:
    x, y, z, hub = in_diameters(results, "plot_x", "plot_y", "plot_z", "hub_height")
    grid_y, grid_z = (one[[0, -1]] for one in in_diameters(results, "y", "z"))
    top, front = results["plot_top"].values, results["plot_front"].values
    last = results["x_D"].values.max()
    titles = ["From above, at hub height", f"Looking downwind, at {last:g} D"]
    above, ahead = sheet.row("", titles, "", 2.2, sharey=False, gap=0.7, ratios=(5, 3))
    style = drawing.speed_colours(top)
    for axis, pixels, frames in ((above, (x, y), top), (ahead, (y, (0, z[-1])), front)):
        image = drawing.image(axis, pixels, frames[0], **style)
        sheet.frames[image] = frames.swapaxes(1, 2)
    drawing.rotor(above)
    above.vlines(results["x_D"].values, *grid_y, **drawing.THIN)
    above.set(xlabel="x / D", ylabel="y / D", xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))
    ahead.add_patch(Rectangle((grid_y[0], grid_z[0]), np.ptp(grid_y), np.ptp(grid_z), **OUTLINE))
    ahead.add_patch(Circle((0, float(hub)), 0.5, linestyle="--", **OUTLINE))
    ahead.set(xlabel="y / D", ylabel="z / D", xlim=(y[-1], y[0]), ylim=(0, z[-1]), aspect="equal")
    sheet.colour_bar(image, "u, m/s")


def profiles(sheet: Sheet, results: xr.Dataset) -> None:
    """At one height."""
    rows = {"u_mean": "Mean speed, m/s", "u_std": "Standard deviation, m/s"}
    axes = sheet.panels(rows.values(), results["condition"].values, "y / D", 1.8, sharey=False)
    means = stacked(results[list(rows)].mean("seed"), rows)
    sheet.lines(axes, results["y"] / results["diameter"], means, distance_labels(results))


def history(sheet: Sheet, results: xr.Dataset) -> None:
    rows = {"history_speed": "Speed, m/s", "history_ct": "CT", "history_yaw": "Yaw, °"}
    own, axes = thinned(results), sheet.column(rows.values(), "Time, s", 1.1)
    sheet.lines(axes, own["time"], stacked(own, rows), own["condition"])


def paths(sheet: Sheet, results: xr.Dataset) -> None:
    """In one condition, with one seed."""
    own, axes = thinned(results), sheet.column(["y / D", "z / D, from the hub"], "Time, s", 1.6)
    y, z, hub = in_diameters(own, "centre_y", "centre_z", "hub_height")
    sheet.lines(axes, own["time"], [y, z - hub], distance_labels(own))


def path_spectra(sheet: Sheet, results: xr.Dataset) -> None:
    """As Fig. 12 of Conti et al. (2021)."""
    rows = {"centre_y": "Lateral, S(St) / σ²", "centre_z": "Vertical, S(St) / σ²"}
    bottom, dt = "Strouhal number, St = f D / U", results["time"].values[1]
    axes = sheet.panels(rows.values(), results["condition"].values, bottom, 2.0)
    styles = [*map(line_style, range(results.sizes["x"])), BESIDE]
    for (row, column), axis in np.ndenumerate(axes):
        own = results.isel(condition=column)
        made, passage = own["u_eff"].notnull().any("x").values, own["diameter"] / own["speed"]
        centres, wind = own[list(rows)[row]].transpose("x", ...).values, own["hub_wind"].values
        for series, style in zip([*centres, wind[:, 1 + row]], styles, strict=True):
            axis.plot(*path_spectrum(series[made], dt, passage.item()), **style)
    axes[0, 0].set_ylim(1e-3, 1e2)
    drawing.logarithmic(axes)
    sheet.legend(dict(zip([*distance_labels(results), "ambient v or w"], styles, strict=True)))


def turbulence_spectra(sheet: Sheet, results: xr.Dataset) -> None:
    axes = sheet.row("f S(f), m²/s²", results["condition"].values, "Frequency, Hz", 2.6)
    frequency = results["frequency"].values
    achieved, target = stacked(results, ["spectrum_achieved", "spectrum_target"]) * frequency
    sheet.lines(axes, frequency, achieved, list("uvw"))
    for column, component in np.ndindex(target.shape[:2]):
        style = BESIDE | {"color": drawing.COLOURS[component]}
        axes[column].plot(frequency, target[column, component], **style)
    axes[0].set_ylim(np.nanmax(achieved) / 1000, 2 * np.nanmax(achieved))
    drawing.logarithmic(axes)
    if np.isfinite(target).any():
        sheet.legend({"target": BESIDE})

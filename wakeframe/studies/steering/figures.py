"""Figures of a steered pair of turbines."""

import numpy as np
import xarray as xr
from matplotlib.patches import Circle

from wakeframe.report import drawing
from wakeframe.report.selection import stacked
from wakeframe.report.sheet import Sheet
from wakeframe.report.words import short
from wakeframe.site.angles import difference

MOST_MODELS = 6
BOTTOM = "Wind direction, °"
IDEAL = {"best_yaw": "Best yaw, °", "best_gain": "Ideal gain, %"}
UNCERTAIN = {
    "naive_gain": "Naive gain, %",
    "robust_yaw": "Robust yaw, °",
    "robust_gain": "Robust gain, %",
}


def is_uncertain(results: xr.Dataset) -> bool:
    return not results["gain"].equals(results["gain_uncertain"])


def _turn(results: xr.Dataset, name: str = "direction") -> np.ndarray:
    """Directions that run on through north."""
    aligned = results["aligned_direction"].item()
    return aligned + difference(results[name].values, aligned)


def _in_order(results: xr.Dataset) -> xr.Dataset:
    return results.isel(direction=np.argsort(_turn(results))).sortby("yaw")


def gain_map(sheet: Sheet, results: xr.Dataset) -> None:
    own = _in_order(results).isel(model=slice(MOST_MODELS))
    gains, best = 100 * own["gain"].values, own["best_yaw"].values
    # Models go across if there is one condition, and down if there are more.
    across = own.sizes["condition"] == 1
    names = [short(model, 16) for model in own["model"].values]
    rows, columns = ([""], names) if across else (names, list(own["condition"].values))
    axes = sheet.panels([f"{row}\nYaw, °".strip() for row in rows], columns, BOTTOM, 2.4)
    limit = np.ceil(drawing.largest(gains, 2))
    style = {"cmap": "RdBu", "vmin": -limit, "vmax": limit, "rasterized": True}
    for place, axis in np.ndenumerate(axes.T if across else axes):
        image = axis.pcolormesh(_turn(own), own["yaw"], gains[place].T, shading="nearest", **style)
        axis.plot(_turn(own), best[place], ".", color="black", markersize=3)
    drawing.as_compass(axes)
    sheet.colour_bar(image, "Gain of the pair, %")


def schedule(sheet: Sheet, results: xr.Dataset) -> None:
    own, rows = _in_order(results), IDEAL | UNCERTAIN if is_uncertain(results) else IDEAL
    axes = sheet.panels(rows.values(), own["condition"].values, BOTTOM, 1.5, 8, sharey="row")
    values = stacked(own, rows, "condition")
    values[["gain" in name for name in rows]] *= 100
    sheet.lines(axes, _turn(own), values, own["model"], marker="o" * (own.sizes["direction"] == 1))
    drawing.as_compass(axes)


def cross_sections(sheet: Sheet, results: xr.Dataset) -> None:
    own = results.isel(model=slice(MOST_MODELS))
    y, z, hub = drawing.in_diameters(own, "plot_y", "plot_z", "hub_height")
    rows = [f"{short(model, 16)}\nz / D" for model in own["model"].values]
    titles = [f"Yaw {yaw:g}°" for yaw in own["plot_yaw"].values]
    axes = sheet.panels(rows, titles, "y / D", 2.8 * z[-1] / np.ptp(y))
    deficit = own["plot_deficit_fixed"].values
    style = {"cmap": "YlGnBu", "vmin": 0, "vmax": drawing.largest(deficit, 0.01)}
    for place, axis in np.ndenumerate(axes):
        image = drawing.image(axis, (y, (0, z[-1])), deficit[place], interpolation="none", **style)
        axis.add_patch(Circle((0, float(hub)), 0.5, fill=False, **drawing.THIN))
        axis.set_xlim(y[-1], y[0])
    sheet.colour_bar(image, "Mean deficit")


def periods(sheet: Sheet, results: xr.Dataset) -> None:
    change = (results["period_power"] - results["period_power_unyawed"]).values / 1000
    axes = sheet.column(["Second turbine, kW", "Pair, kW"], BOTTOM, 2.0, 8)
    models, x = results["model"].values, _turn(results, "period_direction")
    x, classes = np.tile(x, len(models)), np.repeat(models, len(x))
    for axis, values in zip(axes, (change[..., 1], change.sum(axis=-1)), strict=True):
        sheet.dots(axis, x, values.ravel(), classes, drawing.colours_of(models))
    drawing.as_compass(axes)

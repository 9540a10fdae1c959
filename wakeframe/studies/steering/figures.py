"""Figures of a steered pair of turbines."""

import numpy as np
import xarray as xr
from matplotlib.patches import Circle

from wakeframe.core.content import Picture
from wakeframe.report.drawing import (
    as_compass,
    colour_bar,
    dot_style,
    largest,
    legend,
    line_style,
    panels,
    picture,
)
from wakeframe.report.words import short
from wakeframe.site.angles import difference

MOST_MODELS = 6


def is_uncertain(results: xr.Dataset) -> bool:
    return not results["gain"].equals(results["gain_uncertain"])


def _turn(results: xr.Dataset, name: str = "direction") -> np.ndarray:
    """Directions that run on through north."""
    aligned = results["aligned_direction"].item()
    return aligned + difference(results[name].values, aligned)


def _in_order(results: xr.Dataset) -> xr.Dataset:
    return results.isel(direction=np.argsort(_turn(results))).sortby("yaw")


def gain_map(results: xr.Dataset) -> Picture:
    own = _in_order(results).isel(model=slice(MOST_MODELS))
    gains = 100 * own["gain"].values
    # Models go across if there is one condition, and down if there are more.
    across = own.sizes["condition"] == 1
    names = [short(model, 16) for model in own["model"].values]
    rows, columns = ([""], names) if across else (names, list(own["condition"].values))
    labels = [f"{row}\nYaw, °".strip() for row in rows]
    figure, axes = panels(labels, columns, "Wind direction, °", 2.4, sharex=True, sharey=True)
    limit = np.ceil(largest(gains, 2))
    style = {
        "cmap": "RdBu",
        "vmin": -limit,
        "vmax": limit,
        "shading": "nearest",
        "rasterized": True,
    }
    best = own["best_yaw"].values
    for (model, condition), axis in np.ndenumerate(axes.T if across else axes):
        image = axis.pcolormesh(_turn(own), own["yaw"], gains[model, condition].T, **style)
        axis.plot(_turn(own), best[model, condition], ".", color="black", markersize=3)
    as_compass(axes[-1, 0])
    colour_bar(figure, image, "Gain of the pair, %")
    return picture(figure, "Dots mark the best yaw. The colours end before the largest losses.")


def schedule(results: xr.Dataset) -> Picture:
    own, uncertain = _in_order(results), is_uncertain(results)
    rows = {"best_yaw": "Best yaw, °", "best_gain": "Ideal gain, %"}
    if uncertain:
        rows |= {
            "naive_gain": "Naive gain, %",
            "robust_yaw": "Robust yaw, °",
            "robust_gain": "Robust gain, %",
        }
    conditions = own["condition"].values
    figure, axes = panels(
        list(rows.values()), conditions, "Wind direction, °", 1.5, 8, sharex=True, sharey="row"
    )
    for (row, column), axis in np.ndenumerate(axes):
        name = list(rows)[row]
        for index, values in enumerate(
            own[name].values[:, column] * (100 if "gain" in name else 1)
        ):
            axis.plot(_turn(own), values, marker="o" * (len(values) == 1), **line_style(index))
    as_compass(axes[-1, 0])
    legend(figure, own["model"].values.tolist())
    caption = "The yaw that gives the pair the most power."
    return picture(
        figure,
        caption
        + " The naive gain is what remains of it when direction and yaw are not quite those that "
        "the controller believes in. The robust yaw allows for their errors." * uncertain,
    )


def cross_sections(results: xr.Dataset) -> Picture:
    own, diameter = results.isel(model=slice(MOST_MODELS)), results["diameter"].item()
    y, z = (own[name].values / diameter for name in ("plot_y", "plot_z"))
    rows = [f"{short(model, 16)}\nz / D" for model in own["model"].values]
    titles = [f"Yaw {yaw:g}°" for yaw in own["plot_yaw"].values]
    height = 2.8 * z[-1] / np.ptp(y)
    figure, axes = panels(rows, titles, "y / D", height, sharex=True, sharey=True)
    deficit = own["plot_deficit_fixed"].values
    style = {"cmap": "YlGnBu", "vmin": 0, "vmax": largest(deficit, 0.01), "aspect": "auto"}
    for index, axis in np.ndenumerate(axes):
        extent = (y[0], y[-1], 0, z[-1])
        image = axis.imshow(
            deficit[index].T, origin="lower", extent=extent, interpolation="none", **style
        )
        hub = (0, own["hub_height"].item() / diameter)
        axis.add_patch(Circle(hub, 0.5, fill=False, color="black", linewidth=0.8))
    axes[0, 0].set_xlim(y[-1], y[0])
    colour_bar(figure, image, "Mean deficit")
    distance = (own["spacing"] - own["ahead"]).item()
    return picture(
        figure,
        f"{own['condition'].values[0]}: looking downwind at {distance:.3g} D. The circle is the "
        "second rotor, when the two are in line.",
    )


def periods(results: xr.Dataset) -> Picture:
    change = (results["period_power"] - results["period_power_unyawed"]) / 1000
    rows = {"Second turbine, kW": change[..., 1], "Pair, kW": change.sum("turbine", skipna=False)}
    figure, axes = panels(list(rows), [""], "Wind direction, °", 2.0, 8, sharex=True)
    for axis, by_model in zip(axes[:, 0], rows.values(), strict=True):
        for index, values in enumerate(by_model.values):
            style = dot_style(line_style(index)["color"], len(values))
            axis.plot(_turn(results, "period_direction"), values, **style)
    as_compass(axes[-1, 0])
    legend(figure, results["model"].values.tolist())
    return picture(figure, "What the yaw changed in each period.")

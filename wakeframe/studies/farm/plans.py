"""A farm from above."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from wakeframe.core.content import Picture
from wakeframe.report.drawing import WIDTH, colour_bar, largest, panels, picture, speed_colours
from wakeframe.report.film import film
from wakeframe.report.selection import first_made
from wakeframe.report.words import short

MOST_NAMED = 30  # turbines


def best_yaws(results: xr.Dataset) -> Picture:
    name = drawn_condition(results)
    yaws = results["turbine_yaw"].sel(condition=name)
    labels = np.where(yaws.values.round(), np.char.mod("%+.0f°", yaws.values), "")
    caption = f"{name}: the best yaws, positive anticlockwise."
    return on_layout(results, yaws, labels, "Yaw, degrees", "coolwarm", caption)


def drawn_condition(results: xr.Dataset) -> str:
    if "map" in results:
        return str(results["map"].values[0])
    return str(first_made(results, "turbine_speed", "condition")["condition"].item())


def from_corner(results: xr.Dataset, prefix: str = "") -> tuple[np.ndarray, np.ndarray]:
    """East and north in km."""
    east, north = (
        (results[prefix + key].values - results[key].values.min()) / 1000
        for key in ("east", "north")
    )
    return east, north


def _plan(results: xr.Dataset, ratio: float) -> tuple[Figure, Any]:
    models = results["model"].values
    width = min(WIDTH, 1.5 + 5.5 * len(models))
    height = float(np.clip((width - 1) / len(models) * ratio, 1.2, 4.5))
    figure, axes = panels(["North, km"], models, "East, km", height, width, sharey=True)
    return figure, axes[0]


def on_layout(
    results: xr.Dataset,
    values: xr.DataArray,
    notes: np.ndarray,
    label: str,
    colours: str,
    caption: str,
) -> Picture:
    """The values are on (model, turbine). In a small farm each turbine bears its note."""
    east, north = from_corner(results)
    running, is_small = results["running"].values.astype(bool), len(east) <= MOST_NAMED
    margin = max(
        (0.06 + 0.04 * is_small) * max(east.max(), north.max()),
        results["diameter"].values.max() / 1000,
    )
    figure, axes = _plan(results, (north.max() + 2 * margin) / (east.max() + 2 * margin))
    top = largest(np.abs(values.values), 1)
    style = {
        "cmap": colours,
        "vmin": -top * (colours == "coolwarm"),
        "vmax": top,
        "edgecolors": "grey",
        "linewidths": 0.4,
    }
    size = np.clip(5000 / len(east), 6, 70)
    for axis, own, texts in zip(
        axes, values.values, np.broadcast_to(notes, values.shape), strict=True
    ):
        dots = axis.scatter(
            east[running], north[running], size, own[running], plotnonfinite=True, **style
        )
        axis.scatter(east[~running], north[~running], size / 2, "grey", marker="x")
        for x, y, text in zip(east, north, texts, strict=True) if is_small else ():
            axis.annotate(
                short(text, 10), (x, y), (0, 6), textcoords="offset points", ha="center", size=7
            )
        axis.set(
            xlim=(-margin, east.max() + margin),
            ylim=(-margin, north.max() + margin),
            aspect="equal",
        )
    colour_bar(figure, dots, label)
    return picture(figure, caption + " Crosses mark stopped turbines." * (not running.all()))


def _field(results: xr.Dataset, prefix: str, planes: np.ndarray) -> tuple[Figure, list[Any]]:
    east, north = from_corner(results, prefix)
    figure, axes = _plan(results, np.ptp(north) / np.ptp(east))
    style = speed_colours(results[f"{prefix}speed"].values)
    images = [
        a.imshow(p, extent=(*east[[0, -1]], *north[[0, -1]]), **style)
        for a, p in zip(axes, planes, strict=True)
    ]
    for axis in axes:
        axis.plot(*from_corner(results), ".", color="black", markersize=2)
    colour_bar(figure, images[0], "Speed, m/s")
    return figure, images


def flow_map(results: xr.Dataset, name: str) -> Picture:
    own = results.sel(map=name, condition=name)
    figure, _ = _field(own, "map_", own["map_speed"].values)
    spread = ", without the spread of directions" * bool(own["direction_spread"])
    return picture(figure, f"{name}: the mean speed at hub height{spread}.")


def animation(results: xr.Dataset) -> Picture:
    frames = results["film_speed"].values
    figure, (image,) = _field(results.isel(model=[0]), "film_", frames[:1])
    if "film_time" in results.dims:
        shown = f"the first {results['film_time'].values[-1]:.0f} s"
    else:
        shown = "the wind from all round"
    return film(figure, {image: frames}, f"{results.attrs['filmed']}: {shown}, at hub height.")

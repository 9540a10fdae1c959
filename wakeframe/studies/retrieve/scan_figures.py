"""Single scans, with the centres that were found in them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from wakeframe.core.content import Picture
from wakeframe.report.drawing import WIDTH, colour_bar, distance_labels, panels, picture
from wakeframe.report.selection import some_distances

CENTRE: dict[str, Any] = {"color": "#d55e00", "linestyle": "none", "marker": "o", "mew": 0}
TRUTH: dict[str, Any] = {"color": "black", "linewidth": 0.9}


def all_of(results: xr.Dataset) -> Iterator[Picture]:
    some = some_distances(results)
    if "ppi_deficit" in results:
        yield ppi(results)
    if "plot_plane" in results:
        yield planes(some)
    if results["plot_line"].notnull().any("y").sum("plot_row").max() > 1:
        yield in_time(some.isel(x=some["plot_line"].notnull().any(["plot_row", "y"]).values))


def colours(deficit: np.ndarray) -> dict[str, Any]:
    deepest = np.nanpercentile(np.append(deficit, 0), 99.7)
    return {
        "cmap": "YlGnBu",
        "vmin": -0.1,
        "vmax": float(np.clip(deepest, 0.1, 1)),
        "rasterized": True,
    }


def _when(scan: xr.Dataset) -> str:
    return str(scan["time"].values)[:19].replace("T", " ")


def ppi(results: xr.Dataset) -> Picture:
    diameter, scan = results["diameter"].item(), results.isel(scan=results["ppi_scan"].item())
    x, y = (results[f"ppi_{key}"].values / diameter for key in "xy")
    height = float(np.clip(8 * np.ptp(y) / np.ptp(x), 2, 5.5))
    figure, axes = panels(["y / D"], [""], "x / D", height, WIDTH)
    axis, deficit, wakes = axes[0, 0], results["ppi_deficit"].values, results["ppi_wake"].values
    rims = [np.pad(one, 1, "reflect", reflect_type="odd") for one in (x, y)]
    corners = [(one[1:, 1:] + one[:-1, 1:] + one[1:, :-1] + one[:-1, :-1]) / 4 for one in rims]
    image = axis.pcolormesh(*corners, deficit, **colours(deficit))
    if wakes.any():
        axis.contour(x, y, wakes > 0, [0.5], colors="black", linewidths=0.8)
    axis.plot([0, 0], [-0.5, 0.5], color="black", linewidth=3)
    axis.plot(scan["x_D"], scan["centre_y"] / diameter, markersize=7, **CENTRE)
    axis.set_aspect("equal", "datalim")
    colour_bar(figure, image, "Deficit")
    return picture(
        figure,
        f"The sweep at {_when(scan)}, from above, with the wind from the left. Dots are the fitted "
        "centres."
        + " Black lines surround the wakes that were found, where the deficit passes 0.3."
        * bool(wakes.any()),
    )


def planes(results: xr.Dataset) -> Picture:
    diameter = results["diameter"].item()
    y, z, values = (
        results["y"].values / diameter,
        results["z"].values / diameter,
        results["plot_plane"].values,
    )
    titles = distance_labels(results)
    figure, axes = panels(
        ["z / D"] * len(values),
        titles,
        "y / D",
        1.6,
        1.1 + 2.9 * len(titles),
        sharex=True,
        sharey=True,
    )
    for index, axis in np.ndenumerate(axes):
        image = axis.pcolormesh(y, z, values[index].T, shading="nearest", **colours(values))
        if (number := results["plot_plane_scan"].values[index]) >= 0:
            scan = results.isel(scan=number, x=index[1])
            axis.plot(
                scan["centre_y"] / diameter, scan["centre_z"] / diameter, markersize=7, **CENTRE
            )
            axis.text(
                0.02,
                0.97,
                f"{_when(scan)[11:]} {scan['reason'].item()}",
                va="top",
                transform=axis.transAxes,
            )
    axes[0, 0].set_xlim(y[-1], y[0])
    colour_bar(figure, image, "Deficit")
    return picture(figure, "The first scans, looking downwind, with the fitted centres.")


def in_time(results: xr.Dataset) -> Picture:
    """The hub-height lines of the first scans, side by side."""
    scans, diameter = (
        results.isel(scan=results["plot_line_scan"].values),
        results["diameter"].item(),
    )
    seconds = (scans["time"].values - scans["time"].values[0]) / np.timedelta64(1, "s")
    is_unbroken = np.diff(seconds).max() < 20 * np.median(np.diff(seconds))
    along, bottom = (seconds, "Seconds") if is_unbroken else (np.arange(len(seconds)), "Scans")
    rows = [f"{label}\ny / D" for label in distance_labels(results)]
    figure, axes = panels(
        rows, [""], f"{bottom} after {_when(scans.isel(scan=0))}", 1.4, WIDTH, sharex=True
    )
    lines = results["plot_line"].values
    for index, axis in enumerate(axes[:, 0]):
        seen, own = np.isfinite(lines[:, index]).any(axis=1), scans.isel(x=index)
        image = axis.pcolormesh(
            along[seen],
            results["y"] / diameter,
            lines[seen, index].T,
            shading="nearest",
            **colours(lines),
        )
        if "true_centre_y" in own:
            axis.plot(along[seen], own["true_centre_y"][seen] / diameter, **TRUTH)
        axis.plot(
            along, own["centre_y"] / diameter, markersize=4 if len(along) < 100 else 2.5, **CENTRE
        )
        scanned = results["y"].values[np.isfinite(lines).any(axis=(0, 1))] / diameter
        axis.set_ylim(scanned.min() - 0.05, scanned.max() + 0.05)
    colour_bar(figure, image, "Deficit at hub height")
    truth = ", and the line is the true path" * ("true_centre_y" in results)
    return picture(figure, f"One scan after another. Dots are the fitted centres{truth}.")

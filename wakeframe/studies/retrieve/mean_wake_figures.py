"""Ensemble means of measured wakes."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from wakeframe.core.content import Picture
from wakeframe.report.drawing import (
    WIDTH,
    colour_bar,
    distance_labels,
    legend,
    line_style,
    logarithmic,
    panels,
    picture,
)
from wakeframe.report.selection import some_distances
from wakeframe.report.words import short
from wakeframe.studies.retrieve.scan_figures import colours

FRAMES = {"deficit": "meandering frame", "deficit_fixed": "fixed frame"}
SPREADS = {
    "u_std_meandering": "meandering frame",
    "u_std": "fixed frame",
    "u_std_meandering_unfiltered": "meandering, unfiltered",
    "u_std_unfiltered": "fixed, unfiltered",
    "u_std_added": "added by the wake",
}


def all_of(results: xr.Dataset) -> Iterator[Picture]:
    results = results.sortby("x")
    some = some_distances(results)
    yield profiles(some, FRAMES, "Deficit", "Mean deficits, with two standard errors to each side.")
    if spreads := {name: label for name, label in SPREADS.items() if some[name].notnull().any()}:
        caption = "Turbulence. The probe volume filters it, unless Doppler spectra give that back."
        yield profiles(some, spreads, "σu, m/s", caption)
    if results.sizes["z"] > 2:
        yield planes(some.isel(condition=some["scans"].sum("x").values.argmax()))
    if results.sizes["x"] > 1:
        yield downwind(results)
    if results["centre_y_spectrum"].notnull().any():
        yield spectra(some)


def _names(results: xr.Dataset) -> list[str]:
    """Scans that were not sorted into conditions need no name."""
    names = results["condition"].values.tolist()
    return [""] if names == ["all"] else names


def profiles(results: xr.Dataset, lines: dict[str, str], label: str, caption: str) -> Picture:
    rows = [f"{short(name, 22)}\n{label}".strip() for name in _names(results)]
    figure, axes = panels(rows, distance_labels(results), "y / D", 2.0, sharex=True, sharey=True)
    y = results["y"].values / results["diameter"].item()
    away = np.abs(results["z"].values - results["hub_height"].item())
    for (row, column), axis in np.ndenumerate(axes):
        here = results.isel(condition=row, x=column)
        seen = here["deficit_fixed"].notnull().any("y").values
        here = here.isel(z=np.where(seen, away, np.inf).argmin())
        for index, name in enumerate(lines):
            axis.plot(y, here[name], **line_style(index))
            if f"{name}_error" in here:
                band = (here[name] + side * here[f"{name}_error"] for side in (-2, 2))
                axis.fill_between(
                    y, *band, color=line_style(index)["color"], alpha=0.2, linewidth=0
                )
    legend(figure, list(lines.values()))
    return picture(figure, f"{caption} The measured row nearest to the hub is shown.")


def planes(results: xr.Dataset) -> Picture:
    y, z = (results[key].values / results["diameter"].item() for key in "yz")
    rows, titles = [f"{frame}\nz / D" for frame in FRAMES.values()], distance_labels(results)
    figure, axes = panels(
        rows, titles, "y / D", 1.6, 1.1 + 2.9 * len(titles), sharex=True, sharey=True
    )
    values = results[list(FRAMES)].to_array().values
    for index, axis in np.ndenumerate(axes):
        image = axis.pcolormesh(y, z, values[index].T, shading="nearest", **colours(values))
    axes[0, 0].set_xlim(y[-1], y[0])
    colour_bar(figure, image, "Mean deficit")
    return picture(figure, f"Mean planes of “{results['condition'].item()}”, looking downwind.")


def downwind(results: xr.Dataset) -> Picture:
    rows = {
        "Max. deficit": results["condition_max_deficit"],
        "Mean centre, y / D": results["deflection"] / results["diameter"],
        "Meandering, σy / D": results["centre_y_std"] / results["diameter"],
    }
    figure, axes = panels([""], list(rows), "x / D", 1.8, WIDTH, sharex=True)
    for axis, by_condition in zip(axes[0], rows.values(), strict=True):
        for index, values in enumerate(by_condition.values):
            axis.plot(results["x_D"], values, marker="o", markersize=4, **line_style(index))
        low, high = axis.get_ylim()
        axis.set_ylim(
            min(low, -0.1 * (by_condition is rows["Mean centre, y / D"])), max(1.1 * high, 0.1)
        )
    legend(figure, list(filter(None, _names(results))))
    return picture(figure, "The wake's depth, deflection and meandering with distance.")


def spectra(results: xr.Dataset) -> Picture:
    axes_of = {"y": "Lateral", "z": "Vertical"}
    shown = {
        a: name for a, name in axes_of.items() if results[f"centre_{a}_spectrum"].notnull().any()
    }
    rows = [f"{name}, S(St) / σ²" for name in shown.values()]
    bottom = "Strouhal number, St = f D / U"
    figure, axes = panels(rows, _names(results), bottom, 2.0, sharex=True, sharey=True)
    for (row, column), axis in np.ndenumerate(axes):
        for index, values in enumerate(
            results[f"centre_{list(shown)[row]}_spectrum"].values[column]
        ):
            valid = values > 0
            axis.plot(results["strouhal"][valid], values[valid], marker=".", **line_style(index))
    logarithmic(axes)
    legend(figure, distance_labels(results))
    return picture(figure, "Spectra of the centre's path, each over its period's variance.")

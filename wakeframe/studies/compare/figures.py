"""Figures of steady wakes, with measurements over the curves."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from wakeframe.core.content import Picture
from wakeframe.report.drawing import (
    MEASURED,
    colour_bar,
    largest,
    legend,
    line_style,
    panels,
    picture,
)
from wakeframe.report.measurements import FRAMES, error_bars, measurements
from wakeframe.report.selection import evenly
from wakeframe.report.words import short

MOST_DISTANCES = 5
MOST_MAPS = 8
FAR_WAKE = 2  # D


def recovery(results: xr.Dataset) -> Picture:
    peaks = measurements(results).query("quantity == 'max_deficit'")
    frames = [f for f in FRAMES if f != "horizontal" or (peaks["frame"] == f).any()]
    rows = {_in_frame("plot_max_deficit", f): f"Max. deficit,\n{FRAMES[f]}" for f in frames}
    figure, axes = _along_x(results, rows)
    for (row, column), axis in np.ndenumerate(axes):
        condition = results["plot_condition"].values[column]
        here = peaks[(peaks["frame"] == frames[row]) & (peaks["condition"] == condition)]
        _points(axis, here["x_D"], here)
    for axis in axes[:, 0]:
        axis.set_ylim(0, 1.05 * axis.get_ylim()[1])
    legend(figure, results["model"].values.tolist(), measured=len(peaks) > 0)
    return picture(
        figure,
        "The largest deficit of the mean wake. Meandering spreads the wake, so it is shallower in "
        "the fixed frame. In the shaded near wake the models do not apply.",
    )


def deflection(results: xr.Dataset) -> Picture:
    in_diameters = results.assign(plot_deflection=results["plot_deflection"] / results["diameter"])
    figure, _ = _along_x(in_diameters, {"plot_deflection": "Centre's y / D"})
    legend(figure, results["model"].values.tolist())
    return picture(figure, "The wake's mean centre, seen from above.")


def rotor_means(results: xr.Dataset) -> Picture:
    rows = {"plot_u_eff": "Speed, m/s", "plot_sigma_eff": "Standard deviation, m/s"}
    figure, axes = _along_x(results, rows)
    for column, condition in enumerate(results["plot_condition"].values):
        speed, ti = (results[name].sel(condition=condition).item() for name in ("speed", "ti"))
        for axis, level in zip(axes[:, column], (speed, ti * speed), strict=True):
            axis.axhline(level, color="black", linewidth=0.8, linestyle=":")
    legend(figure, results["model"].values.tolist())
    return picture(figure, "Rotor means. The dotted lines are the ambient values at hub height.")


def turbine_curves(results: xr.Dataset) -> Picture:
    labels = {"power": ("Power, kW", 1e-3), "ct": ("Thrust coefficient", 1)}
    shown = {name: label for name, label in labels.items() if f"curve_{name}" in results}
    figure, axes = panels(
        [text for text, _ in shown.values()], [""], "Speed, m/s", 1.6, 7, sharex=True
    )
    for axis, (name, (_, scale)) in zip(axes[:, 0], shown.items(), strict=True):
        axis.plot(results["curve_speed"], scale * results[f"curve_{name}"], **line_style(0))
        axis.plot(results["speed"], scale * results[name], **MEASURED | {"markersize": 3})
    return picture(figure, "The turbine's curves, and the conditions at their own density and yaw.")


def profiles(results: xr.Dataset) -> Iterator[Picture]:
    """One figure for each condition."""
    diameter, hub_height = results["diameter"].item(), results["hub_height"].item()
    points = measurements(results).query("quantity != 'max_deficit'")
    distances = np.sort(results["x"].values)[evenly(results.sizes["x"], MOST_DISTANCES)]
    points = points[(points["z"] - hub_height).abs() <= 0.02 * diameter]
    points = points[points["x_D"].round(6).isin((distances / diameter).round(6))]
    known = results["plot_u"].notnull().any(["model", "plot_x", "plot_y"]).values
    for condition in results["plot_condition"].values[known]:
        speed = results["speed"].sel(condition=condition).item()
        own = _as_plotted(points[points["condition"] == condition], speed)
        rows = {
            "plot_deficit": "Deficit,\nmeandering frame",
            "plot_deficit_horizontal": "Deficit, horizontally\nmeandering frame",
            "plot_u": "Mean speed, m/s,\nfixed frame",
            "plot_u_std": "Standard deviation, m/s,\nfixed frame",
        }
        if not (own["variable"] == "plot_deficit_horizontal").any():
            del rows["plot_deficit_horizontal"]
        curves = results[list(rows)].sel(plot_condition=condition, plot_x=distances)
        titles = [
            f"{short(condition, 90 // len(distances))}, {x / diameter:g} D" for x in distances
        ]
        figure, axes = panels(list(rows.values()), titles, "y / D", 1.6, sharex="col", sharey="row")
        for (row, column), axis in np.ndenumerate(axes):
            name, x = list(rows)[row], distances[column] / diameter
            _lines(axis, results["plot_y"].values / diameter, curves[name].values[:, column])
            here = own[(own["variable"] == name) & np.isclose(own["x_D"], x)]
            _points(axis, here["y"] / diameter, here)
        for axis, x in zip(axes[0], distances, strict=True):
            # Panels share a width, unless a far wake would shrink the near ones to nothing.
            near, far = (_visible_half_width(results, condition, end) for end in (x, distances[-1]))
            reach = 1.03 * max([min(far, 2 * near), *(own["y"].abs() / diameter)])
            axis.set_xlim(-reach, reach)
        legend(figure, results["model"].values.tolist(), measured=len(own) > 0)
        yield picture(
            figure,
            f"{condition}: profiles at hub height. Positive y is to the left, looking downwind.",
        )


def maps(results: xr.Dataset) -> Picture:
    diameter = results["diameter"].item()
    models, conditions = results["model"].values[:MOST_MAPS], results["plot_condition"].values
    speeds = results["speed"].sel(condition=conditions).values
    ratio = (
        results["plot_u"].values[:MOST_MAPS] / np.where(speeds > 0, speeds, np.nan)[:, None, None]
    )
    x, y = results["plot_x"].values / diameter, results["plot_y"].values / diameter
    lowest = min(np.floor(10 * np.min(ratio, initial=1, where=np.isfinite(ratio))) / 10, 0.9)
    reach = max(_visible_half_width(results, condition) for condition in conditions)

    labels = [f"{short(model, 16)}\ny / D" for model in models]
    figure, axes = panels(labels, conditions, "x / D", 1.1, sharex=True, sharey=True)
    axes[0, 0].set(xlim=(0, x[-1]), ylim=(-reach, reach))
    # An image needs equal steps. A model that is undefined near the rotor is blank there.
    along, across = (
        np.column_stack([np.interp(new, old, u) for u in np.eye(len(old))])
        for old, new in ((x, np.linspace(0, x[-1], 96)), (y, np.linspace(-reach, reach, 72)))
    )
    blank = along @ np.isnan(ratio[..., :1]) > 0
    resampled = np.where(blank, np.nan, along @ np.nan_to_num(ratio) @ across.T)
    for (row, column), axis in np.ndenumerate(axes):
        image = axis.imshow(
            resampled[row, column].T,
            extent=(0, x[-1], -reach, reach),
            origin="lower",
            aspect="auto",
            interpolation="none",
            vmin=lowest,
            vmax=1,
            cmap="YlGnBu_r",
        )
        axis.plot([0, 0], [-0.5, 0.5], color="black", linewidth=3, clip_on=False)
        axis.plot([FAR_WAKE] * 2, y[[0, -1]], color="black", linewidth=0.6, linestyle=":")
    colour_bar(figure, image, "Mean speed / ambient speed")
    some = f" The first {len(models)} models." * (len(models) < results.sizes["model"])
    return picture(
        figure,
        "Mean speed at hub height in the fixed frame, seen from above. The wind blows from the "
        f"left; the near wake ends at the dotted line.{some}",
    )


def _along_x(results: xr.Dataset, rows: dict[str, str]) -> tuple[Figure, Any]:
    """Variables down, conditions across, distance along each panel."""
    x, conditions = results["plot_x"].values / results["diameter"].item(), results["plot_condition"]
    figure, axes = panels(
        list(rows.values()), conditions.values, "x / D", sharex=True, sharey="row"
    )
    for (row, column), axis in np.ndenumerate(axes):
        _lines(axis, x, results[list(rows)[row]].values[:, column])
        axis.axvspan(0, FAR_WAKE, color="#000000", alpha=0.06, linewidth=0)
    axes[0, 0].set_xlim(0, x[-1])
    return figure, axes


def _lines(axis: Any, along: np.ndarray, by_model: np.ndarray) -> None:
    for index, values in enumerate(by_model):
        axis.plot(along, values, **line_style(index))


def _points(axis: Any, along: pd.Series, points: pd.DataFrame) -> None:
    if len(points):
        axis.errorbar(along, points["observed"], error_bars(points["error"]), **MEASURED)


def _in_frame(name: str, frame: str) -> str:
    return name if frame == "meandering" else f"{name}_{frame}"


def _as_plotted(points: pd.DataFrame, speed: float) -> pd.DataFrame:
    """Hub-height points in the quantity of the panel that shows their frame."""
    quantity, fixed = points["quantity"], points["frame"] == "fixed"
    slope = np.select([quantity == "u", quantity == "u_ratio"], [-1 / max(speed, 1e-9), -1], 1.0)
    deficit = (slope < 0) + slope * points["observed"]
    as_speed = fixed & (quantity != "u_std")
    return points.assign(
        variable=np.where(
            fixed,
            np.where(as_speed, "plot_u", "plot_u_std"),
            [_in_frame("plot_deficit", frame) for frame in points["frame"]],
        ),
        observed=np.where(as_speed, speed * (1 - deficit), deficit),
        error=np.abs(slope) * np.where(as_speed, speed, 1) * points["error"],
    )


def _visible_half_width(results: xr.Dataset, condition: str, up_to: float = np.inf) -> float:
    """In D: where the deficit has fallen to a few per mille in every model."""
    u = results["plot_u"].sel(plot_condition=condition, plot_x=slice(None, up_to)).values
    felt = (u < 0.997 * largest(u, 0)).any(axis=(0, 1))
    y = np.abs(results["plot_y"].values) / results["diameter"].item()
    return min(1.15 * y.max(initial=1, where=felt), y.max())

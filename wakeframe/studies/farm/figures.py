"""Curves of a farm's power and turbulence."""

from typing import Any

import numpy as np
import xarray as xr

from wakeframe.core.content import Picture
from wakeframe.report.drawing import MEASURED, WIDTH, largest, legend, line_style, panels, picture
from wakeframe.report.selection import at_most, first_made, thinned
from wakeframe.report.words import short
from wakeframe.studies.farm.plans import drawn_condition, from_corner

MOST_PANELS = 3


def means(results: xr.Dataset) -> xr.Dataset:
    names = [
        k
        for k in ("power", "turbine_speed", "turbine_ti", "turbine_ct", "turbine_yaw")
        if k in results
    ]
    return results[names].mean({"seed", "time"} & set(results.dims))


def rows(results: xr.Dataset) -> Picture:
    own = at_most(results, "row", MOST_PANELS)
    figure, axes = panels(
        ["Power over the first's"], own["row"].values, "Turbine in the row", sharey=True
    )
    for column, axis in enumerate(axes[0]):
        for index, values in enumerate(own["row_power"].values[:, column]):
            axis.plot(own["position"], values, marker=".", **line_style(index))
        axis.plot(own["position"], own["row_measured"][column], **MEASURED)
        axis.locator_params("x", integer=True)
    legend(
        figure, results["model"].values.tolist(), measured=bool(own["row_measured"].notnull().any())
    )
    return picture(figure, "Power along the rows.")


def by_direction(results: xr.Dataset) -> Picture:
    """A long series is gathered into sectors of 5°."""
    direction = results["direction"].values % 360
    if len(np.unique(direction)) > 360:
        direction = 5 * np.rint(direction / 5) % 360
    centres, member = np.unique(direction, return_inverse=True)
    power, free = (
        (one.sum("turbine") * results["probability"]).values
        for one in (means(results)["power"], results["power_free"])
    )
    free = np.bincount(member, free)
    figure, axes = panels(["Wake loss, %"], [""], "Wind direction, degrees", width=WIDTH)
    for index, own in enumerate(power):
        loss = 1 - np.bincount(member, own) / np.where(free > 0, free, np.nan)
        axes[0, 0].plot(centres, 100 * loss, marker="." * (len(centres) < 72), **line_style(index))
    if np.ptp(centres) > 180:
        axes[0, 0].set(xlim=(0, 360), xticks=np.arange(0, 361, 45))
    legend(figure, results["model"].values.tolist())
    return picture(figure, "The share of the farm's energy that is lost in each direction.")


def _as_dots(names: list[str]) -> dict[str, dict[str, Any]]:
    """Styles for lines without a line. Neighbours differ in shape, so equal values both show."""
    return {
        name: line_style(index) | {"linestyle": "none", "marker": "ox+"[index % 3], "markersize": 4}
        for index, name in enumerate(names)
    }


def downwind(results: xr.Dataset) -> Picture:
    name = drawn_condition(results)
    angle, (east, north) = (
        np.radians(results["direction"].sel(condition=name).item()),
        from_corner(results),
    )
    x = -east * np.sin(angle) - north * np.cos(angle)
    figure, axes = panels(["Power, kW"], [""], "Distance downwind, km")
    styles = _as_dots(results["model"].values.tolist())
    powers = means(results)["power"].sel(condition=name).values
    for values, style in zip(powers, styles.values(), strict=True):
        axes[0, 0].plot(x - x.min(), values / 1000, **style)
    axes[0, 0].set_ylim(0, 1.08 * largest(powers / 1000, 1))
    legend(figure, [], others=styles)
    return picture(figure, f"{name}: each turbine's power.")


def effective_ti(results: xr.Dataset) -> Picture:
    """The worst turbine at each speed, or each turbine if there is one speed."""
    names = [*results["model"].values.tolist(), "Frandsen's method"]
    tables = [*results["effective_ti"].values, results["effective_ti_frandsen"].values]
    if results.sizes["speed_bin"] > 1:
        figure, axes = panels(["Effective TI"], [""], "Wind speed, m/s")
        for index, values in enumerate(tables):
            axes[0, 0].plot(results["speed_bin"], values.max(1), marker=".", **line_style(index))
        legend(figure, names)
        return picture(figure, "The worst turbine's effective turbulence, over the ambient speed.")
    figure, axes = panels(["Effective TI"], [""], "Turbine", width=WIDTH)
    styles, places = _as_dots(names), np.arange(results.sizes["turbine"])
    for values, style in zip(tables, styles.values(), strict=False):
        axes[0, 0].plot(places, values[0], **style)
    named = places[:: len(places) // 13 + 1]
    axes[0, 0].set_xticks(named, [short(name, 8) for name in results["turbine"].values[named]])
    legend(figure, [], others=styles)
    return picture(figure, "Each turbine's effective turbulence, over the ambient speed.")


def series(results: xr.Dataset) -> Picture:
    own = thinned(first_made(results, "power", "condition", "seed"))
    worst = int(own["turbine_loss"].fillna(0).mean("model").values.argmax())
    labels = ["Farm, MW", f"Turbine {short(own['turbine'].values[worst], 10)}, kW"]
    yaws = own["turbine_yaw"].values[0]
    steered = int(np.ptp(yaws, axis=1).argmax())
    causes = {
        "Wind, m/s": own["wind_speed"].values,
        "Direction, °": np.unwrap(own["wind_direction"].values, period=360),
        f"Yaw of {short(own['turbine'].values[steered], 6)}, °": yaws[steered],
    }
    changing = {label: values for label, values in causes.items() if np.ptp(values) > 1e-6}
    figure, axes = panels([*labels, *changing], [""], "Time, s", 1.3, WIDTH, sharex=True)
    for axis, values in zip(axes[2:, 0], changing.values(), strict=True):
        axis.plot(own["time"], values, color="black")
    for index, power in enumerate(own["power"].values):
        axes[0, 0].plot(own["time"], power.sum(axis=0) / 1e6, **line_style(index))
        axes[1, 0].plot(own["time"], power[worst] / 1e3, **line_style(index))
    legend(figure, results["model"].values.tolist())
    return picture(
        figure,
        f"{own['condition'].item()}, seed {own['seed'].item()}: the farm and its worst turbine.",
    )

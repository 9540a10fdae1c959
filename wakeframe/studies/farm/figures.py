"""Curves of a farm's power and turbulence."""

from typing import Any

import numpy as np
import xarray as xr

from wakeframe.farm.totals import loss_by_direction, means
from wakeframe.report.drawing import largest, line_style
from wakeframe.report.sheet import Sheet
from wakeframe.report.words import short
from wakeframe.studies.farm.plans import from_corner


def rows(sheet: Sheet, results: xr.Dataset) -> None:
    axes = sheet.row("Power over the first's", results["row"].values, "Turbine in the row", 2.2)
    powers = results["row_power"].transpose("row", ...)
    sheet.lines(axes, results["position"], powers, results["model"], marker=".")
    for axis, measured in zip(axes, results["row_measured"].values, strict=True):
        sheet.measured(axis, results["position"], measured)
        axis.locator_params("x", integer=True)


def by_direction(sheet: Sheet, results: xr.Dataset) -> None:
    centres, loss = loss_by_direction(results)
    (axis,) = sheet.column(["Wake loss, %"], "Wind direction, degrees", 2.2)
    sheet.lines(axis, centres, 100 * loss, results["model"], marker="." * (len(centres) < 72))
    if np.ptp(centres) > 180:
        axis.set(xlim=(0, 360), xticks=np.arange(0, 361, 45))


def _marks(sheet: Sheet, axis: Any, x: np.ndarray, values: np.ndarray, names: Any) -> None:
    """Lines without a line. Neighbours differ in shape, so equal values both show."""
    for index, (name, own) in enumerate(zip(names, values, strict=True)):
        style = line_style(index) | {"linestyle": "none", "marker": "ox+"[index % 3], "ms": 4}
        axis.plot(x, own, **style)
        sheet.legend({name: style})


def downwind(sheet: Sheet, results: xr.Dataset) -> None:
    """In one condition."""
    angle, (east, north) = np.radians(results["direction"].item()), from_corner(results)
    x, powers = -east * np.sin(angle) - north * np.cos(angle), means(results)["power"].values / 1000
    (axis,) = sheet.column(["Power, kW"], "Distance downwind, km", 2.2, 6)
    _marks(sheet, axis, x - x.min(), powers, results["model"].values)
    axis.set_ylim(0, 1.08 * largest(powers, 1))


def effective_ti(sheet: Sheet, results: xr.Dataset) -> None:
    """The worst turbine at each speed, or each turbine if there is one speed."""
    names = [*results["model"].values, "Frandsen's method"]
    values = np.array([*results["effective_ti"].values, results["effective_ti_frandsen"].values])
    if results.sizes["speed_bin"] > 1:
        (axis,) = sheet.column(["Effective TI"], "Wind speed, m/s", 2.2, 6)
        sheet.lines(axis, results["speed_bin"], values.max(axis=2), names, marker=".")
        return
    (axis,) = sheet.column(["Effective TI"], "Turbine", 2.2)
    _marks(sheet, axis, places := np.arange(results.sizes["turbine"]), values[:, 0], names)
    named = places[:: len(places) // 13 + 1]
    axis.set_xticks(named, [short(name, 8) for name in results["turbine"].values[named]])


def series(sheet: Sheet, own: xr.Dataset) -> None:
    """In one condition, with one seed."""
    worst = int(own["turbine_loss"].fillna(0).mean("model").values.argmax())
    labels = ["Farm, MW", f"Turbine {short(own['turbine'].values[worst], 10)}, kW"]
    yaws, power = own["turbine_yaw"].values[0], own["power"].values
    steered = int(np.ptp(yaws, axis=1).argmax())
    causes = {
        "Wind, m/s": own["wind_speed"].values,
        "Direction, °": np.unwrap(own["wind_direction"].values, period=360),
        f"Yaw of {short(own['turbine'].values[steered], 6)}, °": yaws[steered],
    }
    changing = {label: values for label, values in causes.items() if np.ptp(values) > 1e-6}
    axes = sheet.column([*labels, *changing], "Time, s", 1.3)
    sheet.lines(axes[:2], own["time"], [power.sum(1) / 1e6, power[:, worst] / 1e3], own["model"])
    for axis, values in zip(axes[2:], changing.values(), strict=True):
        axis.plot(own["time"], values, color="black")

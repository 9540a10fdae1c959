"""Measured periods of a steered pair: what the yaw did, apart from what the inflow did."""

from typing import Any

import attrs
import numpy as np

from wakeframe.core.parameters import Array, field_with
from wakeframe.farm.steering_schedule import gain
from wakeframe.interfaces.wake_model import WakeModel
from wakeframe.site.conditions import DIRECTION, Condition, flow_of, gathered, mean_condition
from wakeframe.site.curves import POWER
from wakeframe.site.flow import YAW, Flow
from wakeframe.wake.pair import Pair

LEAST_STEERING = 3.0  # degrees; below, a period is one of Brugger's control cases
SWINGS = 15


@attrs.frozen(kw_only=True)
class SteeredPeriod(Condition):
    direction: float | None = field_with(DIRECTION)
    yaw: float = field_with(YAW)
    power_upstream: float | None = field_with(POWER, None)
    """The first turbine's measured power."""
    power_downstream: float | None = field_with(POWER, None)
    """The second turbine's measured power."""


def mean_inflow(periods: list[Condition]) -> Condition:
    return attrs.evolve(mean_condition(periods), yaw=0)


def evaluated(
    pair: Pair,
    model: WakeModel,
    every: list[Condition],
    own: slice,
    threshold: float,
    boxes: object,
) -> dict[str, Any]:
    """One model's variables on `period`, for some of the periods."""
    periods = every[own]
    yaw, direction = gathered(periods, "yaw"), gathered(periods, "direction")

    def power(inflow: list[Condition], yaw: Array) -> Array:
        flow = attrs.evolve(flow_of(pair.turbine, inflow), turbulence=boxes)
        density = gathered(inflow, "air_density", pair.turbine.air_density)
        return _swung(pair, model, flow, direction, yaw, density)

    steered, unyawed = power(periods, np.array([yaw, 0 * yaw]))
    (averaged,) = power([mean_inflow(every)], yaw[None])
    # The first turbine without yaw makes what the second would in free wind.
    change = (steered - unyawed)[:, 1] / np.where(unyawed[:, 0] > 0, unyawed[:, 0], np.inf)
    outcome = np.select(
        [np.abs(yaw) < LEAST_STEERING, change > threshold, change < -threshold],
        ["unyawed", "successful", "harmful"],
        "unnecessary",
    )
    both = ("period", "turbine")
    return {
        "period_power": (both, steered),
        "period_power_unyawed": (both, unyawed),
        "period_power_mean_inflow": (both, averaged),
        "period_pair_power": ("period", steered.sum(axis=1)),
        "period_pair_power_unyawed": ("period", unyawed.sum(axis=1)),
        "period_gain": ("period", gain(steered.sum(axis=1), unyawed.sum(axis=1))),
        "period_outcome": ("period", outcome),
    }


def _swung(
    pair: Pair, model: WakeModel, flow: Flow, direction: Array, yaw: Array, density: Array
) -> Array:
    """The mean over each period's spread of direction, under a nacelle that stands still."""
    count = SWINGS if np.any(flow.direction_spread) else 1
    nodes, weights = np.polynomial.hermite_e.hermegauss(count)
    error = nodes[:, None, None] * flow.direction_spread
    swung = attrs.evolve(flow, yaw=np.clip(yaw + error, *YAW.range))
    power = pair.power(model, swung, direction + error, density)
    return np.tensordot(weights / weights.sum(), power, 1)

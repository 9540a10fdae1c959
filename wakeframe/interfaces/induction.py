"""The InductionModel slot."""

from abc import abstractmethod
from collections.abc import Iterable

import numpy as np

from wakeframe.core.parameters import Array, Value
from wakeframe.interfaces.plugin import Plugin, evaluate
from wakeframe.site.batch import Batch
from wakeframe.site.flow import Flow


class InductionModel(Plugin):
    """Decides how a rotor slows the wind ahead of it."""

    @abstractmethod
    def speed_ratio(self, upwind: Array, radial: Array, flow: Flow) -> Value:
        """The speed over what it would be without the rotor, at distances in rotor radii."""


def slowing(
    model: InductionModel, flow: Flow, rotors: Iterable[Array], x: Array, y: Array, z: Array
) -> Array:
    """The product of the speed ratios of equal rotors at these (x, y), all in metres.

    The flow's arrays, if any, have a value for each row of the points.
    """
    _, model, flow = next((batch := Batch(model, flow)).chunks(batch.size))
    ratio = np.ones(np.broadcast(x, y, z).shape)
    for rotor_x, rotor_y in rotors:
        if np.any(ahead := x <= rotor_x):
            upwind = np.maximum(rotor_x - x, 0) / flow.radius
            radial = np.hypot(y - rotor_y, z - flow.hub_height) / flow.radius
            own = evaluate(model, "speed_ratio", ratio.shape, upwind, radial, flow)
            ratio *= np.where(ahead, own, 1)
    return ratio

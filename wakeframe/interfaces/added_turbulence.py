"""The AddedTurbulence slot."""

from abc import abstractmethod
from typing import ClassVar

import attrs

from wakeframe.interfaces.plugin import Plugin
from wakeframe.parameters import Array, Value
from wakeframe.site.flow import Flow


@attrs.frozen(eq=False, kw_only=True)
class Plane:
    """Points across a batch of wakes, on (wakes, points), in rotor radii from the wake's centre."""

    x: float
    y: Array
    z: Array
    deficit: Array
    deficit_dy: Array
    deficit_dz: Array


class AddedTurbulence(Plugin):
    """Decides the turbulence that the wake itself makes, which meanders with the deficit."""

    is_intensity: ClassVar[bool] = False

    @abstractmethod
    def factor(self, plane: Plane, flow: Flow) -> Value:
        """The added standard deviation of u in m/s; if `is_intensity`, over the local speed."""

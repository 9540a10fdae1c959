"""The Meandering slot."""

from typing import ClassVar

import attrs

from wakeframe.core.errors import InputError
from wakeframe.core.parameters import Array, Value
from wakeframe.interfaces.box import Box
from wakeframe.interfaces.plugin import Plugin
from wakeframe.site.flow import Flow


@attrs.frozen(eq=False, kw_only=True)
class Slices:
    """Pieces of a wake, on one flat axis: each left the rotor at `release` and is at x at `time`.

    x is in rotor radii and times are in seconds. A slice may have left before time 0.
    """

    x: Array
    release: Array
    time: Array


class Meandering(Plugin):
    """Decides where the wake's centre is. Define `path`, `spread`, or both.

    Time series need `path`. The fixed frame uses `spread` if there is one, and otherwise averages
    over the path. A parameter named `advection_speed` sets how fast the slices travel, over the
    ambient speed.
    """

    includes_deflection: ClassVar[bool] = False  # as a path that was tracked behind a yawed rotor

    def spread(self, x: float, flow: Flow) -> tuple[Value, Value]:
        """Standard deviations in y and z of a Gaussian centre position, all in rotor radii."""
        raise InputError(f"{type(self).__name__} is incomplete. Define `path` or `spread`.")

    def path(self, slices: Slices, flow: Flow, box: Box) -> tuple[Value, Value]:
        """Each slice's centre, in rotor radii to the left of and above the hub.

        The parameters and the flow's fields are single numbers here.
        """
        raise InputError(
            f"{type(self).__name__} gives no path in time. Define its method `path`, or choose "
            "`meandering: passive-tracer`."
        )

    def recorded(self) -> Array | None:
        """The times in seconds of a measured path. None for one that comes from the box."""
        return None

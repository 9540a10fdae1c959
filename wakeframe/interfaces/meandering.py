"""The Meandering slot."""

from abc import abstractmethod

from wakeframe.interfaces.plugin import Plugin
from wakeframe.parameters import Value
from wakeframe.site.flow import Flow


class Meandering(Plugin):
    """Decides where the wake's centre is."""

    @abstractmethod
    def spread(self, x: float, flow: Flow) -> tuple[Value, Value]:
        """Standard deviations in y and z of a Gaussian centre position, all in rotor radii."""

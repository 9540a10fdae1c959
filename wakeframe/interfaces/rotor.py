"""The Rotor slot, and the rule for high thrust."""

from abc import abstractmethod

import numpy as np

from wakeframe.core.errors import warn
from wakeframe.core.parameters import Array, Value
from wakeframe.interfaces.plugin import Plugin
from wakeframe.interfaces.radial_profile import RadialProfile
from wakeframe.site.flow import Flow

HIGHEST_CT = 0.96
HIGHEST_INDUCTION = 0.4  # what momentum theory gives at that thrust
HIGH_THRUST = (
    f"High thrust: momentum theory fails from CT {HIGHEST_CT}, so the axial induction is held at "
    f"{HIGHEST_INDUCTION} wherever the rotor is loaded beyond that."
)


class Rotor(Plugin):
    """Decides the axial induction along the blade."""

    @abstractmethod
    def axial_induction(self, flow: Flow) -> RadialProfile:
        """The induction, averaged around each annulus, from the axis to r = 1."""


def momentum_induction(ct: Value) -> Array:
    """The induction a for which 4 a (1 - a) = ct, held at 0.4 from ct 0.96, with a warning."""
    if np.any(ct >= HIGHEST_CT):
        warn(HIGH_THRUST)
    return (1 - np.sqrt(1 - np.minimum(ct, HIGHEST_CT))) / 2

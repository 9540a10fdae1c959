"""One abstract base class for each slot.

Inside a plugin, lengths are in rotor radii, and arrays are two-dimensional with one row for each
wake. A parameter is a number or a column, so plain NumPy expressions broadcast as they should.
"""

from wakeframe.interfaces.added_turbulence import AddedTurbulence
from wakeframe.interfaces.eddy_viscosity import EddyViscosity
from wakeframe.interfaces.induction import InductionModel
from wakeframe.interfaces.initial_deficit import InitialDeficit
from wakeframe.interfaces.lidar import Lidar
from wakeframe.interfaces.load_model import LoadModel
from wakeframe.interfaces.meandering import Meandering
from wakeframe.interfaces.plugin import Plugin
from wakeframe.interfaces.reader import Reader
from wakeframe.interfaces.rotor import Rotor
from wakeframe.interfaces.sampler import Sampler
from wakeframe.interfaces.study import Study
from wakeframe.interfaces.superposition import Superposition
from wakeframe.interfaces.turbulence import Turbulence
from wakeframe.interfaces.wake_model import WakeModel, YawModel
from wakeframe.interfaces.wake_shape import WakeShape
from wakeframe.interfaces.wake_tracker import WakeTracker
from wakeframe.interfaces.writer import Writer

SLOTS: tuple[type[Plugin], ...] = (
    WakeModel,
    YawModel,
    WakeShape,
    Rotor,
    InitialDeficit,
    EddyViscosity,
    AddedTurbulence,
    Meandering,
    Superposition,
    Turbulence,
    InductionModel,
    Lidar,
    WakeTracker,
    Sampler,
    LoadModel,
    Reader,
    Writer,
    Study,
)


def slot_of(cls: type) -> type[Plugin] | None:
    """The narrowest interface that a class implements, if any."""
    return next((slot for slot in reversed(SLOTS) if issubclass(cls, slot)), None)

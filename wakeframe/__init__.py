"""Wind-turbine wake models. Everything that is public is listed here, and in wakeframe.testing."""

from wakeframe.errors import InputError, WakeframeWarning, warn
from wakeframe.interfaces.added_turbulence import AddedTurbulence, Plane
from wakeframe.interfaces.eddy_viscosity import EddyViscosity, ShearLayer
from wakeframe.interfaces.initial_deficit import InitialDeficit
from wakeframe.interfaces.meandering import Meandering
from wakeframe.interfaces.radial_profile import RadialProfile
from wakeframe.interfaces.reader import Reader
from wakeframe.interfaces.rotor import Rotor, momentum_induction
from wakeframe.interfaces.section import Section
from wakeframe.interfaces.wake_model import Wake, WakeModel
from wakeframe.io.source import Source
from wakeframe.parameters import Array, Value, parameter
from wakeframe.reading import read, turbine
from wakeframe.registry.catalogue import register
from wakeframe.registry.hooks import hookimpl
from wakeframe.registry.lookup import model
from wakeframe.running import run
from wakeframe.site.flow import Flow
from wakeframe.site.turbine import Turbine
from wakeframe.version import __version__
from wakeframe.wake.frames import FixedFrame, fixed_frame
from wakeframe.wake.solver import march

__all__ = [
    "AddedTurbulence",
    "Array",
    "EddyViscosity",
    "FixedFrame",
    "Flow",
    "InitialDeficit",
    "InputError",
    "Meandering",
    "Plane",
    "RadialProfile",
    "Reader",
    "Rotor",
    "Section",
    "ShearLayer",
    "Source",
    "Turbine",
    "Value",
    "Wake",
    "WakeModel",
    "WakeframeWarning",
    "__version__",
    "fixed_frame",
    "hookimpl",
    "march",
    "model",
    "momentum_induction",
    "parameter",
    "read",
    "register",
    "run",
    "turbine",
    "warn",
]

"""The public names, which `wakeframe` hands on."""

from wakeframe.cases.running import run
from wakeframe.core.content import Chapter, Picture, Table
from wakeframe.core.errors import IncompleteRun, InputError, WakeframeWarning, warn
from wakeframe.core.parameters import Array, Value, parameter
from wakeframe.inference.sobol import sobol_indices
from wakeframe.inputs.reading import read, turbine
from wakeframe.interfaces.added_turbulence import AddedTurbulence, Plane
from wakeframe.interfaces.box import Box, Grid
from wakeframe.interfaces.eddy_viscosity import EddyViscosity, ShearLayer
from wakeframe.interfaces.induction import InductionModel
from wakeframe.interfaces.initial_deficit import InitialDeficit
from wakeframe.interfaces.lidar import Beams, Lidar
from wakeframe.interfaces.load_model import LoadModel
from wakeframe.interfaces.meandering import Meandering, Slices
from wakeframe.interfaces.radial_profile import RadialProfile
from wakeframe.interfaces.reader import Reader
from wakeframe.interfaces.rotor import Rotor, momentum_induction
from wakeframe.interfaces.sampler import Sampler
from wakeframe.interfaces.section import Section
from wakeframe.interfaces.superposition import Superposition
from wakeframe.interfaces.turbulence import Turbulence
from wakeframe.interfaces.wake_model import Wake, WakeModel, YawModel
from wakeframe.interfaces.wake_shape import WakeShape
from wakeframe.interfaces.wake_tracker import Track, WakeTracker
from wakeframe.io.source import ReadOptions, Source
from wakeframe.lidar.api import scan, track
from wakeframe.lidar.retrieval.wake_finder import find_wakes
from wakeframe.loads.fatigue import equivalent_load, rainflow
from wakeframe.loads.modal import modal_response
from wakeframe.loads.response import load_series
from wakeframe.registry.catalogue import register
from wakeframe.registry.hooks import hookimpl
from wakeframe.registry.lookup import model
from wakeframe.report.figures import figures, plot
from wakeframe.report.page import summary, write_report
from wakeframe.site.flow import Flow
from wakeframe.site.rotor_average import RotorAverage, rotor_average
from wakeframe.site.turbine import Turbine
from wakeframe.turbulence.mann import mann_box
from wakeframe.turbulence.spectra import fit_mann, measured_spectra
from wakeframe.turbulence.tensor import mann_spectra
from wakeframe.turbulence.veers import coherent_box
from wakeframe.version import __version__
from wakeframe.wake.field.wind_field import WindField, turbulence_box
from wakeframe.wake.frames import FixedFrame, fixed_frame
from wakeframe.wake.solver import march

__all__ = [
    "AddedTurbulence",
    "Array",
    "Beams",
    "Box",
    "Chapter",
    "EddyViscosity",
    "FixedFrame",
    "Flow",
    "Grid",
    "IncompleteRun",
    "InductionModel",
    "InitialDeficit",
    "InputError",
    "Lidar",
    "LoadModel",
    "Meandering",
    "Picture",
    "Plane",
    "RadialProfile",
    "ReadOptions",
    "Reader",
    "Rotor",
    "RotorAverage",
    "Sampler",
    "Section",
    "ShearLayer",
    "Slices",
    "Source",
    "Superposition",
    "Table",
    "Track",
    "Turbine",
    "Turbulence",
    "Value",
    "Wake",
    "WakeModel",
    "WakeShape",
    "WakeTracker",
    "WakeframeWarning",
    "WindField",
    "YawModel",
    "__version__",
    "coherent_box",
    "equivalent_load",
    "figures",
    "find_wakes",
    "fit_mann",
    "fixed_frame",
    "hookimpl",
    "load_series",
    "mann_box",
    "mann_spectra",
    "march",
    "measured_spectra",
    "modal_response",
    "model",
    "momentum_induction",
    "parameter",
    "plot",
    "rainflow",
    "read",
    "register",
    "rotor_average",
    "run",
    "scan",
    "sobol_indices",
    "summary",
    "track",
    "turbine",
    "turbulence_box",
    "warn",
    "write_report",
]

"""File formats, one to a module. They import xarray only once they read."""

from wakeframe_plugins.readers.floris import Floris
from wakeframe_plugins.readers.hawc2 import Hawc2
from wakeframe_plugins.readers.lidars.cfradial import Arm, Cfradial
from wakeframe_plugins.readers.lidars.galion import Galion
from wakeframe_plugins.readers.lidars.halo import Halo
from wakeframe_plugins.readers.lidars.spinnerlidar import Spinnerlidar
from wakeframe_plugins.readers.lidars.windcube import Windcube
from wakeframe_plugins.readers.lidars.windiris import Windiris
from wakeframe_plugins.readers.lidars.zephir import Zephir
from wakeframe_plugins.readers.netcdf import Netcdf
from wakeframe_plugins.readers.openfast import Openfast
from wakeframe_plugins.readers.simulations import Hawc2Output, OpenfastOutput
from wakeframe_plugins.readers.tables import Table, Toa5, Windographer
from wakeframe_plugins.readers.turbsim import Turbsim
from wakeframe_plugins.readers.wasp import Wasp
from wakeframe_plugins.readers.windio import Windio

__all__ = [
    "Arm",
    "Cfradial",
    "Floris",
    "Galion",
    "Halo",
    "Hawc2",
    "Hawc2Output",
    "Netcdf",
    "Openfast",
    "OpenfastOutput",
    "Spinnerlidar",
    "Table",
    "Toa5",
    "Turbsim",
    "Wasp",
    "Windcube",
    "Windio",
    "Windiris",
    "Windographer",
    "Zephir",
]

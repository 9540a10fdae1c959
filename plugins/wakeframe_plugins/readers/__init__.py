"""File formats, one to a module. They import xarray only once they read."""

from wakeframe_plugins.readers.floris import Floris
from wakeframe_plugins.readers.hawc2 import Hawc2
from wakeframe_plugins.readers.netcdf import Netcdf
from wakeframe_plugins.readers.openfast import Openfast
from wakeframe_plugins.readers.tables import Table, Toa5, Windographer
from wakeframe_plugins.readers.turbsim import Turbsim
from wakeframe_plugins.readers.wasp import Wasp
from wakeframe_plugins.readers.windio import Windio

__all__ = [
    "Floris",
    "Hawc2",
    "Netcdf",
    "Openfast",
    "Table",
    "Toa5",
    "Turbsim",
    "Wasp",
    "Windio",
    "Windographer",
]

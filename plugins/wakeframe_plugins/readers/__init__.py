"""File formats, by what they hold. They import xarray only once they read."""

from wakeframe_plugins.readers.boxes import Hawc2 as Hawc2
from wakeframe_plugins.readers.boxes import Turbsim as Turbsim
from wakeframe_plugins.readers.lidars.beam_tables import Galion as Galion
from wakeframe_plugins.readers.lidars.cfradial import Arm as Arm
from wakeframe_plugins.readers.lidars.cfradial import Cfradial as Cfradial
from wakeframe_plugins.readers.lidars.halo import Halo as Halo
from wakeframe_plugins.readers.lidars.profilers import Windcube as Windcube
from wakeframe_plugins.readers.lidars.profilers import Zephir as Zephir
from wakeframe_plugins.readers.lidars.spinnerlidar import Spinnerlidar as Spinnerlidar
from wakeframe_plugins.readers.lidars.windiris import Windiris as Windiris
from wakeframe_plugins.readers.loggers import Ammonit as Ammonit
from wakeframe_plugins.readers.loggers import Symphoniepro as Symphoniepro
from wakeframe_plugins.readers.netcdf import Netcdf as Netcdf
from wakeframe_plugins.readers.openfast import Openfast as Openfast
from wakeframe_plugins.readers.resources import WaspGrid as WaspGrid
from wakeframe_plugins.readers.resources import WaspTab as WaspTab
from wakeframe_plugins.readers.simulations import Hawc2Output as Hawc2Output
from wakeframe_plugins.readers.simulations import OpenfastOutput as OpenfastOutput
from wakeframe_plugins.readers.tables import Table as Table
from wakeframe_plugins.readers.tables import Toa5 as Toa5
from wakeframe_plugins.readers.tables import Windographer as Windographer
from wakeframe_plugins.readers.turbines import Floris as Floris
from wakeframe_plugins.readers.turbines import Wasp as Wasp
from wakeframe_plugins.readers.turbines import Windio as Windio

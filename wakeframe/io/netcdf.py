"""Reading and writing netCDF, one thread at a time."""

import threading
from pathlib import Path
from typing import TYPE_CHECKING

from wakeframe.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_LOCK = threading.RLock()  # the netCDF library is not thread-safe


def read_netcdf(path: Path) -> "xr.Dataset":
    import xarray as xr

    with _LOCK:
        try:
            with path.open("rb") as file:
                classic = file.read(4) in SIGNATURES[:2]
            # The netCDF library pads a cut-off classic file with zeros; SciPy's reader refuses it.
            engine = "scipy" if classic else "netcdf4"
            return xr.load_dataset(path, engine=engine, decode_timedelta=False)
        except Exception as error:  # each engine fails in its own ways
            raise InputError(
                f"it is cut off or is no valid netCDF file ({error}). Copy or export it again."
            ) from None


def write_netcdf(dataset: "xr.Dataset", path: Path) -> None:
    # CF allows no missing values in coordinates.
    encoding = {name: {"_FillValue": None} for name in dataset.indexes}
    with _LOCK:
        try:
            dataset.drop_encoding().to_netcdf(path, engine="netcdf4", encoding=encoding)
        except RuntimeError as error:  # how the library reports a full disk
            raise OSError(str(error)) from error

"""Results as a report takes them: a Dataset, or the file that a run wrote."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from wakeframe.core.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

Results: TypeAlias = "xr.Dataset | str | PathLike[str]"


def loaded(results: Results) -> "xr.Dataset":
    place = str(results) if isinstance(results, str | PathLike) else ""
    data = _read(Path(results)) if isinstance(results, str | PathLike) else results
    if "study" not in getattr(data, "attrs", ()):
        remedy = "Pass the Dataset that wf.run returns, or the path of a results.nc."
        raise InputError(f"these are not the results of a study. {remedy}", place=place)
    return data


def _read(path: Path) -> "xr.Dataset":
    from wakeframe.io.netcdf import LOADED_UP_TO, claimed_sizes, read_netcdf, with_slices

    sizes = claimed_sizes(path)
    small = [name for name, size in sizes[""].items() if size < LOADED_UP_TO]
    results = read_netcdf(path, small, sizes=sizes)
    if len(small) < len(sizes[""]):  # such as whole wind fields, which no figure needs
        results = with_slices(results, path)
    for group in sorted(sizes.keys() & {"posterior", "sample_stats"}):
        results = results.assign(read_netcdf(path, group=group, sizes=sizes).data_vars)
    return results

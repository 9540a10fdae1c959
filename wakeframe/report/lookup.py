"""Which study presents some results."""

from importlib import import_module
from typing import Any

import xarray as xr


def report_of(results: xr.Dataset) -> Any:
    return import_module(f"wakeframe.studies.{results.attrs['study']}.report")

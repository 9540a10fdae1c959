"""Which study presents some results."""

from typing import Any

import xarray as xr

from wakeframe.interfaces.study import Study
from wakeframe.registry.catalogue import current

_run_here: dict[str, type[Study]] = {}  # some are known to their own case alone


def remember(study: type[Study]) -> type[Study]:
    _run_here[study.name] = study
    return study


def report_of(results: xr.Dataset) -> Any:
    name = results.attrs["study"]
    return _run_here.get(name) or current().find(Study, name)

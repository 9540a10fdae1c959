"""Files of a turbine's signals in time, measured or simulated."""

import os
from collections.abc import Collection
from pathlib import Path

import attrs
import numpy as np
import xarray as xr

from wakeframe.core.errors import InputError, MissingColumn, warn, within
from wakeframe.core.parameters import Spec, field_with
from wakeframe.inputs.file_sets import Clock, FileSet
from wakeframe.inputs.reading import reader_for, rows, whole
from wakeframe.interfaces.load_model import CHANNELS
from wakeframe.io.source import Source
from wakeframe.io.units import plain_name
from wakeframe.loads.periods import LEAST_SHARE, WIND, Record
from wakeframe.pieces.inputs import depends_on

ALIASES = {  # with OpenFAST's names
    "power": "generator_power genpwr",
    "thrust": "rtaerofxh rtfldfxh",
    "blade_flap": "rootmyb1 rootmflp1",
    "blade_edge": "rootmxb1 rootmedg1",
    "tower_fore_aft": "twrbsmyt",
    "rotor_speed": "rotspeed",
    "pitch": "bldpitch1",
}
UNITS = dict.fromkeys(WIND, "m s-1") | {name: unit for name, (unit, _) in CHANNELS.items()}


@attrs.frozen(kw_only=True)
class Measurements(FileSet, Clock):
    """Time series of the turbine's sensors, and perhaps of the wind."""


@attrs.frozen(kw_only=True)
class Simulated(Source):
    """Another code's results. `{name}` in the file's name stands for the manifest's."""

    file: Path
    """Relative to the case. {name} stands for a name in the manifest."""
    skip: float = field_with(Spec("s", (0, 1e6)), 0.0)
    """The start-up that is dropped."""

    def of_run(self, stem: str) -> Path:
        return self.file.with_name(self.file.name.replace("{name}", stem))

    def record(self, stem: str, duration: float) -> Record | None:
        """One run's, without its start-up."""
        depends_on(file := self.of_run(stem))
        if not os.path.lexists(file):
            warn("Some runs of the manifest have no file under `simulated`, and are left out.")
            return None
        record = read_record(self.applied_to(file))
        record = record.between(record.seconds[0] + self.skip, np.inf)
        if len(record.seconds) < 2:
            raise InputError(f"nothing of {file.name} is left. Skip less.", "simulated", "skip")
        if record.duration < LEAST_SHARE * (duration - self.skip):
            warn("Some runs under `simulated` ended before half of `duration`, and are left out.")
            return None
        return record


def read_record(source: Source, others: Collection[str] = (), clock: Clock | None = None) -> Record:
    """The wind, the known channels, all that `columns` names, and `others`: those that it has."""
    with source.blamed():
        data = _with_its_columns(source)
        if "time" not in data.coords or data["time"].size < 2:
            raise InputError("it holds no time series. Name its time, as in `columns: {time: t}`.")
        signals = {}
        for name in dict.fromkeys([*UNITS, *map(plain_name, source.columns), *others]):
            if name in UNITS:
                found = source.column(data, [name, *ALIASES.get(name, "").split()], UNITS[name])
            else:
                found = data.variables.get(plain_name(name))
            if found is None or name == "time" or found.dtype.kind not in "iuf" or found.ndim != 1:
                continue
            if name in CHANNELS and name != "pitch" and "units" not in found.attrs:
                raise InputError(
                    f"the column for {name} has no unit. Put it in the header, or set "
                    f"`units: {{{name}: {UNITS[name]}}}` or its multiple."
                )
            signals[name] = found.values.astype(float)
    time = data["time"].values
    with within("periods"):
        seconds = (clock or Clock()).seconds(time) if time.dtype.kind == "M" else time
    order = np.argsort(seconds, kind="stable")[: np.isfinite(seconds).sum()]
    return Record(seconds[order], {name: values[order] for name, values in signals.items()})


def require_columns(source: Source, seen: Collection[str]) -> None:
    """A column that one file lacks is a missing sensor, but one that all lack is a mistake."""
    for name, header in source.columns.items():
        if plain_name(name) not in {*seen, "time"}:
            raise InputError(
                f"no file has numbers in a column '{header}'. Check it.", "columns", name
            )


def _with_its_columns(source: Source) -> xr.Dataset:
    """A sensor that one file lacks is no error."""
    is_plain = source.is_netcdf or reader_for(source).is_fallback
    while True:
        try:
            return rows(source) if is_plain else whole(source)
        except MissingColumn as error:
            columns = {k: v for k, v in source.columns.items() if v != error.wanted}
            units = {k: v for k, v in source.units.items() if k != error.wanted}
            if (columns, units) == (source.columns, source.units):
                raise
            source = attrs.evolve(source, columns=columns, units=units)

"""Files of a turbine's signals in time, measured or simulated."""

from collections.abc import Collection

import attrs
import numpy as np
import xarray as xr

from wakeframe.core.errors import InputError, MissingColumn, within
from wakeframe.core.parameters import Array
from wakeframe.inputs.clocks import Clock
from wakeframe.inputs.reading import reader_for, rows, whole
from wakeframe.interfaces.load_model import CHANNELS
from wakeframe.io.source import Source
from wakeframe.io.units import plain_name
from wakeframe.site.periods import Periods

WIND = ("u", "v", "w")
GAP = 10  # usual steps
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


@attrs.frozen(eq=False)
class Record:
    seconds: Array  # rising; since 1970 if the file has dates
    signals: dict[str, Array]

    @property
    def duration(self) -> float:
        """Without the gaps, in which no cycles were counted."""
        steps = np.diff(self.seconds)
        steps = steps[steps > 0]  # stamps may be coarser than the samples
        usual = np.median(steps) if len(steps) else 0.0
        return float(np.where(steps > GAP * usual, usual, steps).sum() + usual)

    def between(self, start: float, end: float) -> "Record":
        own = slice(*np.searchsorted(self.seconds, [start, end]))
        return Record(self.seconds[own], {name: v[own] for name, v in self.signals.items()})

    def despiked(
        self, threshold: float, spared: Collection[str]
    ) -> tuple["Record", dict[str, int]]:
        period = Periods(self.seconds, np.zeros(len(self.seconds), int))
        cleaned = {
            name: period.despiked(values, threshold)
            for name, values in self.signals.items()
            if name not in spared
        }
        counts = {name: int(count[0]) for name, (_, count) in cleaned.items()}
        signals = self.signals | {name: values for name, (values, _) in cleaned.items()}
        return Record(self.seconds, signals), counts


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

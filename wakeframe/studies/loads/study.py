"""The `loads` study: predicted power and fatigue, beside a turbine's own sensors."""

import os
from collections.abc import Mapping
from functools import cached_property
from itertools import chain, product
from pathlib import Path
from typing import Any, Literal

import attrs
import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.core.errors import InputError, suggest, warn, within
from wakeframe.core.parallel import thread_count
from wakeframe.core.parameters import Spec, field_with
from wakeframe.inputs.load_measurements import BY_PERIOD, Item, Measuring, Statistics, period_of
from wakeframe.inputs.load_records import WIND, Record, read_record, require_columns
from wakeframe.interfaces.box import Box
from wakeframe.interfaces.load_model import CHANNELS, LoadModel
from wakeframe.interfaces.plugin import Plugin
from wakeframe.interfaces.turbulence import require_one_case
from wakeframe.interfaces.wake_model import WakeModel
from wakeframe.io.box_files import WRITERS, Inflow
from wakeframe.io.output import file_names, write_csv
from wakeframe.io.source import Source
from wakeframe.io.units import plain_name
from wakeframe.loads.fatigue import WOHLER, statistics, usual_wohler
from wakeframe.loads.periods import (
    LEAST_SHARE,
    Measurements,
    Neighbour,
    Period,
    PeriodsFile,
    wake_class,
)
from wakeframe.loads.response import in_nacelle_frame, load_series
from wakeframe.loads.results import Weibull, gathered
from wakeframe.loads.rotor_winds import RotorWinds
from wakeframe.pieces.inputs import depends_on
from wakeframe.pieces.outcome import own_folder
from wakeframe.pieces.splitting import batches, each
from wakeframe.wake.field.layout import Layout, RotorGrid
from wakeframe.wake.setting import Setting

OFFSETS_AT_ONCE = 8


@attrs.frozen(kw_only=True)
class Simulated(Source):
    """Another code's results. `{name}` in the file's name stands for the manifest's."""

    skip: float = field_with(Spec("s", (0, 1e6)), 0.0)
    """The start-up that is dropped."""

    def of_run(self, stem: str) -> Path:
        return self.file.with_name(self.file.name.replace("{name}", stem))


@attrs.frozen(kw_only=True)
class Loads(Setting):
    periods: Measurements | None = None
    """Files with the measured time series."""
    columns: dict[str, str] = attrs.Factory(dict)
    """For the files of `periods`, our name and the file's header or position."""
    units: dict[str, str] = attrs.Factory(dict)
    """For the files of `periods`, a column and its unit."""
    conditions: dict[str, Period] | PeriodsFile = attrs.Factory(dict)  # type: ignore[assignment]
    """Each period's inflow. A mapping, a table, or the results of `inflow` or `site`."""
    shear: Any = None
    """The power law's exponent. One value, a column's name, or values by pattern of the period's
    name."""
    veer: Any = None
    """In degrees, and given like `shear`."""
    yaw: Any = None
    """In degrees, and given like `shear`."""
    air_density: Any = None
    """In kg/m3, and given like `shear`."""
    direction: Any = None
    """Of the wind in degrees, and given like `shear`."""
    wake: Any = None
    """The periods' class. One name, or names by pattern."""
    neighbour: Neighbour | None = None
    """An equal turbine upwind."""
    model: WakeModel
    """The neighbour's wake."""
    load_model: LoadModel
    """Turns a wind into power and loads."""
    simulated: Simulated | None = None
    """Another code's results, in place of the load model's."""
    export: tuple[Literal["turbsim", "hawc2"], ...] = ()
    """Writes each period's wind for another code."""
    seeds: tuple[int, ...] = (1,)
    """Each period is simulated once for each."""
    grid: RotorGrid = attrs.Factory(RotorGrid)
    """The plane and the time step of the wind."""
    wohler: dict[str, float] = attrs.Factory(dict)
    """Exponents by channel. By default 12 for a blade's and 4 for the rest."""
    spike_threshold: float = field_with(Spec("-", (3, 1e9)), 8.0)
    """Measured samples this many robust deviations from the median are left out."""
    weibull: Weibull = attrs.Factory(Weibull)
    """The distribution of the lifetime's wind speed."""

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if self.periods is None and not self.conditions:
            raise InputError("there is nothing to simulate. Add `periods` or `conditions`.")
        known = [*CHANNELS, *self._options["columns"]]
        for name, exponent in self.wohler.items():
            with within("wohler", name):
                WOHLER.convert(exponent)
                if name not in known and self.load_model.name == "modal":
                    raise InputError(f"no such channel. {suggest(name, known, 'channels')}")
        if self.simulated and "{name}" not in self.simulated.file.name:
            raise InputError("put {name} in it, as in runs/{name}.outb.", "simulated", "file")
        for name, item in self._items.items():
            with within("periods" if self.periods else "conditions", name):
                require_one_case(self.model, self._winds.flow(item.inflow, item.upwind > 0))

    def wake_models(self) -> Mapping[str, WakeModel]:
        return {self.model.name: self.model} if self.neighbour else {}

    def instruments(self) -> Mapping[str, Mapping[str, Plugin]]:
        own = {} if self.simulated else {"load_model": self.load_model}
        return {"Loads": {"turbulence": self.turbulence, **own}}

    def shared_parts(self) -> Mapping[str, Plugin]:
        return {}

    def used_seeds(self) -> tuple[int, ...]:
        return self.seeds

    def outline(self) -> str:
        return f"{len(self._items)} periods x {len(self.seeds)} seeds x {self.duration:g} s"

    def memory(self) -> int:
        return 24 * self._layout.nbytes * min(thread_count(), 4)

    def disk(self) -> int:
        return len(self.export) * len(self._items) * len(self.seeds) * self._layout.nbytes

    def run(self, folder: Path | None) -> xr.Dataset:
        exports, names = folder if self.export else None, list(self._items)
        stems = dict(zip(names, file_names(names), strict=True))
        runs = {
            f"{stems[name]}_seed{seed}": (name, seed) for name, seed in product(stems, self.seeds)
        }
        alike: dict[tuple[Period, int], list[str]] = {}  # a neighbour's offsets share their boxes
        for stem, (name, seed) in runs.items():
            alike.setdefault((self._items[name].inflow, seed), []).append(stem)
        pieces: dict[str, list[str | Path]] = {
            f"{name} with seed {seed}": [*some, *filter(None, map(self._result_file, some))]
            for (_, seed), own in alike.items()
            for name, some in batches(own, OFFSETS_AT_ONCE, lambda stem: runs[stem][0]).items()
        }

        def work(piece: list[str | Path]) -> dict[str, Statistics]:
            # A copy, whose boxes go when the piece ends.
            winds, own = attrs.evolve(self._winds), own_folder(exports)
            stems = [stem for stem in piece if isinstance(stem, str)]
            return {stem: self._predicted(winds, stem, *runs[stem], own) for stem in stems}

        found: dict[str, Statistics] = {}
        for _, some in each(work, pieces, "runs", threaded=True):
            found |= some
        predicted = [found.get(stem, {}) for stem in runs]
        if self.simulated and not any(predicted):
            raise InputError(
                "no run has a file with a known channel. Check it, and `columns`.", "simulated"
            )
        if self.simulated:
            with within("simulated"):
                require_columns(self.simulated, {*WIND, *chain(*predicted)})
        if exports:
            self._write_manifest(runs, exports)
        return self._results(predicted)

    def _predicted(
        self, winds: RotorWinds, stem: str, name: str, seed: int, exports: Path | None
    ) -> Statistics:
        item = self._items[name]
        if exports or not self.simulated:
            wind = winds.of(item.inflow, item.upwind, item.offset, seed)
        if exports:
            self._export(wind, item.inflow, exports, stem)
        if self.simulated:
            return self._read_back(self.simulated, stem)
        if exports and self.machine.structure is None and self.load_model.name == "modal":
            return {}  # only the exports can be had
        turned, density = in_nacelle_frame(wind, item.inflow.yaw), self._density(item.inflow)
        series = load_series(self.machine, turned, self.load_model, air_density=density)
        signals = {str(name): values.values for name, values in series.items()}
        return self._statistics(Record(series["time"].values, signals))

    @property
    def _options(self) -> dict[str, Any]:
        own: dict[str, Any] = {"columns": self.columns, "units": self.units}
        return {key: getattr(self.periods, key, {}) | given for key, given in own.items()}

    @cached_property
    def _layout(self) -> Layout:
        return Layout.of(self.grid, self.machine, self.duration)

    @cached_property
    def _items(self) -> dict[str, Item]:
        given: dict[str, Any] = self.named_conditions if self.conditions else {}
        entries = {key: getattr(self, key) for key in BY_PERIOD}
        items = (
            {
                name: Item(period_of(name, attrs.asdict(one), entries), {}, {})
                for name, one in given.items()
            }
            if not self.periods
            else Measuring(
                files=attrs.evolve(self.periods, **self._options),
                conditions=given,
                entries=entries,
                duration=self.duration,
                spike_threshold=self.spike_threshold,
                fits_tensor=self._winds.takes_tensor,
                statistics=self._statistics,
            ).items()
        )
        if self.neighbour is None:
            return items
        if any(getattr(one, "wake", "") in ("partial", "full") for one in given.values()):
            warn(
                "Some conditions are already waked, and `neighbour` puts its wake on top of them. "
                "Give it the free wind, or remove it."
            )
        with within("neighbour"):
            return {
                label: attrs.evolve(item, upwind=upwind, offset=offset)
                for name, item in items.items()
                for label, upwind, offset in self.neighbour.places(name, item.inflow)
            }

    def _density(self, inflow: Period) -> float:
        return inflow.air_density or self.machine.air_density

    def _wohler(self, channel: str) -> float:
        usual = usual_wohler(channel)
        return {plain_name(k): v for k, v in self.wohler.items()}.get(plain_name(channel), usual)

    def _statistics(self, record: Record) -> Statistics:
        return {
            name: statistics(values, record.duration, self._wohler(name))
            for name, values in record.signals.items()
            if name not in WIND and np.isfinite(values).mean() >= LEAST_SHARE
        }

    @cached_property
    def _winds(self) -> RotorWinds:
        offsets = self.neighbour.offset if self.neighbour else None
        reach = 0.0 if offsets is None else float(np.abs(offsets).max())
        return RotorWinds(self.machine, self._layout, self.turbulence, self.model, reach)

    def _export(self, wind: Box, period: Period, folder: Path, stem: str) -> None:
        inflow = Inflow.of(wind, self._winds.flow(period), self._density(period))
        for kind in set(self.export):
            (folder / kind).mkdir(exist_ok=True)
            WRITERS[kind](inflow, folder / kind, stem)

    def _write_manifest(self, runs: dict[str, tuple[str, int]], folder: Path) -> None:
        endings = {"turbsim": ".bts", "hawc2": ".htc"}
        rows = [
            {"name": stem, "period": name, "seed": seed, "duration": self.duration}
            | {kind: f"{kind}/{stem}{endings[kind]}" for kind in self.export}
            | {
                key: getattr(self._items[name].inflow, key)
                for key in ("speed", "ti", "shear", "yaw")
            }
            | {"air_density": self._density(self._items[name].inflow)}
            for stem, (name, seed) in runs.items()
        ]
        write_csv(pd.DataFrame(rows), folder / "manifest.csv")

    def _result_file(self, stem: str) -> Path | None:
        return self.simulated.of_run(stem) if self.simulated else None

    def _read_back(self, simulated: Simulated, stem: str) -> Statistics:
        depends_on(file := simulated.of_run(stem))
        if not os.path.lexists(file):
            warn("Some runs of the manifest have no file under `simulated`, and are left out.")
            return {}
        record = read_record(simulated.applied_to(file))
        record = record.between(record.seconds[0] + simulated.skip, np.inf)
        if len(record.seconds) < 2:
            raise InputError(f"nothing of {file.name} is left. Skip less.", "simulated", "skip")
        if record.duration < LEAST_SHARE * (self.duration - simulated.skip):
            warn("Some runs under `simulated` ended before half of `duration`, and are left out.")
            return {}
        return self._statistics(record)

    def _results(self, predicted: list[Statistics]) -> xr.Dataset:
        items = list(self._items.values())
        table = pd.DataFrame([attrs.asdict(item.inflow) for item in items], list(self._items))
        table["air_density"] = [self._density(item.inflow) for item in items]
        table["wake"] = [i.inflow.wake or wake_class(i.upwind, i.offset) for i in items]
        if not self._winds.takes_length_scale:
            table["length_scale"] = np.nan
        if self.neighbour:
            table["offset"] = [item.offset for item in items]
        measured, spikes = [item.measured for item in items], [item.spikes for item in items]
        return gathered(table, self.seeds, predicted, measured, spikes, self._wohler, self.weibull)

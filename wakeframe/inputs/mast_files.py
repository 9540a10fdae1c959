"""A mast's files as periods and bins of conditions."""

from functools import partial
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.core.errors import Ambiguous, InputError, warn, within
from wakeframe.core.parameters import Array, Spec, field_with
from wakeframe.core.splitting import batches, each, singly
from wakeframe.core.variables import labelled
from wakeframe.inputs.file_sets import Mast, TimedFiles, in_words
from wakeframe.inputs.reading import pieces, rows
from wakeframe.inputs.winds.conditions import ConditionsFile
from wakeframe.interfaces.study import Analysis
from wakeframe.io.losses import Losses
from wakeframe.io.source import Source
from wakeframe.site import mast
from wakeframe.site.conditions import Condition
from wakeframe.site.flow import LENGTH, SHEAR
from wakeframe.site.mast_stream import PeriodStream
from wakeframe.site.selection import Bins, Filters, stability_classes
from wakeframe.site.sensors import Processing
from wakeframe.site.turbine import Turbine

PIECE_MEMORY = 250e6  # bytes, to parse a few blocks of text


@attrs.frozen(eq=False)
class MastFile:
    about: dict[str, Any]
    failure: InputError | None
    tables: list[pd.DataFrame]  # if it has times of day alone, and so is a record of its own
    repeated: int


@attrs.frozen(kw_only=True)
class MastStatistics(Analysis):
    mast: Mast
    period: float = field_with(Spec("s", (60, 86400)), 600.0)
    height: float | None = field_with(LENGTH, None)
    stability_height: float | None = field_with(LENGTH, None)
    neutral_within: float = field_with(Spec("-", (0, 2), doc="|z/L|"), 0.2)
    processing: Processing = attrs.Factory(Processing)
    filters: Filters = attrs.Factory(Filters)
    bins: Bins = attrs.Factory(Bins)

    def __attrs_post_init__(self) -> None:
        self.mast.check("mast")

    def outline(self) -> str:
        return in_words(self.mast.sizes())

    def memory(self) -> int:
        return int(PIECE_MEMORY)

    def run(self, folder: Path | None) -> xr.Dataset:
        with within("mast"):
            periods, files, repeated = self._read(self.mast.paths())
            if repeated and not files["first"].dropna().is_monotonic_increasing:
                periods, files, repeated = self._read(list(files.sort_values("first").index))
        _announce(files, repeated)

        periods["ti"] = periods["sigma_u"] / periods["speed"].where(periods["speed"] > 0)
        periods["stability"] = stability_classes(
            periods["z_over_l"].to_numpy(), self.neutral_within
        )
        if (periods["obukhov_length"].notna() & periods["z_over_l"].isna()).any():
            warn("The sonic's height is unknown, so there is no stability class. Give `height`.")
        with within("filters"):
            passes = self.filters.passes(periods)
        periods["removed_by"] = np.select([~ok for ok in passes.values()], list(passes), "")
        periods["kept"] = periods["removed_by"] == ""
        removed = [int((periods["removed_by"] == name).sum()) for name in passes]
        if not periods["kept"].any():
            counts = ", ".join(f"{name} {n}" for name, n in zip(passes, removed, strict=True))
            warn(f"No period is left. The filters removed: {counts}.")

        files = files.drop(columns="first").set_axis([path.name for path in files.index])
        results = xr.Dataset(
            _variables(periods, "period", "")
            | _variables(self.bins.of(periods[periods["kept"]]), "bin", "bin_")
            | _variables(files, "file", "file_")
            | {"filter": ("filter", list(passes)), "removed": ("filter", removed)},
            attrs={"period_length": self.period, "repeated_samples": repeated},
        )
        return labelled(results)

    def _read(self, paths: list[Path]) -> tuple[pd.DataFrame, pd.DataFrame, int]:
        """The periods, what became of each file, and the number of repeated samples."""
        dated = self._stream()
        files: dict[Path, MastFile] = {}
        for _, (part, own) in each(
            self._part, batches(paths), "files", split=singly, threaded=True
        ):
            dated.absorb(part)
            files |= own
        failures = [file.failure for file in files.values() if file.failure]
        tables = [table for file in files.values() for table in file.tables]
        if len(failures) == len(files):
            raise failures[0]
        dated.finish()
        if not (tables := _as_table(dated, "") + tables):
            raise InputError("the files hold no readable records. Check their time column.")
        periods = pd.concat(tables)
        repeats = periods.groupby(level=0).cumcount()  # namesakes in different folders
        periods.index = [f"{name} ({n + 1})" if n else name for name, n in repeats.items()]
        about = pd.DataFrame([file.about for file in files.values()], list(files))
        return periods, about, dated.repeated + sum(file.repeated for file in files.values())

    def _part(self, paths: list[Path]) -> tuple[PeriodStream, dict[Path, MastFile]]:
        dated = self._stream(is_part=True)
        return dated, {path: self._file(path, dated) for path in paths}

    def _file(self, path: Path, dated: PeriodStream) -> MastFile:
        undated, about = self._stream(), {"records": 0, "first": pd.NaT, "problem": ""}
        losses, source, failure = Losses(), self.mast.applied_to(path), None
        try:
            with source.blamed():
                for piece in pieces(source):
                    time = piece.variables.get("time")
                    (dated if time is None or time.attrs.get("dated", 1) else undated).add(piece)
                    losses = Losses.total([losses.as_attributes(), piece.attrs])
                    _count(about, time)
                undated.finish()
        except Ambiguous:
            raise
        except InputError as error:
            failure, about["problem"] = error, error.message
        tables = _as_table(undated, path.stem)
        return MastFile(about | losses.as_attributes(), failure, tables, undated.repeated)

    def _stream(self, is_part: bool = False) -> PeriodStream:
        reduce = partial(
            mast.statistics,
            length=self.period,
            how=self.processing,
            height=self.height,
            stability_height=self.stability_height,
        )
        return PeriodStream(round(self.period), reduce, self.mast.timestamps, is_part)


def _count(about: dict[str, Any], time: xr.Variable | None) -> None:
    if time is not None and time.size:
        about["first"] = about["first"] if about["records"] else time.values[0]
        about["records"] += time.size


def _as_table(stream: PeriodStream, stem: str) -> list[pd.DataFrame]:
    """Periods are labelled by their start; undated ones by their file and time of day."""
    if not stream.found:
        return []
    columns = {key: np.concatenate([one[key] for one in stream.found]) for key in stream.found[0]}
    table = pd.DataFrame(columns).sort_values("start")
    labels = table["start"].dt.strftime("%H:%M" if stem else "%Y-%m-%d %H:%M")
    return [table.set_axis(stem + " " + labels if stem else labels)]


def _variables(table: pd.DataFrame, dimension: str, prefix: str) -> dict[str, Any]:
    def plain(values: Any) -> np.ndarray:
        is_text = values.dtype.kind in "OUT" or pd.api.types.is_string_dtype(values.dtype)
        return np.array(values.tolist(), dtype=str) if is_text else values.to_numpy()

    columns = {f"{prefix}{name}": (dimension, plain(table[name])) for name in table.columns}
    return columns | {dimension: (dimension, np.array(list(table.index), dtype=str))}


def _announce(files: pd.DataFrame, repeated: int) -> None:
    if len(skipped := files[files["problem"] != ""]):
        warn(
            f"{len(skipped)} of {len(files)} files could not be read to the end. The first is "
            f"{skipped.index[0].name}: {skipped['problem'].iloc[0]}"
        )
    total = Losses.total(files.to_dict("records"))
    if len(files) > 1:
        total.damaged_lines = ""  # the report lists them by file
    if message := total.message(files.index[0].name if len(files) == 1 else "The mast's files"):
        warn(message)
    if repeated:
        warn(f"{repeated} record(s) repeat a time, or come after their period, and were left out.")


@attrs.frozen(kw_only=True)
class InflowFiles(TimedFiles):
    """A mast's or a profiler's records, or the results of a `site` study."""

    shear: float | None = field_with(SHEAR, None)
    """For the periods that have none."""

    def periods(self, turbine: Turbine) -> tuple[Array, float, list[Condition]]:
        """The starts in rising seconds, their length, and the conditions at the hub."""
        path = self.paths()[0]
        site = (
            rows(Source(file=path)) if Source(file=path).is_netcdf and len(self.file) == 1 else None
        )
        if site is None or site.attrs.get("study") != "site":
            site = MastStatistics(mast=self, height=turbine.hub_height).run(None)
        site = site.isel(period=site["kept"].values)
        reader = ConditionsFile(file=path, use="periods", shear=self.shear)
        conditions = list(reader.conditions(turbine, site).values())
        starts = self.seconds(site["start"].values)
        order = np.argsort(starts)[: np.isfinite(starts).sum()]
        return starts[order], float(site.attrs["period_length"]), [conditions[i] for i in order]

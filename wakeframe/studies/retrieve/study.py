"""The `retrieve` study: from a folder of lidar files to wakes."""

from collections.abc import Mapping
from pathlib import Path

import attrs
import numpy as np
import xarray as xr

from wakeframe.core.errors import InputError, within
from wakeframe.core.variables import labelled
from wakeframe.inputs.reading import TurbineEntry
from wakeframe.inputs.scada import TimedFiles, read_scada
from wakeframe.inputs.scan_files import ScanFiles
from wakeframe.interfaces.lidar import Lidar
from wakeframe.interfaces.plugin import Plugin
from wakeframe.interfaces.study import Study
from wakeframe.interfaces.wake_model import WakeModel
from wakeframe.lidar.periods import Inflow, InflowFiles
from wakeframe.lidar.retrieval.campaign import Campaign, Yield
from wakeframe.lidar.retrieval.results import MEANINGS, results_of
from wakeframe.lidar.retrieval.retrieving import Retrieving
from wakeframe.pieces.splitting import batches, each, singly
from wakeframe.site.conditions import Condition

FILE_MEMORY = 20  # times a file's size, for the few that are open at once


@attrs.frozen(kw_only=True)
class Retrieve(Study, Retrieving):
    turbine: TurbineEntry
    """The turbine whose wake is scanned."""
    lidar: Lidar
    """Its mounting. The pattern comes from the files."""
    scans: TimedFiles
    """The lidar's files."""
    inflow: Condition | InflowFiles
    """One condition; or a mast's or a profiler's files, or the results of a `site` study."""
    scada: tuple[TimedFiles, ...] = ()
    """Files with the turbine's directions and state of operation."""

    def __attrs_post_init__(self) -> None:
        with within("turbine"):
            turbine = self.turbine.loaded
        self.check(turbine)
        entries = [
            ("scans", self.scans),
            ("inflow", self.inflow),
            *(("scada", one) for one in self.scada),
        ]
        for key, entry in entries:
            with within(key):
                if isinstance(entry, TimedFiles) and not len(entry.paths()):
                    raise InputError("this is empty. Give one or more files.")
                if isinstance(entry, TimedFiles):
                    entry.seconds(np.array([0], "datetime64[ns]"))  # checks the zone
        if self.models or self.induction:
            with within("turbine"):
                _ = getattr(self.inflow, "ct", None) or turbine.ct(0)

    def wake_models(self) -> Mapping[str, WakeModel]:
        return self.models

    def instruments(self) -> Mapping[str, Mapping[str, Plugin]]:
        return {self.lidar.name: {"lidar": self.lidar, **self.own_parts()}}

    def outline(self) -> str:
        paths = self.scans.paths()
        return f"{len(paths)} file(s) of {sum(p.stat().st_size for p in paths) / 1e6:.1f} MB"

    def memory(self) -> int:
        largest = max(path.stat().st_size for path in self.scans.paths())
        return FILE_MEMORY * largest + self.cell_memory(self.turbine.loaded) * (
            30 if self.bins else 2
        )

    def run(self, folder: Path | None) -> xr.Dataset:
        turbine = self.turbine.loaded
        with within("scada"):
            scada = read_scada(self.scada)
        if isinstance(self.inflow, Condition):
            inflow = Inflow([self.inflow], scada)
        else:
            with within("inflow"):
                starts, length, conditions = self.inflow.periods(turbine)
            inflow = Inflow(conditions, scada, starts, length)
        results = retrieved(self.campaign(turbine, self.lidar, inflow), self.scans)
        return labelled(self.scored(results, turbine), MEANINGS)


def retrieved(empty: Campaign, scans: TimedFiles) -> xr.Dataset:
    def reduced(paths: list[Path]) -> tuple[Yield, ScanFiles, dict[Path, int]]:
        part, own = empty.afresh(), ScanFiles(scans)
        counts = {
            path: part.add(data, scans.seconds(data.variables["time"].values))
            for path, data in own.each(paths)
        }
        return part.detached(), own, counts

    campaign, files = empty.afresh(), ScanFiles(scans)
    counts: dict[Path, int] = {}
    for _, (part, own, own_counts) in each(reduced, batches(scans.paths()), "files", split=singly):
        campaign.absorb(part)
        files.absorb(own)
        counts |= own_counts
    if not campaign.records:
        raise files.error("the files hold no whole sweep.")
    per_file = files.reported(scans=counts)
    return results_of(campaign).assign(per_file)

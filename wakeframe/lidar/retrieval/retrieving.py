"""The keys that say how scans are turned into a wake, real or virtual."""

from collections.abc import Mapping

import attrs
import numpy as np
import xarray as xr

from wakeframe.core.errors import InputError, warn, within
from wakeframe.core.parameters import Array, Spec, field_with
from wakeframe.inference.scoring import Scorecard
from wakeframe.inputs.observations import retrieved_points
from wakeframe.interfaces.induction import InductionModel
from wakeframe.interfaces.lidar import Lidar
from wakeframe.interfaces.plugin import Plugin
from wakeframe.interfaces.wake_model import DISTANCE, WakeModel
from wakeframe.interfaces.wake_tracker import WakeTracker
from wakeframe.lidar.filters import ONE_BIN, ScanBins, ScanFilters
from wakeframe.lidar.periods import Inflow
from wakeframe.lidar.retrieval.campaign import Campaign
from wakeframe.lidar.retrieval.gridding import Cells
from wakeframe.lidar.retrieval.scans import Retrieval
from wakeframe.registry.building import Builder
from wakeframe.registry.catalogue import current
from wakeframe.site.conditions import flow_of
from wakeframe.site.turbine import Turbine
from wakeframe.wake.field.sampler import ROTORS, all_rotors
from wakeframe.wake.setting import ConditionsFile, check_axis
from wakeframe.wake.sweeps import checked_sweeps

BYTES_PER_CELL = 600  # for one bin and distance: the sums in three frames, and the results


@attrs.frozen(kw_only=True, slots=False)
class Retrieving:
    distances: Array = field_with(Spec("rotor diameters", (0.1, DISTANCE.range[1])))
    """Where the wake is retrieved, downwind of the rotor."""
    tracker: WakeTracker | None = None
    """Finds the wake's centre. By default the Gaussian that suits the scans."""
    filters: ScanFilters = attrs.Factory(ScanFilters)
    """Which gates, scans and periods are kept."""
    bins: ScanBins | None = None
    """How the periods are sorted. Without it there is one bin."""
    induction: InductionModel | None = None
    """The slow-down ahead of a rotor, which is divided out."""
    rotors: Array | None = field_with(ROTORS, None)
    """Equal rotors that slow the wind too, as [[downwind, left], ...]."""
    resolution: float = field_with(Spec("rotor diameters", (0.005, 0.5)), 0.0625)
    """The spacing of the grid that scans are put on."""
    models: dict[str, WakeModel] = attrs.Factory(dict)
    """Wake models to rank on the retrieved deficits."""

    def check(self, turbine: Turbine) -> None:
        check_axis(np.atleast_1d(self.distances), "distances")
        with within("rotors"):
            all_rotors(self.rotors, turbine.diameter)
        if self.models:
            checked_sweeps(self.models)

    def cells(self, turbine: Turbine) -> Cells:
        sizes = turbine.diameter * np.array([np.max(self.distances), self.resolution])
        return Cells.around(turbine.diameter, turbine.hub_height, *sizes)

    def cell_memory(self, turbine: Turbine) -> int:
        return BYTES_PER_CELL * np.size(self.distances) * int(np.prod(self.cells(turbine).shape))

    def own_parts(self) -> Mapping[str, Plugin]:
        parts = {"tracker": self.tracker, "induction": self.induction}
        return {role: part for role, part in parts.items() if part is not None}

    def campaign(self, turbine: Turbine, lidar: Lidar, inflow: Inflow) -> Campaign:
        line, plane = (
            Builder(current()).plugin(WakeTracker, self.tracker or f"gaussian-{n}d") for n in (1, 2)
        )
        retrieval = Retrieval(
            lidar=lidar,
            cells=self.cells(turbine),
            stations=turbine.diameter * np.atleast_1d(self.distances),
            trackers=(line, plane),
            induction=self.induction,
            rotors=all_rotors(self.rotors, turbine.diameter),
        )
        keys = {"filters": self.filters.completed(), "binning": self.bins or ONE_BIN}
        return Campaign(retrieval=retrieval, turbine=turbine, inflow=inflow, **keys)  # type: ignore[arg-type]

    def scored(self, results: xr.Dataset, turbine: Turbine) -> xr.Dataset:
        """With the models' deficits at the retrieved points, and their errors."""
        if "condition" not in results.dims or results["centre_y"].isnull().all():
            counts = dict(zip(*np.unique(results["reason"], return_counts=True), strict=True))
            reasons = ", ".join(f"{reason} {count}" for reason, count in counts.items() if reason)
            warn(
                f"No wake was found, or no bin is left ({reasons}). Check the lidar's "
                "`downwind_azimuth`, the `distances`, the clocks and the `filters`."
            )
            return results
        if not self.models:
            return results
        conditions = ConditionsFile.unfiled().conditions(turbine, results)
        sets = {
            label: points
            for label in conditions
            if len((points := retrieved_points(results, label, label, None, "deficit")).value)
        }
        if not sets:
            raise InputError("no retrieved point is left to score the models on.", "models")
        scorecard = Scorecard(
            sets, {label: flow_of(turbine, [conditions[label]]) for label in sets}
        )
        sweeps = checked_sweeps(self.models)
        rows = (
            xr.concat([one for _, one in scorecard.predictions(sweep, conditions)], "point")
            for sweep in sweeps
        )
        predicted = xr.concat(list(rows), "model")
        labels = [label for sweep in sweeps for label in sweep.labels]
        return scorecard.scored(results.merge(predicted).assign_coords(model=labels))

"""The `inflow` study: each 10-minute period's wind from a lidar or a mast, and its wake class."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.core.errors import InputError, warn, within
from wakeframe.core.parameters import Array, Spec, field_with
from wakeframe.inputs.lidar_periods import LidarPeriods, Reduced
from wakeframe.inputs.reading import TurbineEntry
from wakeframe.inputs.scada import Series, TimedFiles, read_scada
from wakeframe.inputs.scan_files import ScanFiles
from wakeframe.interfaces.induction import InductionModel
from wakeframe.interfaces.lidar import Lidar
from wakeframe.interfaces.plugin import Plugin
from wakeframe.interfaces.study import Study
from wakeframe.lidar.geometry import WEST
from wakeframe.lidar.inflow.beam_spectra import LENGTH_SCALES, BeamSpectra
from wakeframe.lidar.inflow.filters import InflowFilters
from wakeframe.lidar.inflow.fluctuations import fit_length_scale
from wakeframe.lidar.inflow.reconstruction import Reconstruction
from wakeframe.lidar.inflow.results import COLUMNS, classes_of, profiles_of, results_of
from wakeframe.lidar.inflow.wakes import WakeDetection
from wakeframe.lidar.periods import PERIOD, InflowFiles
from wakeframe.registry.building import Builder
from wakeframe.registry.catalogue import current
from wakeframe.site.angles import difference
from wakeframe.site.conditions import gathered
from wakeframe.studies.retrieve.study import FILE_MEMORY

FROM_MAST = ("speed", "ti", "shear", "veer", "direction")


@attrs.frozen(kw_only=True)
class InflowStudy(Study):
    turbine: TurbineEntry
    """Its size. Its `ct` gives the induction where the beams cannot."""
    lidar: Lidar | None = None
    """Its mounting and probe. The pattern comes from the files."""
    scans: TimedFiles | None = None
    """The lidar's files, in any order."""
    mast: InflowFiles | None = None
    """A mast's or a profiler's files, or the results of a `site` study."""
    scada: tuple[TimedFiles, ...] = ()
    """Files with the turbine's directions and state of operation."""
    distances: Array = field_with(Spec("rotor diameters", (0, 100)), (0.25, 5.0))
    """The nearest and the farthest gates of a nacelle lidar, upwind."""
    induction: InductionModel = attrs.Factory(
        lambda: Builder(current()).plugin(InductionModel, "troldborg")
    )
    """The shape of the slow-down ahead of the rotor. Its strength is fitted."""
    gamma: float = field_with(Spec("-", (0, 10), doc="Mann's anisotropy"), 3.9)
    """Mann's anisotropy."""
    length_scale: float | None = field_with(Spec("m", (1, LENGTH_SCALES[-1])), None)
    """Mann's length scale for all periods. By default it is fitted."""
    wakes: WakeDetection = attrs.Factory(WakeDetection)
    """How free wind is told from partial and full wake."""
    filters: InflowFilters = attrs.Factory(InflowFilters)
    """Which gates and periods are kept."""

    def __attrs_post_init__(self) -> None:
        with within("turbine"):
            _ = self.turbine.loaded
        if (self.lidar is None) != (self.scans is None) or not (self.scans or self.mast):
            raise InputError("an inflow needs a `lidar` and its `scans`, or a `mast`. Add them.")
        if np.shape(self.distances) != (2,) or self.distances[0] >= self.distances[1]:
            raise InputError(
                "expected the nearest and the farthest, as in [0.3, 2.5].", "distances"
            )
        entries = [("scans", self.scans), ("mast", self.mast), *(("scada", s) for s in self.scada)]
        for key, entry in entries:
            with within(key):
                if entry and not entry.paths():
                    raise InputError("this is empty. Give one or more files.")
                if entry:
                    entry.seconds(np.array([0], "datetime64[ns]"))  # checks the zone

    def instruments(self) -> Mapping[str, Mapping[str, Plugin]]:
        if self.lidar is None:
            return {}
        slowing = {"induction": self.induction} if self.lidar.mount == "nacelle" else {}
        return {self.lidar.name: {"lidar": self.lidar, **slowing}}

    def outline(self) -> str:
        sizes = self._file_sizes()
        return f"{len(sizes)} file(s) of {sum(sizes) / 1e6:.1f} MB"

    def memory(self) -> int:
        return FILE_MEMORY * max(self._file_sizes())

    def _file_sizes(self) -> list[int]:
        return [p.stat().st_size for one in (self.scans, self.mast) if one for p in one.paths()]

    def run(self, folder: Path | None) -> xr.Dataset:
        with within("scada"):
            scada = read_scada(self.scada)
        reduced, extras = self._from_lidar(self.lidar, self.scans) if self.lidar else ({}, {})
        mast = self._from_mast()
        periods = self._table(reduced, mast, scada)
        with within("wakes"):
            classes, limits = self.wakes.classes(periods)
        if len(waked := periods.index[np.isin(classes["wake"], ["partial", "full"])]):
            reduced |= {start: reduced[start].if_waked or reduced[start] for start in waked}
            periods = self._table(reduced, mast, scada)
        periods = periods.assign(**classes)
        if reduced:
            extras |= self._add_turbulence(periods, reduced) | profiles_of(list(reduced.values()))
        else:  # one point cannot tell how much of a rotor a wake covers
            periods["wake"] = periods["mast_wake"].replace("waked", "full")
            periods["length_scale"] = self.length_scale or np.nan
        notes = Counter(note for one in reduced.values() for note in one.notes)
        for note, count in notes.items():
            warn(f"In {count} of {len(periods)} period(s): {note}")
        if not periods["kept"].any():
            counts = ", ".join(f"{k} {n}" for k, n in Counter(periods["removed_by"]).items())
            warn(f"No period is kept. The filters removed: {counts}.")
        return results_of(periods, limits, extras).assign_attrs(gamma=self.gamma)

    def _from_lidar(
        self, lidar: Lidar, scans: TimedFiles | None
    ) -> tuple[dict[float, Reduced], dict[str, Any]]:
        assert scans is not None
        turbine, files = self.turbine.loaded, ScanFiles(scans)
        stream = LidarPeriods(
            scans=scans,
            reconstruction=Reconstruction(lidar=lidar, turbine=turbine, induction=self.induction),
            spectra=BeamSpectra(lidar, self.gamma),
            filters=self.filters.completed(),
            upwind=turbine.diameter * np.asarray(self.distances),
            wake_distance=turbine.diameter * self.wakes.distance,
            expects_wakes=self.wakes.is_wanted,
        )
        found, rays = stream.read(files)
        if not rays:
            raise files.error("the files hold no beams.")
        if not found:
            raise InputError(
                "no beam points into the air above this lidar on the ground. Check its `mount`."
                if lidar.mount == "ground"
                else f"no gate lies {self.distances[0]:g} to {self.distances[1]:g} D upwind of the "
                "rotor. Check `distances`, the `mount`, and `downwind_azimuth`, which is 180 if "
                "the instrument's azimuth 0 looks upwind.",
                "lidar",
            )
        gates = dict(stream.gates)
        counts = {
            "gates": gates.pop("all"),
            "cause": list(gates),
            "gates_removed": ("cause", list(gates.values())),
        }
        return found, counts | files.reported(rays=rays)

    def _from_mast(self) -> pd.DataFrame:
        """On the intervals of its periods."""
        if self.mast is None:
            return pd.DataFrame(columns=FROM_MAST, dtype=float)
        with within("mast"):
            starts, length, conditions = self.mast.periods(self.turbine.loaded)
        spans = pd.IntervalIndex.from_arrays(starts, starts + length, "left")
        table = pd.DataFrame({key: gathered(conditions, key) for key in FROM_MAST}, spans)
        if spans.is_overlapping:
            raise InputError("two of its periods cover one time. Give files with dates.", "mast")
        unmeasured = [key for key in ("shear", "veer") if not table[key].any()]
        return table.assign(**dict.fromkeys(unmeasured, np.nan))

    def _table(
        self, reduced: dict[float, Reduced], mast: pd.DataFrame, scada: dict[str, Series]
    ) -> pd.DataFrame:
        """A row for each start, filtered, with the TI that the probe volume leaves."""
        if reduced:
            periods = pd.DataFrame([one.values for one in reduced.values()], list(reduced))
            mast = mast.reindex(periods.index + PERIOD / 2).set_axis(periods.index)
            if self.mast and mast["speed"].isna().all():
                warn("The mast has no period at the lidar's times. Check the clocks.")
        else:
            mast = mast.set_axis(mast.index.left)
            periods = mast.assign(availability=1.0, sigma_u=mast["ti"] * mast["speed"])
        periods = periods.join(mast.add_prefix("mast_")).reindex(columns=COLUMNS)
        periods["note"] = [" ".join(one.notes) for one in reduced.values()] or ""
        for start, one in reduced.items():
            if one.turbulence:
                periods.loc[start, "sigma_u_filtered"] = one.turbulence.filtered
                periods.loc[start, "sigma_u_unfiltered"] = one.turbulence.unfiltered
                periods.loc[start, "ti"] = one.turbulence.filtered / one.values["speed"]

        vane, nacelle = (
            pd.Series(
                [scada[key].mean(s, s + PERIOD) if key in scada else np.nan for s in periods.index],
                periods.index,
            )
            for key in ("direction", "nacelle")
        )
        if self.lidar and self.lidar.mount == "nacelle":
            # Without the fitted yaw, which a partial wake would turn into a free sector.
            direction = vane.fillna(mast["direction"]).fillna(nacelle)
        else:
            direction = WEST + periods["yaw"] if self.lidar else mast["direction"].fillna(vane)
            periods["direction_error"] = periods["yaw_error"]
            periods["yaw"] = difference(direction.to_numpy(), nacelle.to_numpy())
            periods["yaw_error"] = periods["yaw_error"].where(nacelle.notna())
        periods["direction"] = direction % 360
        removed_by = self.filters.reasons(periods, scada)
        return periods.assign(kept=removed_by == "", removed_by=removed_by)

    def _add_turbulence(
        self, periods: pd.DataFrame, reduced: dict[float, Reduced]
    ) -> dict[str, Any]:
        """Fits each class's length scale, and corrects its periods. Returns the fits."""
        usual = 0.8 * min(0.7 * self.turbine.loaded.hub_height, 42)  # IEC 61400-1
        fits = {}
        for wake, own in periods.groupby("wake"):
            found = {s: one for s in own.index if (one := reduced[s].turbulence)}
            kept = [one.structure for s, one in found.items() if own["kept"][s]]
            name = str(wake) or "unclassed"
            fitted, curves = fit_length_scale(kept)
            if kept:
                fits[name] = (len(kept), fitted, *curves)
            if np.isnan(length := self.length_scale or fitted) and kept:
                warn(
                    f"The beams do not determine the length scale of the {name} periods, so their "
                    f"turbulence is corrected with {usual:.3g} m. Give `length_scale` to set it."
                )
            periods.loc[own.index, "length_scale"] = length
            for start, one in found.items():
                periods.loc[start, "sigma_u_corrected"] = one.corrected(
                    usual if np.isnan(length) else length
                )
        periods["sigma_u"] = periods["sigma_u_unfiltered"].fillna(periods["sigma_u_corrected"])
        periods["ti"] = periods["sigma_u"] / periods["speed"]
        impossible = periods["kept"] & (periods["ti"] > 1)
        periods.loc[impossible, ["kept", "removed_by"]] = False, "turbulence"
        return classes_of(fits)

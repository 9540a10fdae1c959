"""The periods of a lidar, a mast and a turbine in one table: filtered, classed and corrected."""

from collections import Counter
from typing import Any

import attrs
import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.core.errors import InputError, warn, within
from wakeframe.core.parameters import Spec, field_with, specs
from wakeframe.interfaces.lidar import Lidar
from wakeframe.lidar.filters import ScanFilters
from wakeframe.lidar.geometry import WEST
from wakeframe.lidar.inflow.beam_spectra import LENGTH_SCALES
from wakeframe.lidar.inflow.fluctuations import fit_length_scale
from wakeframe.lidar.inflow.results import COLUMNS, Reduced, classes_of, profiles_of, results_of
from wakeframe.lidar.inflow.wakes import WakeDetection
from wakeframe.lidar.periods import PERIOD, ScanInflow, Series
from wakeframe.site.angles import difference
from wakeframe.site.conditions import Condition
from wakeframe.site.turbine import Turbine

LIMITED = ("speed", "ti", "veer", "yaw")  # beyond a condition's range, the fit has failed


@attrs.frozen(kw_only=True)
class InflowFilters(ScanFilters):
    availability: float = field_with(Spec("fraction", (0, 1)), 0.5)
    """The least share of a period's minutes with rays, times that of valid gates."""

    def reasons(self, periods: pd.DataFrame, scada: dict[str, Series]) -> pd.Series:
        """The first filter that removes each period, or ''."""
        known = periods[[*LIMITED, "direction"]].fillna({"veer": 0, "yaw": 0})
        possible = [known[key].between(*specs(Condition)[key].range) for key in LIMITED]
        undirected = known["direction"].isna() & (self.sectors is not None)
        tests = {
            "availability": periods["availability"] < self.availability - 1e-9,
            "no inflow": known["speed"].isna(),
            "turbulence": ~possible[1],
            "implausible": ~np.all(possible, axis=0),
            "sector": undirected,
        }
        if undirected.all():
            message = "the wind's direction is unknown. Give it in `scada` or `mast`."
            raise InputError(message, "filters", "sectors")
        reasons = pd.Series(np.select(list(tests.values()), list(tests), ""), periods.index, object)
        left = known[reasons == ""]
        conditions = [Condition(**row.dropna()) for _, row in left.iterrows()]
        # The angles are settled, so only the records of operation are passed on.
        operation = {k: v for k, v in scada.items() if k in ("power", "rotor_speed", "state")}
        inflow, filters = ScanInflow(conditions, operation, left.index.to_numpy()), self.completed()
        for start in left.index:
            reasons[start] = filters.reason(inflow.period_at(start), 0, np.inf)
        return reasons


@attrs.frozen(kw_only=True)
class InflowPeriods:
    turbine: Turbine
    lidar: Lidar | None = None
    gamma: float = field_with(Spec("-", (0, 10), doc="Mann's anisotropy"), 3.9)
    length_scale: float | None = field_with(Spec("m", (1, LENGTH_SCALES[-1])), None)
    wakes: WakeDetection = attrs.Factory(WakeDetection)
    filters: InflowFilters = attrs.Factory(InflowFilters)

    def results(
        self,
        reduced: dict[float, Reduced],
        extras: dict[str, Any],
        mast: pd.DataFrame,
        scada: dict[str, Series],
    ) -> xr.Dataset:
        """From the lidar's periods by their starts, and further variables of its files."""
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

    def _table(
        self, reduced: dict[float, Reduced], mast: pd.DataFrame, scada: dict[str, Series]
    ) -> pd.DataFrame:
        """A row for each start, filtered, with the TI that the probe volume leaves."""
        if reduced:
            periods = pd.DataFrame([one.values for one in reduced.values()], list(reduced))
            has_mast = not mast.empty
            mast = mast.reindex(periods.index + PERIOD / 2).set_axis(periods.index)
            if has_mast and mast["speed"].isna().all():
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

        def means(key: str) -> list[float]:
            return [scada[key].mean(start, start + PERIOD) for start in periods.index]

        vane, nacelle = (
            pd.Series(means(key) if key in scada else np.nan, periods.index)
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
        usual = 0.8 * min(0.7 * self.turbine.hub_height, 42)  # IEC 61400-1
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
            used = usual if np.isnan(length) else length
            for start, one in found.items():
                periods.loc[start, "sigma_u_corrected"] = one.corrected(used)
        periods["sigma_u"] = periods["sigma_u_unfiltered"].fillna(periods["sigma_u_corrected"])
        periods["ti"] = periods["sigma_u"] / periods["speed"]
        impossible = periods["kept"] & (periods["ti"] > 1)
        periods.loc[impossible, ["kept", "removed_by"]] = False, "turbulence"
        return classes_of(fits)

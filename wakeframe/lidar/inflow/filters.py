"""Which periods of an inflow are kept."""

import attrs
import numpy as np
import pandas as pd

from wakeframe.core.errors import InputError
from wakeframe.core.parameters import Spec, field_with, specs
from wakeframe.lidar.filters import ScanFilters
from wakeframe.lidar.periods import Inflow, Series
from wakeframe.site.conditions import Condition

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
            raise InputError(
                "the wind's direction is unknown. Give it in `scada` or `mast`.",
                "filters",
                "sectors",
            )
        reasons = pd.Series(np.select(list(tests.values()), list(tests), ""), periods.index, object)
        left = known[reasons == ""]
        conditions = [Condition(**row.dropna()) for _, row in left.iterrows()]
        # The angles are settled, so only the records of operation are passed on.
        operation = {k: v for k, v in scada.items() if k in ("power", "rotor_speed", "state")}
        inflow, filters = Inflow(conditions, operation, left.index.to_numpy()), self.completed()
        for start in left.index:
            reasons[start] = filters.reason(inflow.period_at(start), 0, np.inf)
        return reasons

"""The thresholds of a wake, given or fitted, and the classes of periods that they make."""

from typing import Any

import attrs
import numpy as np
import pandas as pd

from wakeframe.core.errors import InputError, warn
from wakeframe.core.parameters import Array, Spec, field_with
from wakeframe.lidar.inflow import wake_detection as detection
from wakeframe.site.angles import in_sector
from wakeframe.site.flow import SHEAR, TI


@attrs.frozen(kw_only=True)
class WakeDetection:
    """A threshold that is not given is fitted to the kept periods in the free sectors."""

    free_sectors: Array | None = field_with(Spec("degrees", (-360, 360)), None)
    """Pairs of directions without a wake. Thresholds that are not given are fitted there."""
    distance: float = field_with(Spec("rotor diameters", (0.05, 50)), 1.3)
    """Of the gates that are tested, upwind."""
    ti: float | None = field_with(TI, None)
    """A wake is full if both sides' TI exceed this."""
    ti_difference: float | None = field_with(Spec("-", (0, 2)), None)
    """A wake is partial if the sides' TI differ by more than this share of their mean."""
    mast_ti: float | None = field_with(TI, None)
    """A mast is waked if its TI is above this."""
    mast_shear: float | None = field_with(SHEAR, None)
    """A mast is waked if its shear is below this."""

    def __attrs_post_init__(self) -> None:
        if self.free_sectors is not None and np.shape(self.free_sectors)[-1:] != (2,):
            raise InputError("expected pairs of directions, as in [[97, 220]].", "free_sectors")
        if self.free_sectors is None and (self.ti is None) != (self.ti_difference is None):
            raise InputError("give both `ti` and `ti_difference`, or `free_sectors` to fit them.")

    @property
    def is_wanted(self) -> bool:
        return any(one is not None for one in (self.free_sectors, self.ti, self.mast_ti))

    def classes(self, periods: pd.DataFrame) -> tuple[dict[str, Any], dict[str, float]]:
        """The columns with each period's classes and their signs, and the thresholds."""
        left, right, mast_ti, mast_shear = (
            periods[key].to_numpy() for key in ("ti_left", "ti_right", "mast_ti", "mast_shear")
        )
        free, difference = self._free(periods), detection.relative_difference(left, right)
        fitted = {
            "ti": detection.log_normal_limit(np.append(left, right)[np.tile(free, 2)]),
            "ti_difference": np.abs(detection.normal_limits(difference[free])).max(),
            "mast_ti": detection.log_normal_limit(mast_ti[free]),
            "mast_shear": detection.normal_limits(mast_shear[free])[0],
        }
        limits = {k: v if getattr(self, k) is None else getattr(self, k) for k, v in fitted.items()}
        wake, side = detection.lidar_classes(left, right, limits["ti"], limits["ti_difference"])
        at_mast = detection.mast_classes(
            mast_ti, mast_shear, limits["mast_ti"], limits["mast_shear"]
        )
        if self.is_wanted and not (wake != "").any() and not (at_mast != "").any():
            warn(self._why_unknown(difference, mast_ti, free))
        signs = {"ti_left": left, "ti_right": right, "ti_difference": difference}
        return signs | {"wake": wake, "wake_side": side, "mast_wake": at_mast}, limits

    def _free(self, periods: pd.DataFrame) -> np.ndarray:
        if self.free_sectors is None:
            return np.zeros(len(periods), bool)
        direction = periods["direction"].to_numpy()
        if np.isnan(direction).all() and periods["kept"].any():
            raise InputError(
                "the wind's direction is unknown. Add `scada` with a nacelle or wind direction for "
                "these times, or a `mast`; or give the thresholds instead.",
                "free_sectors",
            )
        inside = [in_sector(direction, *pair) for pair in self.free_sectors.reshape(-1, 2)]
        return np.any(inside, axis=0) & periods["kept"].to_numpy()

    def _why_unknown(self, difference: Array, mast_ti: Array, free: np.ndarray) -> str:
        has_sides, has_mast = np.isfinite(difference).any(), np.isfinite(mast_ti).any()
        if not has_sides and not has_mast:
            return (
                "Wakes cannot be detected: that needs the turbulence of a nacelle lidar's beams on "
                "both sides, or a `mast`."
            )
        if self.free_sectors is None:
            keys = "`ti` and `ti_difference`" if has_sides else "`mast_ti`"
            return f"Wakes cannot be detected without thresholds. Give {keys} in `wakes`."
        return (
            f"Wakes cannot be detected: {free.sum()} kept period(s) lie in the free sectors, and a "
            f"threshold needs {detection.LEAST_FREE}. Widen them, or give the thresholds."
        )

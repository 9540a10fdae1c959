"""The WakeTracker slot."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from wakeframe.core.parameters import Array, Value
from wakeframe.interfaces.plugin import Plugin, calling


@attrs.frozen(eq=False, kw_only=True)
class Track:
    """The centre in each plane, in rotor radii from the hub. z is NaN if it was not looked for.

    rejected: for each reason in a few words, the planes that it applies to.
    """

    y: Array
    z: Value = np.nan
    rejected: Mapping[str, Any] = attrs.Factory(dict)


class WakeTracker(Plugin):
    """Decides where the wake's centre is in a measured plane. Its parameters are single numbers."""

    @abstractmethod
    def track(self, deficit: Array, y: Array, z: Array) -> Track:
        """deficit: (planes, y, z), NaN where nothing was measured; a line scan fills one z.

        y and z are evenly spaced, in rotor radii from the hub.
        """


def tracked(tracker: WakeTracker, deficit: Array, y: Array, z: Array) -> tuple[Array, np.ndarray]:
    """y and z on (2, planes), and for each plane why it was rejected, or ''."""
    centre, reason = np.full((2, len(deficit)), np.nan), np.full(len(deficit), "no data", object)
    enough = np.isfinite(deficit).sum(axis=(1, 2)) >= 4
    if enough.any():
        with calling(tracker, "track"), np.errstate(divide="ignore", invalid="ignore"):
            found = tracker.track(deficit[enough], y, z)
            centre[0, enough], centre[1, enough] = found.y, found.z
            rules = {**found.rejected, "no centre": ~np.isfinite(found.y)}
            applies = [np.asarray(one, bool) for one in rules.values()]
            reason[enough] = np.select(applies, list(rules), "")
    return np.where(reason == "", centre, np.nan), reason

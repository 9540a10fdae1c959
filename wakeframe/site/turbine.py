"""The turbine of a case."""

import attrs

from wakeframe.parameters import field_with
from wakeframe.site.flow import CT, LENGTH, check_ground_clearance


@attrs.frozen(kw_only=True)
class Turbine:
    diameter: float = field_with(LENGTH)
    hub_height: float = field_with(LENGTH)
    ct: float | None = field_with(CT, None)

    def __attrs_post_init__(self) -> None:
        check_ground_clearance(self.diameter, self.hub_height)

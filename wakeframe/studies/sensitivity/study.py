"""The keys of the `sensitivity` study."""

from wakeframe.api.propagation import plan_sensitivity
from wakeframe.inference.propagation import Sensitivity
from wakeframe.studies.base import keys_for
from wakeframe.studies.shared_keys import PropagationKeys
from wakeframe.wake.setting import Turbulent


@keys_for(Sensitivity, Turbulent)
class SensitivityStudy(PropagationKeys):
    """Which parameters the uncertainty of an output comes from."""

    name = "sensitivity"
    plan = plan_sensitivity

    groups: dict[str, tuple[str, ...]]
    """Lists of parameters that get one index, under names of your choice."""
    second_order: bool
    """Whether pairs of parameters get indices too."""

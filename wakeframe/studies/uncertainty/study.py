"""The keys of the `uncertainty` study."""

import wakeframe as wf
from wakeframe.api.propagation import plan_uncertainty
from wakeframe.inference.uncertainty import Uncertainty
from wakeframe.studies.base import keys_for
from wakeframe.studies.shared_keys import PropagationKeys
from wakeframe.wake.setting import Turbulent


@keys_for(Uncertainty, Turbulent)
class UncertaintyStudy(PropagationKeys):
    """Error bars on a wake or on a farm's energy, from uncertain parameters."""

    name = "uncertainty"
    plan = plan_uncertainty

    y: wf.Array | None
    """Points across the wake, to the left, for the bands of its profiles."""

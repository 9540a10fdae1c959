"""The keys of the `compare` study."""

from wakeframe.api.wakes import plan_comparison
from wakeframe.core.parameters import Array
from wakeframe.inference.comparison import Comparison
from wakeframe.inputs.observations import Observations
from wakeframe.interfaces.wake_model import WakeModel
from wakeframe.interfaces.writer import Writer
from wakeframe.studies.base import keys_for
from wakeframe.studies.shared_keys import SettingKeys

__all__ = ["CompareStudy"]


@keys_for(Comparison)
class CompareStudy(SettingKeys):
    """Several models, under several conditions, side by side."""

    name = "compare"
    plan = plan_comparison
    passes_on = ("export",)

    distances: Array
    """Where the wakes are given, downwind of the rotor."""
    y: Array | None
    """Points across the wake, to the left. By default 61 cover the farthest wake."""
    z: Array | None
    """Heights above the ground. By default they have the spacing of `y`."""
    models: dict[str, WakeModel]
    """Wake models under names of your choice, or a list of presets."""
    observations: dict[str, Observations] | Observations
    """Measured wakes, to draw and to score the models on."""
    export: tuple[Writer, ...]
    """Further formats, such as `swift` for steady submissions to the SWiFT benchmarks."""

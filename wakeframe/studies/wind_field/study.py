"""The keys of the `wind_field` study."""

import wakeframe as wf
from wakeframe.api.wakes import plan_planes
from wakeframe.inputs.histories import HistoryFile
from wakeframe.site.history import History
from wakeframe.studies.base import keys_for
from wakeframe.studies.shared_keys import SettingKeys
from wakeframe.wake.field.layout import BoxEntry, GridEntry
from wakeframe.wake.field.planes import WindPlanes


@keys_for(WindPlanes)
class WindFieldStudy(SettingKeys):
    """Waked turbulent inflow, over conditions, seeds and distances."""

    name = "wind_field"
    plan = plan_planes
    passes_on = ("export",)

    distances: wf.Array
    """Where the fields are made, downwind of the rotor."""
    model: wf.WakeModel
    """The wake model, without lists."""
    duration: float
    """The length of each field."""
    seeds: tuple[int, ...]
    """A field is made for each, in each condition and at each distance."""
    grid: GridEntry
    """The plane and the time step of the fields."""
    box: BoxEntry
    """The size of the ambient box."""
    added_box: wf.Turbulence | None
    """The turbulence that the wake's added turbulence scales. By default isotropic, with L = D."""
    induction: wf.InductionModel | None
    """Slows the wind ahead of the rotors."""
    rotors: wf.Array | None
    """Equal rotors that slow the wind too, as [[downwind, left], ...]."""
    history: History | HistoryFile | None
    """Changes of speed, thrust and yaw in time."""
    export: tuple[wf.Writer, ...]
    """The formats that the fields are written in: `turbsim`, `hawc2` or `swift`."""

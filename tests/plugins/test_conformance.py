import attrs
import numpy as np
import pytest
import samples

import wakeframe as wf
from wakeframe.interfaces import slot_of
from wakeframe.registry.catalogue import installed
from wakeframe.testing import check
from wakeframe_plugins import rotor
from wakeframe_plugins.eddy_viscosity import Keck
from wakeframe_plugins.measured_meandering import Mast, Tracked
from wakeframe_plugins.turbulence import File

WAVE = np.sin(np.arange(200) / 9)
NEEDING_INPUT = {
    rotor.Table: lambda _: {"radius": [0, 0.3, 1], "induction": [0, 0.3, 0.25]},
    Mast: lambda folder: {"file": samples.sonic(folder, WAVE, WAVE**2)},
    Tracked: lambda _: {"time": range(200), "y": 20 * WAVE, "distance": 4.0},
    File: lambda folder: {"file": samples.write("turbsim", folder)},
}


@pytest.mark.parametrize(
    "cls",
    [entry.cls for entry in installed().entries if entry.package == "wakeframe"],
    ids=lambda cls: f"{slot_of(cls).__name__}-{cls.name}",
)
def test_every_built_in_conforms(cls, tmp_path):
    sample = samples.write(cls.name, tmp_path) if issubclass(cls, wf.Reader) else None
    check(cls(**NEEDING_INPUT.get(cls, lambda _: {})(tmp_path)), sample)


@attrs.frozen
class ScalarsOnly(Keck):
    """Uses the first wake's turbulence for all."""

    def ambient(self, x, flow):
        return self.k1 * flow.ti[0] + 0 * x


@attrs.frozen
class DividesByZero(Keck):
    """Fails without turbulence."""

    def ambient(self, x, flow):
        with np.errstate(all="ignore"):
            return self.k1 * flow.ti * flow.ti**-0.7


@attrs.frozen
class Dimensional(Keck):
    """Forgets to normalise."""

    def ambient(self, x, flow):
        return self.k1 * flow.ti * flow.diameter / 80


@attrs.frozen
class Bare(Keck):
    """Has a parameter without unit or range."""

    k3: float = 1.0


@attrs.frozen
class Jumps(wf.Rotor):
    """Switches formula at high thrust."""

    def axial_induction(self, flow):
        return wf.RadialProfile.top_hat(np.where(flow.ct < 1, flow.ct / 4, 0.4))


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (ScalarsOnly, "batch of flows"),
        (DividesByZero, "no turbulence"),
        (Dimensional, "wind-tunnel"),
        (Bare, "declare k3"),
        (Jumps, "jumps"),
    ],
)
def test_the_checks_catch_faults(faulty, message):
    with pytest.raises(AssertionError, match=message):
        check(faulty)

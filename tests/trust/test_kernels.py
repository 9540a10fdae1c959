import pytest
from helpers import ROOT
from trust.awkward import DRIVES, EVERY_DRIVE, exercise


def test_every_kernel_is_driven():
    kernels = {path.stem for path in (ROOT / "ext").glob("*.pyx")}
    assert kernels == set(" ".join(DRIVES).split())


@pytest.mark.parametrize("drive", EVERY_DRIVE, ids=lambda drive: drive.__name__)
def test_awkward_arrays_give_the_same_result_or_a_refusal(drive):
    assert exercise(drive, 3 if "farm" in drive.__name__ else 17)

from wakeframe.testing import check
from wakeframe_ainslie import Ainslie
from wakeframe_extras import Raster, Recovery, Vtk


def test_ainslie_conforms():
    check(Ainslie())


def test_the_extras_conform():
    check(Recovery, {"models": ["keck"]})
    check(Vtk())
    check(Raster())

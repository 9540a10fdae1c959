from wakeframe.testing import check
from wakeframe_ainslie import Ainslie


def test_ainslie_conforms():
    check(Ainslie())

import pytest

from wakeframe.registry.catalogue import installed


@pytest.fixture(autouse=True)
def forget_registrations():
    before = list(installed().entries)
    yield
    installed().entries = before

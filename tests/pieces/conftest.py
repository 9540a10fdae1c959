import pytest
from piece_samples import Desk


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


@pytest.fixture
def no_report(monkeypatch):
    """Drawing takes longer than these cases, and has tests of its own."""
    monkeypatch.setattr("wakeframe.report.page.render", lambda results: "report")

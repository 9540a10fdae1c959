"""The same numbers from this process, from others, and from a real dask cluster on loopback."""

import json
import os
import socket
import sys
import threading
import warnings

import attrs
import numpy as np
import pytest
import xarray as xr
from helpers import cli, small_case
from piece_samples import TIS, assert_same, stopped_after
from study_samples import small_studies

import wakeframe as wf

pytestmark = [
    pytest.mark.usefixtures("no_report"),
    pytest.mark.filterwarnings("ignore::wakeframe.WakeframeWarning"),
]
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".nc")
    return {path.relative_to(folder): path.read_bytes() for path in files}


@pytest.mark.slow
def test_a_cluster_continues_every_study_to_the_same_numbers_and_survives_a_killed_worker(
    desk, subtests
):
    """One test, since a cluster takes a while to start."""
    from distributed import Client, LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=2, memory_limit=0, **LOOPBACK) as cluster:
        address = cluster.scheduler_address
        for name, case in small_studies(desk.folder).items():
            with subtests.test(name):
                here, there = desk.folder / name / "here", desk.folder / name / "there"
                stopped_after(1, case, there)
                resumed = wf.run(case, there, scheduler=address)
                assert resumed.attrs["reused_pieces"] == 1
                assert_same(resumed, wf.run(case, here, jobs=1))
                assert contents(there) == contents(here)

        with Client(cluster, set_as_default=False) as client:
            client.run(exec, HIDE, {})
            with pytest.raises(wf.InputError, match="Install the same wakeframe there"):
                wf.run(desk.case, scheduler=address)
            client.run(exec, "import sys; del sys.modules['wakeframe.pieces.worker']", {})

        expected, _ = wf.run(desk.case), desk.log()
        marker = desk.ask("die once", TIS[3])
        assert_same(wf.run(desk.case, desk.out, scheduler=address), expected)
        assert not marker.exists()
        assert os.getpid() not in desk.log()[1]

        desk.edit("neighbour.py", "WEIGHT = 0.07", READS_FACTOR)
        for factor in ("1", "2"):
            (desk.folder / "factor").write_text(factor)
            assert_same(wf.run(desk.case, scheduler=address), wf.run(desk.case))

        # The workers have met these modules, and now cannot read their files.
        desk.edit("neighbour.py", "0.07", "0.09")
        expected = wf.run(desk.case)
        desk.edit("moody.py", "def asked", REMOVE_SOURCES + "def asked")
        desk.edit("case.yaml", "[moody.py]", "[first.py, moody.py]")
        (desk.folder / "first.py").write_text(FIRST)
        assert cli("run", desk.case, "-o", desk.out, "--scheduler", address).exit_code == 0
        assert not list(desk.folder.glob("*.py"))
        np.testing.assert_array_equal(xr.load_dataset(desk.out / "results.nc")["u"], expected["u"])


READS_FACTOR = """\
from pathlib import Path

WEIGHT = 0.07 * float(Path(__file__).with_name("factor").read_text())"""
HIDE = "import sys; sys.modules['wakeframe.pieces.worker'] = None"
REMOVE_SOURCES = "for file in HERE.glob('*.py'):\n    file.unlink()\n\n"
FIRST = """\
import neighbour, wakeframe as wf

class Unused(wf.Sampler):
    pass
"""


def test_processes_give_the_same_numbers_and_one_that_dies_costs_its_piece_alone(desk):
    expected, _ = wf.run(desk.case), desk.log()
    desk.ask("die", TIS[5])
    with pytest.raises(wf.IncompleteRun, match="process that ran it died") as caught:
        wf.run(desk.case, jobs=2)
    found = caught.value.results
    assert list(json.loads(found.attrs["failed_pieces"])) == ["'own' in 'c5'"]
    np.testing.assert_array_equal(found["u"][:, :5], expected["u"][:, :5])
    assert os.getpid() not in desk.log()[1]


@pytest.mark.slow
def test_a_long_run_moves_to_processes_by_itself(desk, monkeypatch):
    monkeypatch.setenv("WAKEFRAME_THREADS", "2")
    wf.run(desk.case)
    assert desk.log()[1] == {os.getpid()}
    desk.edit("moody.py", "        return W", SLOW_AT_FIRST + "        return W")
    monkeypatch.setattr("wakeframe.pieces.schedule.WORTHWHILE_SECONDS", 1)
    wf.run(desk.case)
    assert {os.getpid()} < desk.log()[1]


SLOW_AT_FIRST = """\
        if not (HERE / "warm").exists():
            (HERE / "warm").touch()
            time.sleep(1.2)
"""


def test_a_model_that_cannot_travel_runs_here():
    lock = threading.Lock()

    @attrs.frozen
    class Locked(wf.EddyViscosity):
        def ambient(self, x, flow):
            with lock:
                return 0.07 * flow.ti + 0 * x

        def shear(self, x, flow):
            return 0.02 + 0 * x

    case = small_case(models={"a": "keck", "b": wf.model("keck", eddy_viscosity=Locked())})
    with pytest.warns(wf.WakeframeWarning, match="cannot be sent"):
        assert wf.run(case, jobs=2)["u"].notnull().all()


def test_a_run_waits_for_workers_and_ends_with_its_scheduler(desk):
    from distributed import LocalCluster

    with LocalCluster(n_workers=0, **LOOPBACK) as cluster, warnings.catch_warnings():
        said = []
        warnings.simplefilter("always", wf.WakeframeWarning)
        ending = threading.Timer(0.3, cluster.close)
        warnings.showwarning = lambda message, *_: (said.append(str(message)), ending.start())
        with pytest.raises(wf.InputError, match="was lost"):
            wf.run(desk.case, scheduler=cluster.scheduler_address)
        ending.join()
    assert "has no workers" in said[0]


def test_a_silent_scheduler_and_a_missing_extra_are_named(desk, monkeypatch):
    monkeypatch.setattr("wakeframe.pieces.places.CONNECTION_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        refused = cli("run", desk.case, "-o", desk.out, "--scheduler", address)
        assert refused.exit_code == 2
        assert f"no dask scheduler answers at '{address}'" in refused.stderr
        assert "address is empty" in cli("run", desk.case, "--scheduler", "").stderr
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(wf.InputError, match=r"wakeframe\[dask\]"):
            wf.run(desk.case, scheduler=address)

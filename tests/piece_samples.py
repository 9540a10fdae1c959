"""A synthetic case whose plugin logs each condition that it meets, and misbehaves on request."""

import os
import subprocess
import sys

import pytest
import xarray as xr

import wakeframe as wf
from wakeframe.pieces.store import Shelf

TIS = [0.05, 0.06, 0.07, 0.08, 0.09, 0.1]
PLUGIN = """\
import os, signal, time
from pathlib import Path

import attrs
import numpy as np
from neighbour import WEIGHT

import wakeframe as wf

HERE = Path(__file__).parent


def asked(what, ti):
    return (HERE / f"{what} {ti:g}").exists()


@attrs.frozen
class Moody(wf.EddyViscosity):
    def ambient(self, x, flow):
        for ti in np.unique(flow.ti):
            with (HERE / "log").open("a") as log:
                print(f"{ti:g}", os.getpid(), file=log)
            if asked("fail", ti):
                raise ArithmeticError("not today")
            if asked("interrupt", ti):
                raise KeyboardInterrupt
            if asked("die once", ti):
                (HERE / f"die once {ti:g}").unlink()
                os.kill(os.getpid(), signal.SIGKILL)
            if asked("die", ti):
                os.kill(os.getpid(), signal.SIGKILL)
            while asked("wait", ti):
                time.sleep(0.02)
        return WEIGHT * flow.ti + 0 * x

    def shear(self, x, flow):
        return 0.02 + 0 * x
"""
CASE = """\
study: compare
plugins: [moody.py]
turbine: {diameter: 27, hub_height: 32.1, ct: 0.8}
conditions: conditions.csv
distances: [4]
y: [0, 10]
z: [32.1]
models:
  own: {type: keck, eddy_viscosity: moody}
"""


class Desk:
    """A user's folder with that case."""

    def __init__(self, folder):
        self.folder, self.case, self.out = folder, folder / "case.yaml", folder / "out [1]"
        rows = "".join(f"c{index},8,{ti}\n" for index, ti in enumerate(TIS))
        (folder / "conditions.csv").write_text("name,speed,ti\n" + rows)
        (folder / "neighbour.py").write_text("WEIGHT = 0.07\n")
        (folder / "moody.py").write_text(PLUGIN)
        self.case.write_text(CASE)

    def ask(self, what, ti):
        (marker := self.folder / f"{what} {ti:g}").touch()
        return marker

    def edit(self, name, old, new):
        text = (self.folder / name).read_text()
        assert old in text
        (self.folder / name).write_text(text.replace(old, new))

    def log(self):
        """The TIs and the processes since the log was last read."""
        file = self.folder / "log"
        rows = [line.split() for line in file.read_text().splitlines()] if file.exists() else []
        file.unlink(missing_ok=True)
        return sorted({float(ti) for ti, _ in rows}), {int(pid) for _, pid in rows}

    def start(self, *options):
        command = [sys.executable, "-m", "wakeframe", "run", self.case, "-o", self.out, *options]
        return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def assert_same(found, expected):
    """To the last bit, with the same warnings and provenance."""
    found, expected = found.copy(), expected.copy()
    for one in (found, expected):
        del one.attrs["history"]
        one.attrs.pop("reused_pieces", None)
    xr.testing.assert_identical(found, expected)


def stopped_after(count, case, folder):
    """A run that gets Ctrl-C once this many pieces have been kept."""
    keep, kept = Shelf.keep, []

    def counting(*arguments):
        kept.append(keep(*arguments))
        if len(kept) == count:
            raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Shelf, "keep", counting)
        wf.run(case, folder, jobs=1)


def is_alive(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")

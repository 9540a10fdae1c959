"""From the sources to an sdist, from that to a wheel, and from that to a run."""

import os
import shutil
import subprocess
import sys

from helpers import ROOT


def test_an_sdist_builds_a_wheel_that_runs_outside_the_checkout(tmp_path):
    def python(*arguments, **environment):
        return subprocess.run(
            [sys.executable, *arguments],
            cwd=tmp_path,
            env=os.environ | environment,
            check=True,
            stdout=subprocess.PIPE,
            text=True,
        ).stdout

    made_here = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "*.so", "__pycache__")
    shutil.copytree(ROOT, tmp_path / "source", ignore=made_here)
    python("-m", "build", "--no-isolation", "--outdir", "dist", "source")
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", "site", wheel)

    site = str(tmp_path / "site")
    where = "import wakeframe_plugins as p, wakeframe._ext.cpu as c; print(p.__file__, c.__file__)"
    assert python("-c", where, PYTHONPATH=site).count(site) == 2
    assert "keck-c" in python("-m", "wakeframe", "run", "--example", "swift", PYTHONPATH=site)
    assert (tmp_path / "swift-results" / "report.html").exists()

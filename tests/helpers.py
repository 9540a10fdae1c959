"""What several test files share."""

from pathlib import Path

import pytest
from typer.testing import CliRunner

from wakeframe.cli import app

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
PRESETS = ["iec", "egmond", "madsen", "keck", "keck-c", "conti", "fastfarm", "default"]

SMALL_CASE = """\
study: compare
turbine: {diameter: 27, hub_height: 32.1, ct: 0.84}
conditions:
  neutral: {speed: 8.7, ti: 0.107, shear: 0.14}
distances: [3]
y: [0, 10]
z: [32.1]
models:
  first: keck
"""


def shared(relative):
    """A file among the measurements and reference cases, which are not part of the project."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is absent: it holds data that the project may not ship")
    return path


def small_case(**changes):
    return {
        "study": "compare",
        "turbine": {"diameter": 27, "hub_height": 32.1, "ct": 0.84},
        "conditions": {"neutral": {"speed": 8.7, "ti": 0.107, "shear": 0.14}},
        "distances": [3],
        "y": [0, 10],
        "z": [32.1],
        "models": ["keck"],
    } | changes


def cli(*arguments):
    return CliRunner().invoke(app, [str(a) for a in arguments], catch_exceptions=False)


# For a test that gives one set of keys to several modes.
has_idle_keys = pytest.mark.filterwarnings("ignore:`.*` has no effect")


def slow_if(is_slow, value):
    return pytest.param(value, marks=[pytest.mark.slow] * bool(is_slow))

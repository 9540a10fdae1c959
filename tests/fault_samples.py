"""Synthetic inputs as users really write them, each of which stands for a kind of fault."""

import json
import warnings

from helpers import ROOT

import wakeframe as wf

FAULTS = ROOT / "tests" / "faults" / "inputs"


def ran(case):
    """The results of a case, or of a fault's case.yaml by its folder's name."""
    with warnings.catch_warnings(action="ignore", category=wf.WakeframeWarning):
        return wf.run(FAULTS / case / "case.yaml" if isinstance(case, str) else case, jobs=1)


def gigawatt_hours(results):
    return results["annual_energy"].values[0].sum() / 1e9


def warned(results):
    return "\n".join(json.loads(results.attrs["warnings"]))


def understood(results):
    return "\n".join(": ".join(row) for row in json.loads(results.attrs["understood"]))

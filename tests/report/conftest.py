import warnings
from functools import cache

import pytest
from report_samples import awkward_case

import wakeframe as wf


@pytest.fixture(scope="session")
def awkward_run(tmp_path_factory):
    """A study's results, and the folder whose `deep/out` they were written to."""

    @cache
    def run(study):
        case = awkward_case(study, tmp_path_factory.mktemp("inputs"))
        top = tmp_path_factory.mktemp(study)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", wf.WakeframeWarning)
            return wf.run(case, top / "deep" / "out", jobs=1), top

    return run

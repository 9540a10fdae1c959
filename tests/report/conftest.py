import warnings
from functools import cache, cached_property

import pytest
from study_samples import MARKUP, small_studies

import wakeframe as wf
from wakeframe.cases.case import studies
from wakeframe.pieces.run import Run


def spoil_first_piece(patch):
    """Unless none would be finished then. If it is split, its first part fails again."""
    sound, labels = Run.outcomes, []

    def outcomes(run, work, items, label, threaded):
        if len(items) > 1 or run.finished:
            labels.append(label)
        first = next(iter(items.values()), None)

        def spoilt(item):
            if item is first:
                raise ArithmeticError(MARKUP)
            return work(item)

        return sound(run, spoilt if label in labels[:1] else work, items, label, threaded)

    patch.setattr(Run, "outcomes", outcomes)


class Failing:
    """A study with a failing piece. One that has no results without it is run again."""

    def __init__(self, name, case, output):
        self.name, self.case, self.output = name, case, output
        with pytest.MonkeyPatch.context() as patch, pytest.raises(wf.InputError) as caught:
            spoil_first_piece(patch)
            self._run(output)
        self.failure = caught.value
        self.has_gaps = isinstance(self.failure, wf.IncompleteRun)
        self.results = self.failure.results if self.has_gaps else self._run(output)
        self.page = (output / "report.html").read_text("utf-8")

    @cached_property
    def whole(self):
        return self._run(None)

    def _run(self, output):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", wf.WakeframeWarning)
            warnings.simplefilter("error", RuntimeWarning)
            return wf.run(self.case, output, jobs=1)


@pytest.fixture(scope="session")
def ran(tmp_path_factory):
    cases = small_studies(tmp_path_factory.mktemp("inputs"))

    @cache
    def run(name):
        return Failing(name, cases[name], tmp_path_factory.mktemp("study") / "three/folders/deep")

    return run


@pytest.fixture(params=[*studies(), "own loads", "farm in time"])
def study(ran, request):
    return ran(request.param)

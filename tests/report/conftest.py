import warnings
from functools import cache
from types import SimpleNamespace

import pytest
from study_samples import MARKUP, small_studies

import wakeframe as wf
from wakeframe.pieces.splitting import Run
from wakeframe.studies.case import STUDIES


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


@pytest.fixture(scope="session")
def ran(tmp_path_factory):
    """Runs a study with a failing piece, and then continues it to the end."""
    cases = small_studies(tmp_path_factory.mktemp("inputs"))

    @cache
    def run(name):
        output = tmp_path_factory.mktemp("study") / "three" / "folders" / "deep"
        report, found = output / "report.html", SimpleNamespace(name=name, output=output)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", wf.WakeframeWarning)
            warnings.simplefilter("error", RuntimeWarning)
            with pytest.MonkeyPatch.context() as patch, pytest.raises(wf.InputError) as caught:
                spoil_first_piece(patch)
                wf.run(cases[name], output, jobs=1)
            found.failure = caught.value
            found.gapped_page = report.read_text("utf-8") if report.exists() else None
            found.whole = wf.run(cases[name], output, jobs=1)
        found.page = report.read_text("utf-8")
        return found

    return run


@pytest.fixture(params=[*STUDIES, "own loads", "farm in time"])
def study(ran, request):
    return ran(request.param)

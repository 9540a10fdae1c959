"""What may come of any input: a result, or an InputError that says where the mistake is."""

import warnings
from contextlib import contextmanager

import wakeframe as wf
from wakeframe.cases.case import load_case
from wakeframe.cases.running import convert


@contextmanager
def soundly(needs_place=True):
    """Yield a list that gets the refusal, if any. Every other way to fail is raised."""
    refusals = []
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", wf.WakeframeWarning)
        warnings.filterwarnings("ignore", "numpy.ndarray size changed")
        warnings.filterwarnings("error", "The reader .* failed to look")
        try:
            yield refusals
        except wf.InputError as error:
            # The framework dresses a plugin's exception up as a message.
            if "Mend the plugin" in error.message:
                raise error.__cause__ from None
            assert error.place or not needs_place, f"this refusal names no file: {error}"
            refusals.append(error)


def is_converted(file, **options):
    with soundly() as refusals:
        data = convert(file, file.with_name("converted.nc"), **options)
        if "speed" in data.dims:
            with soundly(needs_place=False):
                wf.turbine({"file": file, **options}, diameter=80, hub_height=70).power([0, 9])
    return not refusals


def is_valid(case):
    """As `wakeframe check` decides it."""
    with soundly() as refusals:
        study = load_case(case).study.analysis
        assert study.outline() and study.memory() >= 0 and study.disk() >= 0
    return not refusals


def is_run(case, output=None):
    with soundly() as refusals:
        wf.run(case, output, jobs=1)
    return not refusals

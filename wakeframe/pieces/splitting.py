"""`each`, by which a study splits its work, and the run that it reports to."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import attrs

from wakeframe.core.errors import warn
from wakeframe.core.parallel import in_order
from wakeframe.core.progress import track
from wakeframe.pieces.outcome import Outcome, Work, is_inside_piece
from wakeframe.pieces.schedule import Schedule, Workforce
from wakeframe.pieces.store import Store
from wakeframe.registry.catalogue import current
from wakeframe.registry.plugin_file import local_modules

Item = TypeVar("Item")
Result = TypeVar("Result")

USUAL_BATCHES = 16
LARGEST_BATCH = 64


@attrs.define(eq=False)
class Run:
    workforce: Workforce
    store: Store | None
    failures: dict[str, Exception] = attrs.Factory(dict)  # by the piece's name
    finished: int = 0
    reused: int = 0

    def outcomes(
        self, work: Work, items: Mapping[str, Any], label: str, threaded: bool
    ) -> Iterator[Outcome]:
        shelf = None
        if self.store:
            plugins = {entry.cls.__module__.partition(".")[0] for entry in current().entries}
            for _, file in local_modules(also=plugins).values():
                self.store.inputs.add(file)
            shelf = self.store.next_shelf(label, list(items), list(self.failures))
        schedule = Schedule(work, list(items.values()), self.workforce, shelf)
        self.reused += schedule.reused
        with closing(schedule.outcomes(threaded)) as outcomes:  # type: ignore[type-var]
            for _ in track(list(items), label):
                outcome = next(outcomes)
                for message in outcome.warnings:
                    warn(message)
                self.finished += outcome.error is None
                yield outcome


_run: ContextVar[Run | None] = ContextVar("run", default=None)


@contextmanager
def reporting_to(run: Run | None) -> Iterator[None]:
    """Without a run, pieces are a plain loop in this process, and none is kept."""
    token = _run.set(run)
    try:
        yield
    finally:
        _run.reset(token)


def each(
    work: Callable[[Item], Result],
    items: Mapping[str, Item],
    label: str,
    *,
    split: Callable[[Item], Mapping[str, Item]] | None = None,
    needs_all: bool = False,
    threaded: bool = False,
) -> Iterator[tuple[Item, Result]]:
    """Yield each named item with work(item), in their order. Those that fail are left out.

    `work` may run in another process, or in an earlier run, so it returns all that it finds and
    changes nothing else. The items depend on the case alone, and so do the numbers.

    split: the smaller items of one that failed, which are tried after all others.
    needs_all: raise at the end if any failed, and not only if all did.
    threaded: whether threads may share `work`, and gain by it.
    """
    run = _run.get()
    if run is None or is_inside_piece():
        results = (in_order if threaded else map)(work, track(list(items.values()), label))
        yield from zip(items.values(), results, strict=True)
        return
    failures: list[Exception] = []
    finished = run.finished
    while items:
        again: dict[str, Item] = {}
        outcomes = run.outcomes(work, items, label, threaded)
        for (name, item), outcome in zip(items.items(), outcomes, strict=True):
            if outcome.error is None:
                yield item, outcome.result
            elif split and len(parts := split(item)) > 1:
                again |= parts
            else:
                failures.append(run.failures.setdefault(name, outcome.error))
        items = again
    if failures and (needs_all or run.finished == finished):
        raise failures[0]


def batches(
    things: Sequence[Item], size: int | None = None, name: Callable[[Item], object] = str
) -> dict[str, list[Item]]:
    """Named runs of neighbours. By default they are short, unless there are very many."""
    size = size or min(-(-len(things) // USUAL_BATCHES) or 1, LARGEST_BATCH)
    runs = (list(things[first : first + size]) for first in range(0, len(things), size))
    return {f"{name(run[0])!r}" + f" to {name(run[-1])!r}" * (len(run) > 1): run for run in runs}


def singly(things: Sequence[Item]) -> dict[str, list[Item]]:
    """To split a batch."""
    return batches(things, 1)

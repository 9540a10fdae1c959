"""A progress bar for long loops, shown only where a caller has asked for one."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from rich.progress import Progress

Item = TypeVar("Item")

_display: ContextVar["Progress | None"] = ContextVar("display", default=None)


def track(items: Sequence[Item], label: str) -> Iterator[Item]:
    """Yield the items, advancing a bar if there is one."""
    display = _display.get()
    if display is None or len(items) < 2:
        yield from items
        return
    task = display.add_task(label, total=len(items))
    try:
        for item in items:
            yield item
            display.advance(task)
    finally:
        display.remove_task(task)


@contextmanager
def showing_progress() -> Iterator[None]:
    """Draw the bars of all loops inside on standard error, if that is a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as display:
        token = _display.set(display)
        try:
            yield
        finally:
            _display.reset(token)

"""One piece's work, and all that comes of it. The same code runs here and on a worker."""

import time
from collections.abc import Callable
from contextvars import copy_context
from pathlib import Path
from typing import Any

import attrs

from wakeframe.core.errors import exited, held_back
from wakeframe.core.splitting import enter_piece
from wakeframe.pieces.inputs import Inputs, Stamps, recording

Work = Callable[[Any], Any]


@attrs.define(eq=False)
class Outcome:
    result: Any = None
    error: Exception | None = None
    warnings: list[str] = attrs.Factory(list)
    inputs: Stamps = attrs.Factory(dict)
    seconds: float = 0.0
    files: dict[str, bytes] = attrs.Factory(dict)  # from a worker that has a disk of its own


def performed(work: Work, item: Any, folder: Path | None) -> Outcome:
    """`folder` is for the piece's files, if the run has an output folder."""

    def perform() -> Outcome:
        enter_piece(folder)
        inputs, start = Inputs(folder) if folder else None, time.perf_counter()
        with held_back() as warnings, recording(inputs):
            try:
                outcome = Outcome(work(item))
            except Exception as error:
                outcome = Outcome(error=error)
            except SystemExit as request:
                outcome = Outcome(error=exited(request))
        outcome.warnings, outcome.inputs = warnings, inputs.stamps if inputs else {}
        outcome.seconds = time.perf_counter() - start
        return outcome

    return copy_context().run(perform)

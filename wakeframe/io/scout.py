"""A process that opens files with the compiled libraries, which a damaged file can hang or crash.

`guarded` runs this file by its path, so it imports nothing of wakeframe. A request and its answer
are a line of JSON each.
"""

import importlib
import json
import math
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, TextIO

TRIED_UP_TO = 2**22  # values; reading a larger file twice would be felt


def netcdf_sizes(path: str) -> dict[str, dict[str, int]]:
    """The bytes that each variable claims, in the root, named "", and in each group in it."""
    import netCDF4

    with netCDF4.Dataset(path) as file:
        file.set_auto_maskandscale(False)
        groups, left = {"": file, **file.groups}, TRIED_UP_TO
        for group in groups.values():
            vars(group)  # attributes are only read when they are asked for
            for variable in group.variables.values():
                vars(variable)
                if (count := math.prod(variable.shape)) <= left:
                    variable[...]
                    left -= count
        return {
            key: {
                name: math.prod(variable.shape) * (getattr(variable.dtype, "itemsize", 0) or 8)
                for name, variable in group.variables.items()
            }
            for key, group in groups.items()
        }


def sheets(path: str, wanted: str | None, most_cells: int) -> dict[str, Any]:
    """For each sheet: None unless it is wanted; else its size, and its text if that is allowed."""
    from python_calamine import CalamineWorkbook

    with open(path, "rb") as file:  # noqa: PTH123
        book = CalamineWorkbook.from_filelike(file)
    found: dict[str, Any] = dict.fromkeys(book.sheet_names)
    for name in found:
        if wanted is None or name.lower() == wanted.lower():
            sheet = book.get_sheet_by_name(name)
            cells = math.prod(last + 1 for last in sheet.end or (-1,))
            rows = sheet.to_python(skip_empty_area=False) if cells <= most_cells else []
            found[name] = {
                "cells": cells,
                "rows_of_numbers": sum(map(_holds_numbers, rows)),
                "text": "".join("\t".join(map(_text, row)) + "\n" for row in rows),
            }
    return found


def _holds_numbers(row: Sequence[object]) -> bool:
    filled = [cell for cell in row if cell != ""]
    is_wordy = sum(isinstance(cell, str) for cell in filled) >= len(filled) / 2
    return len(filled) > 1 and not is_wordy and any(isinstance(c, int | float) for c in filled)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.16e}"  # never mistaken for grouped thousands
    return " ".join(str(cell).replace('"', "").split())


JOBS: dict[str, Any] = {"netCDF4": netcdf_sizes, "python_calamine": sheets}


def _outcome(library: str, arguments: list[Any]) -> dict[str, Any]:
    try:
        return {"result": JOBS[library](*arguments)}
    except MemoryError:
        return {"ended": "crash"}
    except BaseException as error:  # a panic in Rust is no Exception
        return {"error": str(getattr(error, "strerror", None) or error)}


def _restrict(seconds: float, memory: int) -> None:
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    soft, hard = resource.getrlimit(resource.RLIMIT_AS)
    if not 0 <= soft <= memory:
        with suppress(ValueError, OSError):  # macOS refuses
            resource.setrlimit(resource.RLIMIT_AS, (memory, hard))
    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_PROF, seconds)


def _send(answers: TextIO, outcome: dict[str, Any]) -> None:
    print(json.dumps(outcome), file=answers, flush=True)


def serve(requests: Iterator[str], answers: TextIO) -> None:
    """Each file gets a fork, so that what it does to a library cannot affect the next."""
    for library, arguments, seconds, memory in map(json.loads, requests):
        with suppress(ImportError):  # the job will report it
            importlib.import_module(library)
        if not hasattr(os, "fork"):
            _send(answers, _outcome(library, arguments))
        elif child := os.fork():
            if code := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]):
                _send(answers, {"ended": "time" if code == -signal.SIGPROF else "crash"})
        else:
            _restrict(seconds, memory)
            outcome = _outcome(library, arguments)
            signal.setitimer(signal.ITIMER_PROF, 0)
            _send(answers, outcome)
            os._exit(0)


if __name__ == "__main__":
    own_output = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what a library prints must not mix with the answers
    serve(sys.stdin, own_output)

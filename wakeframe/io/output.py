"""Writes results so that a failure leaves the earlier ones whole."""

import os
import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from wakeframe.core.errors import InputError, warn

# A cell also starts after a semicolon, in a spreadsheet that is set up for decimal commas.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[-=+@\uff0d\uff1d\uff0b\uff20])")
_CONTROL = re.compile("[\0-\x1f\x7f-\x9f\ud800-\udfff]")
_DEVICE = re.compile(r"^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)", re.IGNORECASE)  # on Windows


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        name = Path(error.filename or folder)
        is_hidden = any(part.startswith((".writing-", ".pieces")) for part in name.parts)
        raise InputError(
            f"cannot write here: {error.strerror or error}. Close any program that holds the "
            "results open, free some space, or choose another folder with -o.",
            place=str(folder if is_hidden else name),
        ) from error


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """Yield a hidden folder, whose files move into `folder` once all have been written."""
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as name:
            yield Path(name)
            publish(Path(name), folder)


def publish(staging: Path, folder: Path) -> None:
    files = {f: folder / f.relative_to(staging) for f in staging.rglob("*") if f.is_file()}
    for file, target in files.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        # Fail before the first file moves, say because a spreadsheet program holds the third.
        if target.exists():
            target.open("r+b").close()
        with file.open("r+b") as handle:
            os.fsync(handle.fileno())
    for file, target in files.items():
        file.replace(target)
    _mention_leftovers(folder, set(files.values()))


def _mention_leftovers(folder: Path, written: set[Path]) -> None:
    """An earlier run's exports are not removed, but could be taken for this one's."""
    homes = {folder / path.relative_to(folder).parts[0] for path in written}
    old = sorted(path for home in homes if home.is_dir() for path in home.rglob("*"))
    if old := [path for path in old if path.is_file() and path not in written]:
        warn(
            f"{len(old)} file(s) beside the new exports are from an earlier run, such as "
            f"{old[0]}. Remove them, or use another folder."
        )


def file_names(labels: list[str]) -> list[str]:
    """Users' labels as distinct, harmless parts of a file's name."""
    plain = (re.sub(r"[^A-Za-z0-9.=-]+", "-", label).lstrip("-.=") for label in labels)
    safe = [_DEVICE.sub(r"\1+", name[:60].rstrip("-.")) or "unnamed" for name in plain]
    counts = Counter(name.lower() for name in safe)
    return [
        name if counts[name.lower()] == 1 else f"{name}+{index + 1}"
        for index, name in enumerate(safe)
    ]


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""
    safe = table.copy()
    for name in safe.columns:
        if not pd.api.types.is_numeric_dtype(safe[name]):
            safe[name] = safe[name].map(_as_text)
    text = safe.rename(columns=_as_text).to_csv(index=False, float_format="%.8g")
    # Excel needs the mark to recognise UTF-8; plain ASCII is better off without it.
    path.write_text(text, encoding="ascii" if text.isascii() else "utf-8-sig", newline="")


def _as_text(value: object) -> object:
    return _FORMULA.sub(r"\1'", _CONTROL.sub(" ", value)) if isinstance(value, str) else value

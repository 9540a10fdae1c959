"""One run at a time in a folder. The system lets go of the lock however a process ends."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from wakeframe.core.errors import InputError, warn


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Makes the folder, and removes it again if it is left empty."""
    path = folder / "lock"
    while (file := _held(path)) is None:
        pass
    try:
        yield
    finally:
        if sys.platform == "win32":  # an open file cannot be removed there
            file.close()
        with file, suppress(OSError):
            path.unlink()
            folder.rmdir()


def _held(path: Path) -> BinaryIO | None:
    """None if the last holder has removed the file in the meantime."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with suppress(FileNotFoundError):
        file = path.open("ab")
        try:
            _lock(file)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                file.close()
                raise InputError(
                    "another run is using this folder. Wait for it, or choose another with -o.",
                    place=str(path.parent.parent),
                ) from None
            warn("This file system has no locks. Do not start a second run in the same folder.")
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(file.fileno()), path.stat()):
                return file
        file.close()
    return None


def _lock(file: BinaryIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)

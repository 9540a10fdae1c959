"""Compressed files, unpacked as they are read."""

import gzip
import lzma
import re
import zlib
from io import BufferedReader
from pathlib import Path

from wakeframe.errors import InputError

LARGEST_UNPACKED = 2**30  # bytes; a small file can unpack to more than any memory holds
_STEP = 2**23
_GZIP = b"\x1f\x8b\x08"
_SEVEN_ZIP = b"7z\xbc\xaf\x27\x1c"
# Bare LZMA has no signature: these are its usual settings, and its size, which may be unknown.
_XZ_OR_LZMA = re.compile(rb"\xfd7zXZ\0|\x5d\0\0..(?:\xff{8}|.{4}\0{4}\0)", re.DOTALL)


class Unpacked:
    def __init__(self, stream: gzip.GzipFile | lzma.LZMAFile, path: Path) -> None:
        self._stream, self._place = stream, str(path)

    def read(self, size: int = -1) -> bytes:
        if size < 0:
            return b"".join(iter(lambda: self.read(_STEP), b""))
        try:
            data = self._stream.read(size)
        except (EOFError, OSError, MemoryError, lzma.LZMAError, zlib.error):
            raise InputError(
                "it is compressed, and is cut off or damaged. Copy it again.", place=self._place
            ) from None
        if self._stream.tell() > LARGEST_UNPACKED:
            raise InputError(
                f"it unpacks to more than {LARGEST_UNPACKED / 2**20:.0f} MB. If that is right, "
                "unpack it first.",
                place=self._place,
            )
        return data


def unpacked(file: BufferedReader, path: Path) -> BufferedReader | Unpacked:
    """The file itself unless it is gzip, xz or LZMA."""
    start = file.peek(16)
    if start.startswith(_SEVEN_ZIP):
        raise InputError("it is a 7-Zip archive. Unpack it first.", place=str(path))
    if start.startswith(_GZIP):
        return Unpacked(gzip.GzipFile(fileobj=file), path)
    return Unpacked(lzma.LZMAFile(file), path) if _XZ_OR_LZMA.match(start) else file

"""Compressed files, unpacked as they are read."""

import gzip
import lzma
import re
import zlib
from io import BufferedReader
from pathlib import Path

from wakeframe.core import limits
from wakeframe.core.errors import InputError

_STEP = 2**23
_GZIP = b"\x1f\x8b\x08"
_SEVEN_ZIP = b"7z\xbc\xaf\x27\x1c"
# Bare LZMA has no signature: these are its usual settings, and its size, which may be unknown.
_XZ_OR_LZMA = re.compile(rb"\xfd7zXZ\0|\x5d\0\0..(?:\xff{8}|.{4}\0{4}\0)", re.DOTALL)


class Unpacked:
    def __init__(self, stream: gzip.GzipFile | lzma.LZMAFile, path: Path) -> None:
        self._stream, self._place = stream, str(path)

    def read(self, size: int = -1) -> bytes:
        try:
            return self._stream.read(size)
        except (EOFError, OSError, MemoryError, lzma.LZMAError, zlib.error):
            raise InputError(
                "it is compressed, and is cut off or damaged. Copy it again.", place=self._place
            ) from None

    def checked_size(self, stored: int) -> int:
        """Unpack it once without keeping anything, as no header can be trusted to tell."""
        while self.read(_STEP):
            limits.UNPACKED.check(self._stream.tell(), "it unpacks to", self._place)
            limits.require_plausible(self._stream.tell(), stored, "it unpacks to", self._place)
        size = self._stream.tell()
        self._stream.seek(0)
        return size


def unpacked(file: BufferedReader, path: Path) -> BufferedReader | Unpacked:
    """The file itself unless it is gzip, xz or LZMA."""
    start = file.peek(16)
    if start.startswith(_SEVEN_ZIP):
        raise InputError("it is a 7-Zip archive. Unpack it first.", place=str(path))
    if start.startswith(_GZIP):
        return Unpacked(gzip.GzipFile(fileobj=file), path)
    return Unpacked(lzma.LZMAFile(file), path) if _XZ_OR_LZMA.match(start) else file

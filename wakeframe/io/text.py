"""The one way in for text files, however they were saved."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path

import numpy as np

from wakeframe.errors import InputError, suggest
from wakeframe.io.packed import Unpacked, unpacked

BLOCK_BYTES = 2**23

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]


def read_bytes(path: Path, size: int = -1) -> bytes:
    """A file's content, or its first `size` bytes."""
    with _opened(path) as file:
        return file.read(size)


def read_text(path: Path, encoding: str | None = None) -> str:
    """A file's text, with plain line ends."""
    return b"".join(utf8_blocks(path, encoding)).decode()


def peek_text(path: Path, size: int, encoding: str | None = None) -> str:
    """The text of the first bytes, good enough to recognise a format by."""
    data = read_bytes(path, size)
    text = data.decode(_checked(encoding) or _unicode_encoding(data), errors="replace")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def utf8_blocks(path: Path, encoding: str | None = None) -> Iterator[bytes]:
    """A file of any size as UTF-8, in blocks of whole lines with plain ends."""
    with _opened(path) as file:
        data, rest = file.read(BLOCK_BYTES), b""
        encoding = _checked(encoding) or guess_encoding(data)
        decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
        mark = codecs.BOM_UTF8
        while data:
            following = file.read(BLOCK_BYTES) if len(data) == BLOCK_BYTES else b""
            if not (encoding == "utf-8" and data.isascii()):
                data = decoder.decode(data, final=not following).encode(errors="replace")
            data, mark = rest + data.removeprefix(mark), b""
            if following:  # a final \r may be half of \r\n, so it waits
                cut = max(data.rfind(b"\n"), data.rfind(b"\r", 0, -1)) + 1
                data, rest = data[:cut], data[cut:]
            if data:
                yield _plain_ends(data.rstrip(b"\x1a"))  # Ctrl-Z ends some old Windows files
            data = following


def resolve(folder: Path, name: str) -> Path:
    """A path as Windows would find it: with either slash, and in any letter case."""
    path = folder / Path(name.replace("\\", "/")).expanduser()
    if path.exists() or path.parent == path:
        return path
    parent = resolve(path.parent.parent, path.parent.name) if path.parent.name else path.parent
    alike = [p for p in _listing(parent) if p.name.lower() == path.name.lower()]
    return alike[0] if len(alike) == 1 else path


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


@contextmanager
def _opened(path: Path) -> Iterator[BufferedReader | Unpacked]:
    try:
        file = path.open("rb")
    except FileNotFoundError:
        nearby = [other.name for other in _listing(path.parent)[:2000]]
        hint = suggest(path.name, nearby, "files in that folder")
        raise InputError(f"no such file. {hint}", place=str(path)) from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"cannot be read: {cause}. Give a file.", place=str(path)) from None
    with file:
        yield unpacked(file, path)


def _plain_ends(data: bytes) -> bytes:
    if b"\r" not in data:
        return data
    codes = np.frombuffer(data + b" ", np.uint8)
    if (codes[np.flatnonzero(codes == ord("\r")) + 1] == ord("\n")).all():
        return data.replace(b"\r", b"")  # ten times faster than replacing a pair
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _checked(encoding: str | None) -> str | None:
    try:
        b"a".decode(encoding or "utf-8", errors="replace")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}. Try utf-8, utf-16 or cp1252.") from None
    return encoding


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def guess_encoding(data: bytes) -> str:
    encoding = _unicode_encoding(data)
    if encoding != "utf-8" or data.isascii():
        return encoding
    try:
        codecs.getincrementaldecoder(encoding)().decode(data)
    except UnicodeDecodeError:
        return _code_page(b"\n".join([s for s in data.splitlines() if not s.isascii()][:200]))
    return encoding


def _code_page(data: bytes) -> str:
    """Western European unless whole words are foreign to it: a few accents cannot tell."""
    from charset_normalizer import from_bytes

    high = bytes(byte > 127 for byte in data)
    best = from_bytes(data).best() if b"\1\1\1\1" in high else None
    # Whatever the script, separators and digits are ASCII.
    return (
        best.encoding if best and b"0,\n".decode(best.encoding, "replace") == "0,\n" else "cp1252"
    )

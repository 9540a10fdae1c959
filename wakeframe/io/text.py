"""The one way in for text files, however they were saved."""

import codecs
from pathlib import Path

from wakeframe.errors import InputError, suggest, warn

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
    try:
        with path.open("rb") as file:
            return file.read(size)
    except FileNotFoundError:
        nearby = sorted(p.name for p in path.parent.iterdir()) if path.parent.is_dir() else []
        hint = suggest(path.name, nearby[:2000], "files in that folder")
        raise InputError(f"no such file. {hint}", place=str(path)) from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(
            f"cannot be read: {cause}. Give a readable file.", place=str(path)
        ) from None


def read_text(path: Path) -> str:
    """A file's text, with plain line ends."""
    data = read_bytes(path)
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        encoding = _code_page(data) if encoding == "utf-8" else encoding
        text = data.decode(encoding, errors="replace")
        warn(
            f"{path.name} is not valid UTF-8, and was read as {encoding}. If names look wrong, "
            "save it as UTF-8."
        )
    # Ctrl-Z is the end-of-file mark of some old Windows programs.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Western European unless another fits clearly better: a few accents cannot tell."""
    from charset_normalizer import from_bytes

    matches = from_bytes(data)
    best = matches.best()
    western = [match for match in matches if "cp1252" in match.could_be_from_charset]
    if best is None or (western and western[0].chaos <= best.chaos + 0.05):
        return "cp1252"
    return best.encoding

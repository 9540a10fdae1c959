"""Users' names, and counts, as text."""

import re

# Controls, which steer a terminal and are illegal in SVG; what reverses the text around it; and
# the halves of pairs, which stand for the undecodable bytes of a file's name.
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Line breaks stay; anything else that is not text becomes a space."""
    return "\n".join(_UNPRINTABLE.sub(" ", line) for line in text.split("\n"))


def one_line(name: object) -> str:
    return _UNPRINTABLE.sub(" ", str(name))


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def short(name: object, length: int = 36) -> str:
    text = " ".join(one_line(name).split())
    return text if len(text) <= length else text[: length // 2] + "…" + text[1 - length // 2 :]

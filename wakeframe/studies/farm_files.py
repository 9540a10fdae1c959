"""What the readers of layouts and of wind roses share."""

import re
from collections.abc import Iterator
from typing import Any, TypeVar

from wakeframe.errors import InputError
from wakeframe.io.source import Source
from wakeframe.registry.building import Builder
from wakeframe.registry.catalogue import current

Built = TypeVar("Built")

_WINDIO = re.compile(r"(?m)^[-\s]*(layouts|wind_farm|wind_resource|energy_resource|site)\s*:")


def is_windio(source: Source) -> bool:
    return bool(_WINDIO.search(source.head))


def holding(node: Any, key: str) -> Iterator[dict[str, Any]]:
    """The mappings that have this key, at any depth."""
    if isinstance(node, dict) and key in node:
        yield node
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from holding(child, key)


def built(cls: type[Built], values: dict[str, Any]) -> Built:
    """As if the file's values were in the case, but blaming the file."""
    try:
        return Builder(current()).instance(cls, values)
    except InputError as error:
        raise InputError(f"in its values for {error}" if error.keys else error.message) from None

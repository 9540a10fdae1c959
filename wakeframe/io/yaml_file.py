"""YAML 1.2 as plain data, with the line of every key."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs
from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from wakeframe.errors import InputError, Key, warn
from wakeframe.io.text import guess_encoding, read_bytes, read_text, resolve

MOST_VALUES = 2_000_000  # counting each use of an alias
DEEPEST = 60
_STANDARD = "tag:yaml.org,2002:"
# Text pasted from a word processor or a web page brings these along.
_LOOKALIKES = str.maketrans({"\xa0": " ", "\u202f": " ", "\u200b": None, "\u2212": "-"})


@attrs.frozen
class Document:
    path: Path
    data: Any
    lines: dict[str, int]  # by dotted path

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Give any InputError raised inside the file and line of its keys."""
        try:
            yield
        except InputError as error:
            paths = (_dotted(error.keys[:depth]) for depth in range(len(error.keys), -1, -1))
            line = next((self.lines[path] for path in paths if path in self.lines), 1)
            if error.place and error.keys:
                error.message = f"{error.place}: {error.message}"
            if error.keys or not error.place:
                error.place = f"{self.path}:{line}"
            raise


def read_yaml(path: Path, encoding: str | None = None, includes: bool = False) -> Document:
    """With `includes`, the tag `!include` stands for the content of another YAML file."""
    return _read(path, encoding, (path.resolve(),) if includes else ())


def _read(path: Path, encoding: str | None, chain: tuple[Path, ...]) -> Document:
    encoding = encoding or guess_encoding(read_bytes(path))
    if not encoding.lower().startswith("utf") and not chain:
        warn(f"{path.name} is not UTF-8, and was read as {encoding}. Check the names in it.")
    text = read_text(path, encoding).translate(_LOOKALIKES)
    yaml = YAML(typ="safe", pure=True)
    try:
        nodes = list(yaml.compose_all(re.sub(r"(?m)[ \t]+$|^```\w*$", "", text)))
    except YAMLError as error:
        raise _syntax_error(path, text, error) from None
    except RecursionError:
        raise InputError("it is nested too deeply. Flatten it.", place=str(path)) from None
    nodes = [node for node in nodes if node.value != ""]
    if len(nodes) > 1:
        place = f"{path}:{nodes[1].start_mark.line + 1}"
        raise InputError("a second document begins. Keep one in a file.", place=place)
    converter = _Converter(path, yaml, chain)
    return Document(path, converter.convert(nodes[0], ()) if nodes else None, converter.lines)


def from_yaml(text: str) -> Any:
    """A short value, as typed on the command line."""
    try:
        return YAML(typ="safe", pure=True).load(text)
    except YAMLError:
        raise InputError(f"{text!r} is not valid YAML. Write it as {{key: value, ...}}.") from None


def to_yaml(data: object) -> str:
    yaml, out = YAML(typ="safe", pure=True), io.StringIO()
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.width = 100
    yaml.dump(data, out)
    return out.getvalue()


def _dotted(keys: tuple[Key, ...]) -> str:
    return ".".join(map(str, keys))


def _syntax_error(path: Path, text: str, error: YAMLError) -> InputError:
    if not isinstance(error, MarkedYAMLError) or error.problem_mark is None:
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        message = "this is not YAML text: it holds control characters. Save it as plain text."
        return InputError(message, place=f"{path}:{line}")
    line, problem, context = error.problem_mark.line + 1, error.problem, error.context or ""
    remedy = "Check the indentation, and quote any text that holds ': ' or starts with a symbol."
    if "\\t" in problem:
        problem, remedy = "it holds a tab", "Use spaces."
    elif error.context_mark and ("flow" in context or "quoted" in context):
        line, remedy = error.context_mark.line + 1, "Close the bracket or quote on this line."
    elif error.context_mark and "simple key" in context:
        line, remedy = error.context_mark.line + 1, "Write `key: value`, with colon and space."
    return InputError(f"this is not valid YAML: {problem}. {remedy}", place=f"{path}:{line}")


@attrs.define
class _Converter:
    """Keys stay the text that was typed, so a condition may be called 08 or 2020-01-01."""

    path: Path
    yaml: YAML
    chain: tuple[Path, ...]  # the files that include this one, and itself
    lines: dict[str, int] = attrs.Factory(dict)
    count: int = 0

    def convert(self, node: Node, keys: tuple[Key, ...]) -> Any:
        self.count += 1
        if self.count > MOST_VALUES or len(keys) > DEEPEST:
            raise self._error(node, "it is too large or too deep. Check its aliases.")
        self.lines.setdefault(_dotted(keys), node.start_mark.line + 1)
        if self.chain and node.tag == "!include" and isinstance(node, ScalarNode):
            return self._include(node)
        if not str(node.tag).startswith(_STANDARD) or "python" in str(node.tag):
            raise self._error(node, f"the tag {node.tag} is not known. Remove it.")
        if isinstance(node, MappingNode):
            return self._mapping(node, keys)
        if isinstance(node, SequenceNode):
            return [self.convert(item, (*keys, index)) for index, item in enumerate(node.value)]
        if str(node.tag).removeprefix(_STANDARD) not in ("int", "float", "bool", "null"):
            return node.value
        try:
            return self.yaml.constructor.construct_object(node)
        except (ValueError, KeyError, IndexError):
            return node.value

    def _mapping(self, node: MappingNode, keys: tuple[Key, ...]) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key, value in node.value:
            if not isinstance(key, ScalarNode):
                raise self._error(key, "a key must be plain text. Check the brackets.")
            if key.value in own:
                first = self.lines[_dotted((*keys, key.value))]
                raise self._error(key, f"'{key.value}' is also given on line {first}. Keep one.")
            self.lines[_dotted((*keys, key.value))] = key.start_mark.line + 1
            item = self.convert(value, (*keys, key.value))
            if key.value != "<<":
                own[key.value] = item
                continue
            for source in item if isinstance(item, list) else [item]:
                if not isinstance(source, dict):
                    raise self._error(key, "<< merges mappings only. Point it at one.")
                merged = source | merged
        return merged | own

    def _include(self, node: ScalarNode) -> Any:
        path = resolve(self.path.parent, node.value)
        if path.suffix.lower() not in (".yaml", ".yml"):
            return str(path)  # windIO also includes netCDF files, which hold no turbine
        if path.resolve() in self.chain:
            raise self._error(node, f"{node.value} includes itself. Break the circle.")
        return _read(path, None, (*self.chain, path.resolve())).data

    def _error(self, node: Node, message: str) -> InputError:
        return InputError(message, place=f"{self.path}:{node.start_mark.line + 1}")

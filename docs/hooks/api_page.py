"""The reference of the Python API, from the source of each public name."""

import ast
import inspect
import textwrap
from collections.abc import Callable

import wakeframe as wf
from wakeframe import testing
from wakeframe.interfaces import SLOTS
from wakeframe.interfaces.plugin import Plugin

VALUES = {
    "Array": "A NumPy array of floats.",
    "Value": "A float, or an `Array` of them for a batch.",
    "hookimpl": "Marks a package's `wakeframe_register`; see [Writing a plugin](../plugins.md).",
    "__version__": "The version, as text.",
}


def api() -> str:
    public = {f"wf.{name}": getattr(wf, name) for name in wf.__all__ if name not in VALUES}
    public["testing.check"] = testing.check
    parts = ["# Python API", "Everything that is public, after `import wakeframe as wf`."]
    groups: dict[str, Callable[[object], bool]] = {
        "Functions": lambda one: not inspect.isclass(one),
        "Classes": lambda one: inspect.isclass(one) and one not in SLOTS,
        "Interfaces": lambda one: one in SLOTS,
    }
    for heading, belongs in groups.items():
        parts += [f"## {heading}"]
        for name, one in public.items():
            if belongs(one):
                parts += [f"### `{name}` {{#{name}}}", *_described(one)]
    parts += ["## Every plugin", *_described(Plugin), "## Other names"]
    return "\n\n".join(parts + [f"- `wf.{name}`: {text}" for name, text in VALUES.items()])


def _described(one: type | Callable[..., object]) -> list[str]:
    source = textwrap.dedent(inspect.getsource(one))
    (node,) = ast.parse(source).body
    assert isinstance(node, ast.FunctionDef | ast.ClassDef)
    lines = source.splitlines()
    if isinstance(node, ast.FunctionDef):
        return [_code(_head(node, lines)), ast.get_docstring(node) or ""]
    fields = [
        line
        for field in node.body
        if isinstance(field, ast.AnnAssign) and not ast.unparse(field.target).startswith("_")
        for line in lines[field.lineno - 1 : field.end_lineno]
    ]
    parts = [_code(_head(node, lines) + fields), ast.get_docstring(node) or ""]
    for method in node.body:
        if isinstance(method, ast.FunctionDef) and _is_public(method.name):
            parts += [_code(_head(method, lines)), ast.get_docstring(method) or ""]
    return parts


def _is_public(name: str) -> bool:
    return name == "__init__" or not name.startswith("_")


def _head(node: ast.FunctionDef | ast.ClassDef, lines: list[str]) -> list[str]:
    """The decorators and the signature as they are written, since comments there give shapes."""
    first, after = (_first_line(one) for one in (node, node.body[0]))
    return [line for line in lines[first - 1 : max(after - 1, node.lineno)] if line.strip()]


def _first_line(node: ast.stmt) -> int:
    return min(one.lineno for one in (node, *getattr(node, "decorator_list", ())))


def _code(lines: list[str]) -> str:
    return "```python\n" + textwrap.dedent("\n".join(lines)) + "\n```"

"""The cases that ship with the package. The first line of each file says what it shows."""

from pathlib import Path

from wakeframe.errors import InputError, suggest


def examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.yaml"))}


def example(name: str) -> Path:
    if name not in examples():
        raise InputError(f"unknown example {name!r}. {suggest(name, examples(), 'examples')}")
    return examples()[name]

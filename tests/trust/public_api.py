"""The public API as lines of `owner: member`. Run as a script, it renews public_api.txt.

`owner needs: member` is what a user must supply. Such a line may go, and any other may come.
"""

import inspect
import typing
from pathlib import Path

import attrs
import typer

import wakeframe as wf
from wakeframe import testing
from wakeframe.cases.case import studies
from wakeframe.cli import app
from wakeframe.interfaces import slot_of
from wakeframe.interfaces.plugin import Plugin
from wakeframe.registry.catalogue import installed
from wakeframe.registry.lookup import writers_for

STORED = Path(__file__).with_suffix(".txt")


def _arguments(owner, function):
    positions = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
    for index, one in enumerate(inspect.signature(function).parameters.values()):
        if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            yield f"{owner}: {'*' if one.kind == one.VAR_POSITIONAL else '**'}"
        elif one.name != "self":
            yield f"{owner}: {one.name}"
            yield from [f"{owner}: {one.name} at {index}"] * (one.kind in positions)
            yield from [f"{owner} needs: {one.name}"] * (one.default is one.empty)


def _class(owner, cls):
    abstract = getattr(cls, "__abstractmethods__", ())
    yield from (f"{owner} needs: {name}" for name in abstract)
    if inspect.isfunction(cls.__init__) and not abstract:
        yield from _arguments(f"{owner}()", cls.__init__)
    own = [base for base in cls.__mro__ if base.__module__.startswith("wakeframe")]
    for name in {name for base in own for name in vars(base) if not name.startswith("_")}:
        yield f"{owner}: {name}"
        member = getattr(cls, name)
        if inspect.isfunction(member) or inspect.ismethod(member):
            yield from _arguments(f"{owner}.{name}()", member)


def _python():
    public = {name: getattr(wf, name) for name in wf.__all__} | {"testing.check": testing.check}
    for name, member in public.items():
        yield f"wf: {name}"
        if inspect.isfunction(member):
            yield from _arguments(f"wf.{name}()", member)
        elif inspect.isclass(member):
            yield from _class(f"wf.{name}", member)


def _command_line():
    main = typer.main.get_command(app)
    yield from (f"wakeframe: {name}" for name in main.commands)
    for owner, command in {"": main, **main.commands}.items():
        for one in command.params:
            names = one.opts if one.opts[0].startswith("-") else [f"<{one.name}>"]
            yield from (f"wakeframe {owner}".strip() + f": {name}" for name in names)
            yield from [f"wakeframe {owner} needs: {names[0]}"] * one.required


def _keys(owner, cls, offers=()):
    """The keys of an entry and of those within it. A plugin's are listed with its name."""
    hints = typing.get_type_hints(cls)
    for field in (field for field in attrs.fields(cls) if field.init):
        yield f"{owner}: {field.alias}"
        if field.default is attrs.NOTHING:
            yield f"{owner} needs: {field.alias}"
        if field.name == "export":
            formats = writers_for(offers or cls.offers)
            yield from (f"{owner}.export: ={name}" for name in formats)
        yield from _within(f"{owner}.{field.alias}", hints[field.name])


def _within(owner, hint):
    if typing.get_origin(hint) is typing.Literal:
        yield from (f"{owner}: ={choice}" for choice in typing.get_args(hint))
    elif typing.get_args(hint):
        below = f"{owner}.*" if typing.get_origin(hint) is dict else owner
        for inner in typing.get_args(hint):
            yield from _within(below, inner)
    elif hint is wf.Source:  # its keys are listed once, as its arguments
        yield f"{owner}: a file"
    elif isinstance(hint, type) and attrs.has(hint) and not issubclass(hint, Plugin):
        yield from _keys(owner, hint)


def _cases_and_models():
    for name, study in studies().items():
        yield from _keys(f"study {name}", study, (*study.offers, "write_results"))
    for cls in (entry.cls for entry in installed().entries if entry.package == "wakeframe"):
        slot = slot_of(cls).__name__
        yield from (f"{slot}: {name}" for name in (cls.name, *cls.aliases))
        yield from _keys(f"{slot} {cls.name}", cls)


def current():
    return {*_python(), *_command_line(), *_cases_and_models()}


def breaks(old, new):
    """What is gone, and what an owner that was there before has come to need."""
    owners = {line.partition(": ")[0] for line in old}
    gone = [f"gone: {line}" for line in old - new if " needs: " not in line]
    needed = [f"new: {line}" for line in new - old if line.partition(" needs: ")[0] in owners]
    return sorted(gone + needed)


def as_text(lines):
    """One line for each owner."""
    members = {}
    for owner, _, member in (line.partition(": ") for line in sorted(lines)):
        members.setdefault(owner, []).append(member)
    return "".join(f"{owner}: {', '.join(own)}\n" for owner, own in members.items())


def from_text(text):
    rows = (line.partition(": ") for line in text.splitlines())
    return {f"{owner}: {member}" for owner, _, members in rows for member in members.split(", ")}


if __name__ == "__main__":
    before = from_text(STORED.read_text(encoding="utf-8")) if STORED.exists() else set()
    print(*breaks(before, current()) or ["Nothing was broken."], sep="\n")
    STORED.write_text(as_text(current()), encoding="utf-8")

"""The chapter on the models: their parts, parameters and sources."""

from typing import Any

from wakeframe.report.content import Chapter, Table
from wakeframe.report.drawing import short

PHYSICAL_ORDER = [
    "rotor",
    "initial_deficit",
    "eddy_viscosity",
    "added_turbulence",
    "meandering",
    "deflection",
    "shape",
    "turbulence",
]


Parts = dict[str, list[dict[str, Any]]]  # for each label, the whole followed by its parts


def references(models: Parts, instruments: Parts) -> list[Chapter]:
    rows = [
        [label, _words(part["role"]), part["name"], _values(part), _source(part)]
        for label, parts in instruments.items()
        for part in parts
    ]
    header = ["For", "Part", "Name", "Parameters", "Reference"]
    tables = [
        table
        for table in (Table("Instruments and methods", header, rows, 5), *_model_tables(models))
        if table.rows
    ]
    return [Chapter("Models and references", "", list(tables))] if tables else []


def _values(part: dict[str, Any]) -> str:
    return ", ".join(
        f"{key}\xa0=\xa0{format(value, '.10g') if isinstance(value, float) else short(value, 60)}"
        for key, value in part["parameters"].items()
    )


def _model_tables(models: Parts) -> list[Table]:
    found = dict.fromkeys(part["role"] for parts in models.values() for part in parts[1:])
    roles = [role for role in dict.fromkeys([*PHYSICAL_ORDER, *found]) if role in found]
    overview = [
        [
            label,
            *(next((p["name"] for p in parts if p["role"] == role), "") for role in roles),
            _source(parts[0]),
        ]
        for label, parts in models.items()
    ]
    users: dict[tuple[str, ...], list[str]] = {}
    for role in ["model", *roles]:
        for label, parts in models.items():
            for part in parts:
                if part["role"] == role and (part["parameters"] or role != "model"):
                    row = (_words(role), part["name"], _values(part), _source(part))
                    users.setdefault(row, []).append(label)
    details = [
        [*row, "all" if len(labels) == len(models) else ", ".join(labels)]
        for row, labels in users.items()
    ]
    header = ["Model", *map(_words, roles), "Reference"]
    headings = ["Part", "Name", "Parameters", "Reference", "Used by"][: 4 + (len(models) > 1)]
    return [
        Table("Models", header, overview, len(header)),
        Table("Parts", headings, [row[: len(headings)] for row in details], len(headings)),
    ]


def _words(role: str) -> str:
    return role.replace("_", " ").capitalize()


def _source(part: dict[str, Any]) -> str:
    built_in = part["package"].startswith("wakeframe ")
    return part["reference"] + ("" if built_in else f" (from {part['package']})")

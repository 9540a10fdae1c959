"""The chapter on the models: their parts, parameters and sources."""

from typing import Any

from wakeframe.report.content import Chapter, Table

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


def references(models: dict[str, list[dict[str, Any]]]) -> list[Chapter]:
    """models: for each label, the whole model followed by its parts."""
    if not models:
        return []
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
                    values = ", ".join(f"{k}\xa0=\xa0{v}" for k, v in part["parameters"].items())
                    row = (_words(role), part["name"], values, _source(part))
                    users.setdefault(row, []).append(label)
    details = [
        [*row, "all" if len(labels) == len(models) else ", ".join(labels)]
        for row, labels in users.items()
    ]
    header = ["Model", *map(_words, roles), "Reference"]
    tables = [
        Table("Models", header, overview, len(header)),
        Table("Parts", ["Part", "Name", "Parameters", "Reference", "Used by"], details, 5),
    ]
    return [Chapter("Models and references", "", [table for table in tables if table.rows])]


def _words(role: str) -> str:
    return role.replace("_", " ").capitalize()


def _source(part: dict[str, Any]) -> str:
    built_in = part["package"].startswith("wakeframe ")
    return part["reference"] + ("" if built_in else f" (from {part['package']})")

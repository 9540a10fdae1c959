"""Layouts and wind roses, from a case, a table or windIO."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np
import pandas as pd

from wakeframe.errors import InputError, warn, within
from wakeframe.io.source import Source
from wakeframe.parameters import Array, Spec, field_with, specs
from wakeframe.reading import TurbineEntry, rows
from wakeframe.registry.building import Builder
from wakeframe.registry.catalogue import current
from wakeframe.site.conditions import DIRECTION
from wakeframe.site.flow import LENGTH, SHEAR, SPEED, TI, YAW

PLACE, SHARE = Spec("m", (-1e8, 1e8)), Spec("-", (0, 1e9))
_LAYOUT = {
    "east": ("m", "east easting x utm_x x_utm utm_e"),
    "north": ("m", "north northing y utm_y y_utm utm_n"),
    "hub_height": ("m", "hub_height hh"),
    "yaw": ("degree", "yaw"),
}
_LABELS = {
    "name": "name id label turbine turbine_id wtg".split(),
    "type": "type turbine_type model".split(),
}
_ROSE = {
    "direction": ("degree", "direction wind_direction wd sector"),
    "frequency": ("1", "frequency probability freq f"),
    "speed": ("m s-1", "speed wind_speed ws"),
    "scale": ("m s-1", "scale weibull_a a"),
    "shape": ("1", "shape weibull_k k"),
    "ti": ("1", "ti turbulence_intensity"),
}


def _is_windio(source: Source) -> bool:
    return bool(
        re.search(
            r"(?m)^[-\s]*(layouts|wind_farm|wind_resource|energy_resource|site)\s*:", source.head
        )
    )


def _holding(node: Any, key: str) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict) and key in node:
        yield node
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _holding(child, key)


def _columns(source: Source, table: Any, known: Mapping[str, tuple[str, str]]) -> dict[str, Any]:
    found = {key: source.column(table, names.split(), unit) for key, (unit, names) in known.items()}
    return {key: column.values for key, column in found.items() if column is not None}


def _built(cls: type, values: dict[str, Any]) -> Any:
    try:
        return Builder(current()).instance(cls, values)
    except InputError as error:
        raise InputError(f"in its values for {error}" if error.keys else error.message) from None


@attrs.frozen(kw_only=True)
class Positions:
    """Each is a list with an entry for every turbine."""

    east: Array = field_with(PLACE)
    north: Array = field_with(PLACE)
    hub_height: Array | None = field_with(attrs.evolve(LENGTH, may_be_nan=True), None)
    yaw: Array | None = field_with(attrs.evolve(YAW, may_be_nan=True), None)
    name: tuple[str, ...] = ()
    type: tuple[str, ...] = ()

    def __attrs_post_init__(self) -> None:
        if np.ndim(self.east) != 1 or not len(self.east):
            raise InputError("expected a list, with a number for each turbine.", "east")
        for key, values in attrs.asdict(self, recurse=False).items():
            if values is not None and np.shape(values) not in ((0,), self.east.shape):
                raise InputError(f"expected {len(self.east)} values: one for each turbine.", key)


@attrs.frozen(kw_only=True)
class LayoutFile(Source):
    def content_of_farm(self) -> tuple[Positions, dict[str, TurbineEntry]]:
        """With the turbine types, if the file has them."""
        with self.blamed():
            return self._windio() if _is_windio(self) else (self._table(), {})

    def _table(self) -> Positions:
        table = rows(self, [name for names in _LABELS.values() for name in names])
        found = _columns(self, table, _LAYOUT)
        if not {"east", "north"} <= set(found):
            is_angular = any(str(name).startswith(("lat", "lon")) for name in table)
            raise InputError(
                "it holds latitude and longitude. Give east and north in metres, as in UTM."
                if is_angular
                else "it needs the columns east and north, in metres. Name them with `columns`."
            )
        for key, names in _LABELS.items():
            for name in [name for name in names if name in table][:1]:
                found[key] = [str(value).strip() for value in table[name].values]
        return _built(Positions, found)

    def _windio(self) -> tuple[Positions, dict[str, TurbineEntry]]:
        found: dict[str, list[Any]] = {"east": [], "north": [], "name": [], "type": []}
        for farm in _holding(self.yaml(), "layouts"):
            try:
                layouts = [one for one in _holding(farm["layouts"], "coordinates")]
                if len(layouts) > 1:
                    warn(f"{self.file.name} has several layouts of one farm. The first is used.")
                east, north = (list(layouts[0]["coordinates"][key]) for key in "xy")
                kinds = farm.get("turbine_types") or {0: farm.get("turbines", {})}
                chosen = layouts[0].get("turbine_types") or [next(iter(kinds))] * len(east)
                found["type"] += [str(kinds[key].get("name", "")) for key in chosen]
                found["name"] += layouts[0].get("turbine_identifiers") or []
            except (LookupError, TypeError, AttributeError, StopIteration):
                raise InputError(
                    "a layout lacks its coordinates x and y, or a turbine type. Mend it."
                ) from None
            found["east"], found["north"] = found["east"] + east, found["north"] + north
        if not found["east"]:
            raise InputError(
                "it holds no `layouts`. Give a wind farm's or an energy system's file."
            )
        found["name"] *= len(found["name"]) == len(found["east"])
        entries = {
            name: TurbineEntry(curves=Source(file=self.file, select=name)) for name in found["type"]
        }
        return _built(Positions, found), entries


@attrs.frozen(kw_only=True)
class WindRose:
    """One entry for each sector, with a Weibull `scale` and `shape`; or for each sector and `speed`."""

    direction: Array = field_with(DIRECTION)
    frequency: Array = field_with(SHARE)
    speed: Array | None = field_with(SPEED, None)
    scale: Array | None = field_with(Spec("m/s", (0.1, 50)), None)
    shape: Array | None = field_with(Spec("-", (0.5, 20)), None)
    ti: Array = field_with(TI)
    shear: Array = field_with(SHEAR, 0.0)
    direction_step: float | None = field_with(Spec("degrees", (0.1, 360)), None)

    def __attrs_post_init__(self) -> None:
        if (self.speed is None) == (self.scale is None or self.shape is None):
            raise InputError("give Weibull's `scale` and `shape`, or else `speed`.")
        for key in specs(WindRose):
            if np.shape(getattr(self, key)) not in ((), (np.size(self.direction),)):
                raise InputError("expected one number, or one for each direction.", key)
        if not np.sum(self.frequency) > 0:
            raise InputError("they are all 0. Give how often each wind blows.", "frequency")

    def table(self, speeds: Array) -> pd.DataFrame:
        """A row for each wind, with its `probability`. Weibull's are binned around these whole speeds."""
        given = {key: getattr(self, key) for key in specs(WindRose) if key != "direction_step"}
        table = pd.DataFrame(
            {k: v * np.ones(np.size(self.direction)) for k, v in given.items() if v is not None}
        )
        table["probability"] = table["frequency"] / table["frequency"].sum()
        width = 360 / (table["direction"] % 360).nunique()
        if self.speed is None:
            table = table.merge(pd.Series(speeds, name="speed"), how="cross")
            low, high = (
                np.exp(-(((table["speed"] + side).clip(0) / table["scale"]) ** table["shape"]))
                for side in (-0.5, 0.5)
            )
            table["probability"] *= low - high
        parts = max(
            round(width / (self.direction_step or (width if self.speed is not None else 2))), 1
        )
        table = table.merge(
            pd.Series(width * ((np.arange(parts) + 0.5) / parts - 0.5), name="turn"), how="cross"
        )
        return table.assign(
            direction=(table["direction"] + table["turn"]) % 360,
            probability=table["probability"] / parts,
        )


@attrs.frozen(kw_only=True)
class RoseFile(Source):
    ti: float | None = field_with(TI, None)
    shear: float | None = field_with(SHEAR, None)
    direction_step: float | None = field_with(specs(WindRose)["direction_step"], None)

    def rose(self) -> WindRose:
        with self.blamed():
            found = self._windio() if _is_windio(self) else _columns(self, rows(self), _ROSE)
            own = {key: getattr(self, key) for key in ("ti", "shear", "direction_step")}
            return _built(
                WindRose, found | {key: value for key, value in own.items() if value is not None}
            )

    def _windio(self) -> dict[str, Any]:
        import xarray as xr

        site = next(_holding(self.yaml(), "wind_resource"), None)
        if site is None:
            raise InputError("it holds no `wind_resource`. Give `conditions`, or a `wind_rose`.")
        names = {
            "direction": "wind_direction",
            "speed": "wind_speed",
            "scale": "weibull_a",
            "shape": "weibull_k",
        }
        names |= {
            "ti": "turbulence_intensity",
            "frequency": "probability",
            "sectors": "sector_probability",
        }
        try:
            resource, found = site["wind_resource"], {}
            along = ["time"] if "time" in resource else None
            for key, name in names.items():
                if isinstance(entry := resource.get(name), dict):
                    found[key] = xr.DataArray(
                        np.array(entry["data"], float), dims=entry.get("dims", [])
                    )
                elif entry is not None and not (key == "speed" and "weibull_a" in resource):
                    found[key] = xr.DataArray(
                        np.atleast_1d(entry).astype(float), dims=along or [name]
                    )
            found["frequency"] = found.get("frequency", xr.DataArray(1.0)) * found.pop(
                "sectors", 1.0
            )
            return {
                key: one.values.ravel()
                for key, one in zip(found, xr.broadcast(*found.values()), strict=True)
            }
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            with within("wind_resource"):
                raise InputError(f"its arrays cannot be read ({error}). Mend them.") from None

"""Layouts, from a case, a table or windIO."""

from typing import Any

import attrs
import numpy as np

from wakeframe.core.errors import InputError, warn
from wakeframe.core.parameters import Array, Spec, field_with
from wakeframe.inputs.farm_files import built, built_from_table, headers, holding, is_windio
from wakeframe.inputs.reading import TurbineEntry, rows
from wakeframe.io.source import Source
from wakeframe.site.flow import LENGTH, YAW

PLACE = Spec("m", (-1e8, 1e8))
_LAYOUT = {
    "east": ("m", "east easting x utm_x x_utm utm_e utm_east utm_easting"),
    "north": ("m", "north northing y utm_y y_utm utm_n utm_north utm_northing"),
    "hub_height": ("m", "hub_height hh"),
    "yaw": ("degree", "yaw"),
}
_LABELS = {
    "name": ["name", "turbine_name", "id", "label", "turbine", "turbine_id", "turbine_no", "wtg"],
    "type": ["type", "turbine_type", "model"],
}


@attrs.frozen(kw_only=True)
class Positions:
    """Each is a list with an entry for every turbine."""

    east: Array = field_with(PLACE)
    """For each turbine."""
    north: Array = field_with(PLACE)
    """For each turbine."""
    hub_height: Array | None = field_with(attrs.evolve(LENGTH, may_be_nan=True), None)
    """For each turbine. By default that of its type."""
    yaw: Array | None = field_with(attrs.evolve(YAW, may_be_nan=True), None)
    """For each turbine."""
    name: tuple[str, ...] = ()
    """For each turbine. By default 1, 2 and so on."""
    type: tuple[str, ...] = ()
    """For each turbine, a name in `turbines`."""

    def __attrs_post_init__(self) -> None:
        if np.ndim(self.east) != 1 or not len(self.east):
            raise InputError("expected a list, with a number for each turbine.", "east")
        for key, values in attrs.asdict(self, recurse=False).items():
            is_unset = values is None or (key in _LABELS and not values)
            if not is_unset and np.shape(values) != self.east.shape:
                raise InputError(f"expected {len(self.east)} values: one for each turbine.", key)


@attrs.frozen(kw_only=True)
class LayoutFile(Source):
    def content_of_farm(self) -> tuple[Positions, dict[str, TurbineEntry]]:
        """With the turbine types, if the file has them."""
        with self.blamed():
            return self._windio() if is_windio(self) else (self._table(), {})

    def _table(self) -> Positions:
        table = rows(self, [name for names in _LABELS.values() for name in names])
        found = self.known_columns(table, _LAYOUT)
        if not {"east", "north"} <= set(found):
            is_angular = any(str(name).startswith(("lat", "lon")) for name in table)
            raise InputError(
                "it holds latitude and longitude. Give east and north in metres, as in UTM."
                if is_angular
                else "it needs the columns east and north, in metres. Name them, or give their "
                f"places, as in `columns: {{east: 1, north: 2}}`. {headers(table)}"
            )
        for key, names in _LABELS.items():
            for name in [name for name in names if name in table][:1]:
                found[key] = [str(value).strip() for value in table[name].values]
        return built_from_table(Positions, found, table, self)

    def _windio(self) -> tuple[Positions, dict[str, TurbineEntry]]:
        found: dict[str, list[Any]] = {"east": [], "north": [], "name": [], "type": []}
        for farm in holding(self.yaml(), "layouts"):
            try:
                layouts = list(holding(farm["layouts"], "coordinates"))
                if len(layouts) > 1:
                    warn(f"{self.file.name} has several layouts of one farm. The first is used.")
                east, north = (list(layouts[0]["coordinates"][key]) for key in "xy")
                kinds = farm.get("turbine_types") or {0: farm.get("turbines", {})}
                kinds = {str(key): kind for key, kind in kinds.items()}
                if np.ptp(layouts[0]["coordinates"].get("z") or 0):
                    warn(f"{self.file.name} has ground heights. The ground is taken as flat.")
                chosen = layouts[0].get("turbine_types") or [next(iter(kinds))] * len(east)
                found["type"] += [str(kinds[str(key)].get("name", "")) for key in chosen]
                found["name"] += layouts[0].get("turbine_identifiers") or []
            except (LookupError, TypeError, ValueError, AttributeError, StopIteration):
                raise InputError(
                    "a layout lacks its coordinates x and y, or a turbine type. Mend it."
                ) from None
            found["east"], found["north"] = found["east"] + east, found["north"] + north
        if not found["east"]:
            raise InputError(
                "it holds no `layouts`. Give a wind farm's or an energy system's file."
            )
        if len(found["name"]) != len(found["east"]):
            del found["name"]
        entries = {
            name: TurbineEntry(curves=Source(file=self.file, select=name)) for name in found["type"]
        }
        return built(Positions, found), entries

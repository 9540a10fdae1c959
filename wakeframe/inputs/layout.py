"""`wf.Layout`, from lists, a table or windIO; and the turbines that stand in it."""

from typing import Any

import attrs
import numpy as np

from wakeframe.core.errors import InputError, suggest, warn, warning_scope, within
from wakeframe.core.parameters import Array, Spec, brief, field_with
from wakeframe.farm.plant import Plant, indices
from wakeframe.inputs.farm_files import (
    built_from_file,
    built_from_table,
    headers,
    holding,
    is_windio,
)
from wakeframe.inputs.reading import rows
from wakeframe.inputs.turbine import TurbineEntry, turbine_of
from wakeframe.io.source import Source
from wakeframe.registry.building import built
from wakeframe.site.flow import LENGTH, YAW
from wakeframe.site.turbine import Turbine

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


def _texts(values: Any) -> tuple[str, ...]:
    return tuple(map(str, np.ravel(values)))


@attrs.frozen(repr=False)
class Layout:
    """The places of a farm's turbines. Each argument is a list with an entry for every turbine.

    `east` and `north` are in m, as in UTM; `hub_height` is in m and `yaw` in degrees, with NaN for
    the usual value. `type` names each turbine's kind, where a farm has several.
    """

    east: Array = field_with(PLACE, kw_only=False)
    """For each turbine."""
    north: Array = field_with(PLACE, kw_only=False)
    """For each turbine."""
    hub_height: Array | None = field_with(attrs.evolve(LENGTH, may_be_nan=True), None)
    """For each turbine. By default that of its type."""
    yaw: Array | None = field_with(attrs.evolve(YAW, may_be_nan=True), None)
    """For each turbine."""
    elevation: Array | None = field_with(Spec("m", (-500, 9000)), None)
    """Of the ground at each turbine, above the sea. By default the ground is flat."""
    name: tuple[str, ...] = attrs.field(default=(), converter=_texts, kw_only=True)
    """For each turbine. By default 1, 2 and so on."""
    type: tuple[str, ...] = attrs.field(default=(), converter=_texts, kw_only=True)
    """For each turbine, a name in `turbines`."""

    __repr__ = brief

    def __attrs_post_init__(self) -> None:
        if np.ndim(self.east) != 1 or not len(self.east):
            raise InputError("expected a list, with a number for each turbine.", "east")
        for key, values in attrs.asdict(self, recurse=False).items():
            is_unset = values is None or (key in _LABELS and not values)
            if not is_unset and np.shape(values) != self.east.shape:
                raise InputError(f"expected {len(self.east)} values: one for each turbine.", key)

    def __len__(self) -> int:
        return len(self.east)

    @classmethod
    def from_file(cls, file: Any, **options: Any) -> "Layout":
        """From a table, a DataFrame or a windIO farm. The options are those of `wf.read`."""
        with warning_scope():
            return built(LayoutFile, {"file": file, **options}).content_of_farm()[0]


@attrs.frozen(kw_only=True)
class LayoutFile(Source):
    def content_of_farm(self) -> tuple[Layout, dict[str, TurbineEntry]]:
        """With the turbine types, if the file has them."""
        with self.blamed():
            return self._windio() if is_windio(self) else (self._table(), {})

    def _table(self) -> Layout:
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
        return built_from_table(Layout, found, table, self)

    def _windio(self) -> tuple[Layout, dict[str, TurbineEntry]]:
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
        return built_from_file(Layout, found), entries


def plant_of(
    layout: Any, turbine: Any = None, turbines: Any = None, yaw: Any = None, stopped: Any = ()
) -> Plant:
    """From the keys of a farm's case. A turbine's `yaw` comes before the layout's."""
    if layout is None:
        raise InputError("the key 'layout' is missing. Add a file, or lists of east and north.")
    with within("layout"):
        given = built(Layout | LayoutFile, layout)
        places, in_file = given.content_of_farm() if isinstance(given, LayoutFile) else (given, {})
    by_type = built(dict[str, TurbineEntry], turbines or {}, "turbines")
    if isinstance(turbine, TurbineEntry) and turbine == TurbineEntry():
        turbine = None
    kinds, kind = _kinds(places, turbine, by_type, in_file)
    hub = np.array([one.hub_height for one in kinds])[kind]
    if places.hub_height is not None:
        hub = np.where(np.isnan(places.hub_height), hub, places.hub_height)
    names = [name or str(index + 1) for index, name in enumerate(places.name or [""] * len(hub))]
    standing = indices(names, built(tuple[str, ...], stopped, "stopped"), "stopped")
    own: dict[str, Any] = {
        "yaw": yaws_by_name(names, yaw or {}, np.full(len(hub), places.yaw, float)),
        "elevation": np.zeros(len(hub)) if places.elevation is None else places.elevation,
        "running": ~np.isin(range(len(hub)), standing),
    }
    with within("layout"):
        return Plant(names, places.east, places.north, hub, kind, kinds, **own)


def yaws_by_name(names: list[str], angles: Any, usual: Array) -> Array:
    found, angles = usual.copy(), built(dict[str, float], angles, "yaw")
    for index, (name, angle) in zip(indices(names, angles, "yaw"), angles.items(), strict=True):
        with within("yaw", name):
            found[index] = YAW.convert(angle)
    return found


def _kinds(
    places: Layout, turbine: Any, by_type: dict[str, TurbineEntry], in_file: dict[str, TurbineEntry]
) -> tuple[list[Turbine], np.ndarray]:
    """The types of turbine, and which of them each place has."""
    if not by_type and (not in_file or turbine is not None):
        if len(set(places.type)) > 1:
            warn("The layout has several types, but the case one. Give them as `turbines`.")
        return [turbine_of({} if turbine is None else turbine)], np.zeros(len(places), int)
    if turbine is not None:
        raise InputError("`turbine` is given too. Keep one.", "turbines")
    entries, kinds = in_file | by_type, []
    if not places.type and len(entries) > 1:
        raise InputError("the layout needs a `type` for each turbine. Add it.", "turbines")
    used, kind = np.unique(places.type or [*entries] * len(places), return_inverse=True)
    for name in used.tolist():
        if name not in entries:
            hint = suggest(name, entries, "types")
            raise InputError(f"the layout's type '{name}' is not known. {hint}", "turbines")
        with within(*(("turbines", name) if name in by_type else ("layout",))):
            kinds.append(entries[name].loaded)
    return kinds, kind

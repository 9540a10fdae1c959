"""WAsP, FLORIS and windIO turbines, and what all turbine files become: curves on `speed`."""

import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any
from xml.etree import ElementTree

import attrs
import numpy as np

import wakeframe as wf

if TYPE_CHECKING:
    import xarray as xr

UNITS = {
    "m s-1": "speed cut_in cut_out",
    "W": "power power_by_density",
    "N": "thrust",
    "m": "diameter hub_height radius chord blade_station tower_station overhang nacelle_offset",
    "kg": "hub_mass nacelle_mass",
    "kg m-1": "blade_mass tower_mass",
    "kg m2": "drive_inertia",
    "N m2": "blade_stiffness tower_stiffness",
    "kg m-3": "air_density table_density",
    "degree": "pitch twist angle_of_attack tilt precone fine_pitch",
    "rad s-1": "rotor_speed initial_rotor_speed control_rated_speed",
    "N m": "control_rated_torque",
    "N m s2": "control_gain",
}
_UNIT_OF = {name: unit for unit, names in UNITS.items() for name in names.split()}
_RANGES = {"speed": (0, 200), "ct": (0, 2), "cp": (-1, 1), "pitch": (-30, 100)}
_CURVES = {"ct": "Ct", "power": "power", "cp": "Cp"}


def dataset(variables: Mapping[str, Any]) -> "xr.Dataset":
    """Numbers, or (dimensions, values), with their units. None is left out."""
    import xarray as xr

    data = xr.Dataset({name: value for name, value in variables.items() if value is not None})
    for name, variable in data.variables.items():
        variable.attrs["units"] = _UNIT_OF.get(str(name), "1")
    return data


def curves(speed: Any, over_speed: Mapping[str, Any], **constants: Any) -> "xr.Dataset":
    """Checked curves, sorted by speed."""
    given = {"speed": speed, **over_speed}
    columns = {name: numbers(values, name) for name, values in given.items()}
    count = len(columns["speed"])
    for name, values in columns.items():
        low, high = _RANGES.get(name, (-np.inf, np.inf))
        if len(values) != count:
            raise wf.InputError(
                f"it has {count} speeds but {len(values)} values of {name}. It may be cut off."
            )
        if len(outside := values[(values < low) | (values > high)]):
            raise wf.InputError(
                f"a {name} of {outside[0]:g} is outside {low} to {high}. Check the column's unit; "
                f"per cent is `units: {{{name}: '%'}}`."
            )
    distinct, repeats = np.unique(columns["speed"], return_counts=True)
    if len(distinct) < 2:
        raise wf.InputError("a curve needs two or more speeds. It may be cut off.")
    if repeats.max() > 1:
        raise wf.InputError(
            f"the speed {distinct[repeats.argmax()]:g} m/s is listed twice. Keep one, or for a "
            "step add 0.01 to the second."
        )
    order = columns["speed"].argsort()
    scalars = {k: numbers([v], k)[0] for k, v in constants.items() if v is not None}
    return dataset({name: ("speed", values[order]) for name, values in columns.items()} | scalars)


def numbers(values: Any, name: str) -> wf.Array:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        array = np.array(np.nan)
    if array.ndim != 1 or not np.isfinite(array).all():
        raise wf.InputError(
            f"its {name} is missing or holds something other than numbers. Mend it."
        )
    return array


@attrs.frozen
class Wasp(wf.Reader):
    """A WAsP .wtg file, with a table for one air density or several."""

    def recognises(self, source: wf.Source) -> bool:
        return "<WindTurbineGenerator" in source.head

    def read(self, source: wf.Source) -> Iterator["xr.Dataset"]:
        # The text is decoded already, whatever its declaration says.
        text = re.sub(r"<\?xml.{0,200}?\?>", "", source.text(), count=1)
        if "<!ENTITY" in text:
            raise wf.InputError("it defines XML entities, which can grow without end. Remove them.")
        try:
            root = ElementTree.fromstring(text)
        except ElementTree.ParseError as error:
            raise wf.InputError(
                f"its XML is cut off or damaged ({error}). Copy it again."
            ) from None
        tables = [_table(element) for element in root.iterfind(".//{*}PerformanceTable")]
        densities = [float(table["air_density"]) for table in tables]
        if not tables:
            raise wf.InputError("it has no PerformanceTable. Export it again.")
        if source.select in [str(index + 1) for index in range(len(tables))]:
            tables = [tables[int(source.select or 1) - 1]]
        elif source.select or len(set(densities)) < len(densities):
            raise wf.InputError(
                f"its tables are for the densities {densities}, so some are operating modes. Set "
                f"`select` to one of 1 to {len(tables)}."
            )
        sizes = {"diameter": root.get("RotorDiameter"), "hub_height": root.findtext(".//{*}Height")}
        known = {key: numbers([text], key)[0] for key, text in sizes.items() if text}
        data = tables[0] if len(tables) == 1 else _combined(tables, source)
        yield data.assign(dataset(known)).assign_attrs(title=root.get("Description", ""))


def _table(element: ElementTree.Element) -> "xr.Dataset":
    points = element.findall(".//{*}DataPoint")
    strategy = element.find(".//{*}StartStopStrategy")
    limits = {} if strategy is None else strategy.attrib
    return curves(
        [point.get("WindSpeed") for point in points],
        {
            "power": [point.get("PowerOutput") for point in points],
            "ct": [point.get("ThrustCoEfficient") for point in points],
        },
        air_density=element.get("AirDensity", 1.225),
        stationary_ct=element.get("StationaryThrustCoEfficient"),
        cut_in=limits.get("LowSpeedCutIn"),
        cut_out=limits.get("HighSpeedCutOut"),
    )


def _combined(tables: list["xr.Dataset"], source: wf.Source) -> "xr.Dataset":
    """`power` and `ct` are those nearest the standard density; all are kept beside them."""
    tables = sorted(tables, key=lambda table: float(table["air_density"]))
    densities = np.array([float(table["air_density"]) for table in tables])
    speed = np.unique(np.concatenate([table["speed"] for table in tables]))
    source.require_room(len(tables) * len(speed))
    standard = int(np.abs(densities - 1.225).argmin())
    variables = {"speed": ("speed", speed), "table_density": ("table_density", densities)}
    for name in ("power", "ct"):
        rows = np.array([np.interp(speed, table["speed"], table[name]) for table in tables])
        variables[name] = ("speed", rows[standard])
        variables[f"{name}_by_density"] = (("table_density", "speed"), rows)  # type: ignore[assignment]
    return dataset(variables).assign(tables[standard].drop_dims("speed"))


@attrs.frozen
class Floris(wf.Reader):
    """A FLORIS turbine in YAML, of version 3 or 4."""

    def recognises(self, source: wf.Source) -> bool:
        return "power_thrust_table" in source.head

    def read(self, source: wf.Source) -> Iterator["xr.Dataset"]:
        turbine = source.yaml()
        table = _entry(turbine, "power_thrust_table")
        power = numbers(_entry(table, "power"), "power")
        if "thrust" in table:  # version 3 calls CT `thrust` and CP `power`
            columns = {"ct": table["thrust"], "cp": power}
        else:
            columns = {"ct": _entry(table, "thrust_coefficient"), "power": 1000 * power}
        yield curves(
            _entry(table, "wind_speed"),
            columns,
            diameter=_entry(turbine, "rotor_diameter"),
            hub_height=turbine.get("hub_height"),
            air_density=table.get("ref_air_density", turbine.get("ref_density_cp_ct")),
            efficiency=turbine.get("generator_efficiency"),
        ).assign_attrs(title=str(turbine.get("turbine_type", "")))


@attrs.frozen
class Windio(wf.Reader):
    """A windIO turbine, alone or inside a wind farm or an energy system."""

    def recognises(self, source: wf.Source) -> bool:
        keys = r"""(?m)^[- \t{"']*(Ct_curve|performance|turbine(_type)?s|wind_farm)["']?\s*:"""
        return bool(re.search(keys, source.head))

    def read(self, source: wf.Source) -> Iterator["xr.Dataset"]:
        turbine = _chosen(list(_turbines(source.yaml())), source.select)
        performance = turbine["performance"]
        _entry(performance, "Ct_curve")
        given = {
            name: curves(_entry(own, f"{key}_wind_speeds"), {name: _entry(own, f"{key}_values")})
            for name, key in _CURVES.items()
            if (own := performance.get(f"{key}_curve"))
        }
        if len(given) == 1:
            given["power"] = _cubic_power(performance)
        speed = np.unique(np.concatenate([curve["speed"] for curve in given.values()]))
        yield curves(
            speed,
            {name: np.interp(speed, c["speed"], c[name], 0, 0) for name, c in given.items()},
            diameter=_entry(turbine, "rotor_diameter"),
            hub_height=turbine.get("hub_height"),
            cut_in=performance.get("cutin_wind_speed"),
            cut_out=performance.get("cutout_wind_speed"),
            efficiency=performance.get("generator_efficiency"),
        ).assign_attrs(title=str(turbine.get("name", "")))


def _entry(mapping: Any, key: str) -> Any:
    if not isinstance(mapping, Mapping) or mapping.get(key) is None:
        raise wf.InputError(f"it lacks '{key}'. It may be cut off; add the key or copy it again.")
    return mapping[key]


def _turbines(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict) and isinstance(node.get("performance"), dict):
        yield node
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _turbines(child)


def _chosen(found: list[dict[str, Any]], select: str | None) -> dict[str, Any]:
    distinct = [one for index, one in enumerate(found) if one not in found[:index]]
    if not distinct:
        raise wf.InputError("it holds no turbine with a `performance`. Give a turbine's file.")
    names = [str(one.get("name", "")) for one in distinct]
    matches = [n for n, name in enumerate(names) if (select or "").lower() in name.lower()]
    matches = [n for n in matches if names[n] == select] or matches
    if len(matches) != 1:
        raise wf.InputError(f"it holds {names}. Set `select` to a part of one name.")
    return distinct[matches[0]]


def _cubic_power(performance: dict[str, Any]) -> "xr.Dataset":
    """The IEA Task 37 case studies' curve: cubic in the speed above cut-in, then level."""
    keys = ("rated_power", "cutin_wind_speed", "rated_wind_speed", "cutout_wind_speed")
    rated_power, cut_in, rated, cut_out = (numbers([_entry(performance, k)], k)[0] for k in keys)
    if not 0 <= cut_in < rated <= cut_out < 200:
        raise wf.InputError("its cut-in, rated and cut-out speeds do not rise. Mend them.")
    speed = np.union1d(np.arange(cut_in, rated - 1e-6, 0.05).round(6), [rated, cut_out])
    share = np.minimum((speed - cut_in) / (rated - cut_in), 1)
    return curves(speed, {"power": rated_power * share**3})

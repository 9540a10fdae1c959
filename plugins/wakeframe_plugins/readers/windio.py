"""Turbines in IEA Wind's windIO plant format."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

import wakeframe as wf
from wakeframe_plugins.readers.turbines import curves, entry, numbers

if TYPE_CHECKING:
    import xarray as xr

_CURVES = {"ct": "Ct", "power": "power", "cp": "Cp"}


@attrs.frozen
class Windio(wf.Reader):
    """A windIO turbine, alone or inside a wind farm or an energy system."""

    def recognises(self, source: wf.Source) -> bool:
        keys = r"""(?m)^[- \t{"']*(Ct_curve|performance|turbine(_type)?s|wind_farm)["']?\s*:"""
        return bool(re.search(keys, source.head))

    def read(self, source: wf.Source) -> Iterator["xr.Dataset"]:
        turbine = _chosen(list(_turbines(source.yaml())), source.select)
        performance = turbine["performance"]
        entry(performance, "Ct_curve")
        given = {
            name: curves(entry(curve, f"{key}_wind_speeds"), {name: entry(curve, f"{key}_values")})
            for name, key in _CURVES.items()
            if (curve := performance.get(f"{key}_curve"))
        }
        if len(given) == 1:
            given["power"] = _cubic_power(performance)
        speed = np.unique(np.concatenate([curve["speed"] for curve in given.values()]))
        yield curves(
            speed,
            {name: np.interp(speed, c["speed"], c[name], 0, 0) for name, c in given.items()},
            diameter=entry(turbine, "rotor_diameter"),
            hub_height=turbine.get("hub_height"),
            cut_in=performance.get("cutin_wind_speed"),
            cut_out=performance.get("cutout_wind_speed"),
            efficiency=performance.get("generator_efficiency"),
        ).assign_attrs(title=str(turbine.get("name", "")))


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
    rated_power, cut_in, rated, cut_out = (numbers([entry(performance, k)], k)[0] for k in keys)
    if not 0 <= cut_in < rated <= cut_out < 200:
        raise wf.InputError("its cut-in, rated and cut-out speeds do not rise. Mend them.")
    speed = np.union1d(np.arange(cut_in, rated - 1e-6, 0.05).round(6), [rated, cut_out])
    share = np.minimum((speed - cut_in) / (rated - cut_in), 1)
    return curves(speed, {"power": rated_power * share**3})

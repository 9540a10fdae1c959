"""Turbines from the FLORIS library."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import attrs

import wakeframe as wf
from wakeframe_plugins.readers.turbines import curves, entry, numbers

if TYPE_CHECKING:
    import xarray as xr


@attrs.frozen
class Floris(wf.Reader):
    """A FLORIS turbine in YAML, of version 3 or 4."""

    def recognises(self, source: wf.Source) -> bool:
        return "power_thrust_table" in source.head

    def read(self, source: wf.Source) -> Iterator["xr.Dataset"]:
        turbine = source.yaml()
        table = entry(turbine, "power_thrust_table")
        power = numbers(entry(table, "power"), "power")
        if "thrust" in table:  # version 3 calls CT `thrust` and CP `power`
            columns = {"ct": table["thrust"], "cp": power}
        else:
            columns = {"ct": entry(table, "thrust_coefficient"), "power": 1000 * power}
        yield curves(
            entry(table, "wind_speed"),
            columns,
            diameter=entry(turbine, "rotor_diameter"),
            hub_height=turbine.get("hub_height"),
            air_density=table.get("ref_air_density", turbine.get("ref_density_cp_ct")),
            efficiency=turbine.get("generator_efficiency"),
        ).assign_attrs(title=str(turbine.get("turbine_type", "")))

"""The table of a study's ambient conditions."""

import xarray as xr

from wakeframe.report.content import Table, table_of
from wakeframe.report.tables import variables_on


def condition_table(results: xr.Dataset) -> Table:
    table = variables_on(results, "condition")
    columns = {
        "speed": ("Speed, m/s", ".2f"),
        "ti": ("Turbulence intensity", ".3f"),
        "shear": ("Shear exponent", ".2f"),
        "ct": ("CT", ".3f"),
    }
    for name in ("veer", "yaw", "direction_spread"):
        if name in table and table[name].any():
            columns[name] = (f"{name.capitalize().replace('_', ' ')}, °", ".1f")
    if "power" in table:
        table["power"] /= 1000
        columns |= {"air_density": ("Air density, kg/m³", ".3f"), "power": ("Power, kW", ".1f")}
    return table_of("Ambient conditions at hub height", "Condition", table, columns)

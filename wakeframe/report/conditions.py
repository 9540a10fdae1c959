"""The table of a study's ambient conditions."""

import xarray as xr

from wakeframe.report.content import Table, table_of


def condition_table(results: xr.Dataset) -> Table:
    names = [name for name, values in results.items() if values.dims == ("condition",)]
    table = results[names].to_dataframe()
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

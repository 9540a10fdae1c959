"""What all mast files become: channels on `time`, each with its `quantity` and `height`."""

import re
from collections import Counter
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

import wakeframe as wf

if TYPE_CHECKING:
    import xarray as xr

_WITH_METRES = re.compile(r"(\d+(?:p\d+)?)_?m(?!ax|in|ean)")
_BARE_HEIGHT = re.compile(r"(?<!\d)([1-9]\d+(?:p\d+)?)")  # one digit alone numbers a sensor
# Matched against a name without its height, its statistic and its underscores.
_BOOM = r"(?:[nsew]{1,3}|[ab]|north|south|east|west|\d)?"
_QUANTITIES = {
    "u": r"(?:sonic|wind)?(?:u|ux|xwind|eastwardwind)",
    "v": r"(?:sonic|wind)?(?:v|uy|ywind|northwardwind)",
    "w": r"(?:sonic|wind)?(?:w|uz|zwind|upwardairvelocity)",
    "speed": r"(?:horizontal)?(?:wind)?(?:speed|spd|ws|wsp|wspd|vel|velocity|anem)(?:ms)?" + _BOOM,
    "direction": r"(?:wind)?(?:from)?(?:direction|dir|wd|wdir|vane)" + _BOOM,
    "ti": r"(?:ti|turbulenceintensity)" + _BOOM,
    "temperature": r"(?:air|sonic)?(?:t|ts|tv|ta|tc|temp|temperature)(?:air|sonic)?",
    "pressure": r"(?:air|baro)?(?:p|bp|press|pres|pressure|baro)",
    "diagnostic": r"diag(?:nostic)?(?:csat|sonic)?",
}
_UNITS = {
    "m s-1": ("u", "v", "w", "speed", "speed_std"),
    "degree": ("direction", "direction_std"),
    "K": ("temperature",),
    "Pa": ("pressure",),
    "1": ("ti",),
}
_UNIT_OF = {quantity: unit for unit, quantities in _UNITS.items() for quantity in quantities}


@lru_cache(4096)
def meaning(name: str) -> tuple[str, float]:
    """'spd80mnstd' is the speed's standard deviation at 80 m. Empty and NaN where unknown."""
    height = _WITH_METRES.search(name) or _BARE_HEIGHT.search(name)
    rest = (name.replace(height[0], "", 1) if height else name).replace("_", "")
    metres = float(height[1].replace("p", ".")) if height else np.nan
    plain, spread = re.subn(r"^(?:std|sigma)|(?:stddev|stdev|std|sd|sigma)$", "", rest)
    plain = re.sub(r"^(?:avg|mean)|(?:avg|ave|average|mean|wvt)$", "", plain)
    quantity = next((q for q, pattern in _QUANTITIES.items() if re.fullmatch(pattern, plain)), "")
    if spread:
        quantity = f"{quantity}_std" if quantity in ("speed", "direction") else ""
    return quantity, metres


def columns_of(table: "xr.Dataset") -> dict[str, "xr.Variable"]:
    """Its data variables, without the cost of a DataArray for each."""
    return {str(name): table.variables[name] for name in table}


def channels(table: "xr.Dataset", source: wf.Source) -> "xr.Dataset":
    """From a table or netCDF dataset whose variables lie along its time."""
    import xarray as xr

    named = {re.sub(r"[\W_]", "", name.lower()) for name in source.columns}
    variables = {}
    for name, old in columns_of(table).items():
        variables[name] = new = xr.Variable("time", old.values, old.attrs)
        quantity, height = meaning(name)
        quantity = quantity or meaning(old.attrs.get("standard_name", ""))[0]
        chosen = name.replace("_", "") in named
        if "quantity" in old.attrs and not chosen:
            continue
        unit = _UNIT_OF.get(quantity)
        if chosen and unit:
            source.column(table, [name], unit)  # refuses a unit that does not fit
        has_other_unit = unit and old.attrs.get("units", unit) != unit
        if not quantity or old.dtype.kind not in "iuf" or has_other_unit:
            continue
        if unit and "units" not in old.attrs:
            new.values = _in_usual_unit(quantity, old.values)
        new.attrs |= {"quantity": quantity} | ({"units": unit} if unit else {})
        new.attrs |= {"height": height} if np.isfinite(height) else {}
        new.attrs |= {"preferred": 1} if chosen else {}

    # A lone sonic's components are plain u, v and w.
    counts = Counter(variable.attrs.get("quantity") for variable in variables.values())
    for name, variable in list(variables.items()):
        quantity = variable.attrs.get("quantity", "")
        if quantity in ("u", "v", "w") and counts[quantity] == 1 and quantity not in variables:
            variables[quantity] = variables.pop(name)
    time = table.variables["time"]
    return xr.Dataset(variables, {"time": ("time", time.values, time.attrs)}, table.attrs)


def _in_usual_unit(quantity: str, values: wf.Array) -> wf.Array:
    """Where a file gives no unit, the size of the numbers settles these."""
    if quantity not in ("temperature", "pressure", "ti") or np.isnan(values).all():
        return values
    typical = np.nanmedian(values)
    if quantity == "temperature":
        return values + 273.15 * (typical < 150)
    if quantity == "pressure":
        pascals = 1e5 if typical < 2 else 1e3 if typical < 200 else 100 if typical < 2e3 else 1
        return values * pascals
    return values / (100 if typical > 1 else 1)

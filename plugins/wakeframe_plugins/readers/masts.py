"""What all mast files become: channels on `time`, each with its `quantity` and `height`."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

import wakeframe as wf

if TYPE_CHECKING:
    import xarray as xr

_HEIGHT = re.compile(r"\d+(?:p\d+)?_?m(?:et(?:er|re)s?|(?!ax|in|ean))|(?<!\d)[1-9]\d+(?:p\d+)?")
# A logger's channel, the averaging time, and a unit that is left in the name.
_NOISE = re.compile(r"^(?:.*_)?ch_?(\d+)_|(?<!\d)10_?min(?:ute)?s?|_(?:m_s|ms|deg|c|[hk]pa|mb)$")
_STATISTIC = re.compile(
    r"^(std|sigma|avg|mean)|(stddev|stdev|std|sd|sigma|avg|ave|average|mean|wvt)$"
)
_BOOM = r"[nsew]{1,3}|[ab]|north|south|east|west|\d+|top|boom|sensor|cup|primary|secondary"
# Symbols are too short to be words. They are matched against a name without height and statistic.
_SYMBOLS = {
    "u": r"(?:sonic|wind)?(?:ux?|xwind|eastward)(?:wind)?",
    "v": r"(?:sonic|wind)?(?:v|uy|ywind|northward)(?:wind)?",
    "w": r"(?:sonic|wind)?(?:w|uz|zwind|upwardairvelocity)",
    "temperature": r"(?:air|sonic)?(?:t[svac]?|temp|temperature)(?:air|sonic)?",
    "pressure": r"(?:air|baro)?(?:p|bp|press|pres|pressure|baro)|sp|ps|psfc",
    "diagnostic": r"diag(?:nostic)?(?:csat|sonic)?",
}
_BY_WORDS = {
    frozenset(words.split()): quantity
    for quantity, ways in {
        "speed": "speed",
        "direction": "direction",
        "ti": "turbulence intensity",
        "temperature": "temperature",
        "pressure": "pressure",
        "air_density": "density",
        "u": "u component, u component speed, east component, east component speed",
        "v": "v component, v component speed, north component, north component speed",
    }.items()
    for words in ways.split(", ")
}
_EARTH_AXES = {
    "u": "eastward|zonal|wind_?east|east_?wind",
    "v": "northward|meridional|wind_?north|north_?wind",
}
# A rose calls its directions sectors, but in a mast's file these are classes or a boom's bearing.
_NO_READING = re.compile(r"sector|bearing|relative|(?:^|_)(?:rel|bin)(?:_|$)")
_AT_SURFACE = re.compile(r"surface|^(?:sp|ps|psfc)$")
_UNITS = {
    "m s-1": ("u", "v", "w", "speed", "speed_std"),
    "degree": ("direction", "direction_std"),
    "K": ("temperature",),
    "Pa": ("pressure",),
    "kg m-3": ("air_density",),
    "1": ("ti",),
}
_UNIT_OF = {quantity: unit for unit, quantities in _UNITS.items() for quantity in quantities}


class Meaning(NamedTuple):
    quantity: str  # empty if it is not known
    height: float  # in m, or NaN
    boom: str  # what tells it from others of its kind at its height


@lru_cache(4096)
def meaning(name: str, unit: str = "") -> Meaning:
    """'spd80mnstd' is the standard deviation of the speed at 80 m, on the boom n."""
    channel = "".join(_NOISE.findall(name))
    name = _NOISE.sub("_", name).strip("_")
    words, height = wf.Source.words(name)
    height = 0.0 if _AT_SURFACE.search(name) and np.isnan(height) else height
    height = np.nan if channel and height == 0 else height  # a logger that was not told
    if _NO_READING.search(name):
        return Meaning("", height, "")
    words -= {"surface", "atmospheric"}
    if channel and "analog" in words:  # only the unit tells what is wired to it
        words = words - {"analog"} | set(_UNITS.get(unit, ())[:1] if unit != "m s-1" else ["speed"])

    rest = _HEIGHT.sub("", name, 1).replace("_", "")
    plain = _STATISTIC.sub("", rest)
    is_spread = any(re.match("s", a or b) for a, b in _STATISTIC.findall(rest))
    quantity = next((q for q, symbols in _SYMBOLS.items() if re.fullmatch(symbols, plain)), "")
    booms = sorted(word for word in words if re.fullmatch(_BOOM, word))
    if not quantity and len(words - {"component", "speed"}) == 1:
        quantity = next((q for q, names in _EARTH_AXES.items() if re.search(names, name)), "")
    quantity = quantity or _BY_WORDS.get(words, "")
    if quantity:
        booms = ["east"] if quantity == "u" and words & {"east", "zonal", "component"} else []
    elif quantity := _BY_WORDS.get(words - {"std", *booms}, ""):
        is_spread = "std" in words
    else:
        quantity, booms = _run_together(plain)
    if is_spread:
        quantity = f"{quantity}_std" if quantity in ("speed", "direction") else ""
    return Meaning(quantity, height, "".join([channel, *booms]))


def _run_together(plain: str) -> tuple[str, list[str]]:
    """The quantity and the boom of a name like 'spdnw'."""
    for end in range(len(plain), 1, -1):
        if boom := re.fullmatch(f"(?:ms)?({_BOOM}|)", plain[end:]):
            quantity = _BY_WORDS.get(wf.Source.words(plain[:end])[0], "")
            # A final s is the southern boom, and no plural.
            is_plural = plain[:end].endswith("s") and _run_together(plain[: end - 1]) == (
                quantity,
                [""],
            )
            if quantity in ("speed", "direction", "ti") and not is_plural:
                return quantity, [boom[1]]
    return "", []


def columns_of(table: "xr.Dataset") -> dict[str, "xr.Variable"]:
    """Its data variables, without the cost of a DataArray for each."""
    return {str(name): table.variables[name] for name in table}


def channels(
    table: "xr.Dataset", source: wf.Source, stated: Mapping[str, Meaning] | None = None
) -> "xr.Dataset":
    """From variables along a time. `stated` is what a format itself says of them, by name."""
    import xarray as xr

    named = {re.sub(r"[\W_]", "", name.lower()) for name in source.columns}
    variables = {}
    for name, old in columns_of(table).items():
        variables[name] = new = xr.Variable("time", old.values, old.attrs)
        if "line" in table.coords:
            new.attrs["header"] = old.attrs.get("long_name", name)
        chosen = name.replace("_", "") in named
        quantity, height, boom = meaning(name, old.attrs.get("units", ""))
        if stated and name in stated and not chosen:
            quantity, height, boom = stated[name]
        elif not quantity:
            quantity, _, boom = meaning(old.attrs.get("standard_name", ""))
        if "quantity" in old.attrs and not chosen:
            continue
        unit = _UNIT_OF.get(quantity)
        if chosen and unit:
            source.column(table, [name], unit)  # refuses a unit that does not fit
        has_other_unit = unit and old.attrs.get("units", unit) != unit
        if not quantity or old.dtype.kind not in "iuf" or has_other_unit:
            continue
        if unit and "units" not in old.attrs:
            new.values, usual = _in_usual_unit(quantity, old.values)
            new.attrs["assumed_unit"] = usual or unit
        new.attrs |= {"quantity": quantity} | ({"units": unit} if unit else {})
        new.attrs |= {"height": height} if np.isfinite(height) else {}
        new.attrs |= {"boom": boom} if boom else {}
        new.attrs |= {"preferred": 1} if chosen else {}

    # A lone sonic's components are plain u, v and w.
    counts = Counter(variable.attrs.get("quantity") for variable in variables.values())
    for name, variable in list(variables.items()):
        quantity = variable.attrs.get("quantity", "")
        if quantity in ("u", "v", "w") and counts[quantity] == 1 and quantity not in variables:
            variables[quantity] = variables.pop(name)
    time = table.variables["time"]
    for name in set(map(str, table.coords)) & {"year", "month", "day", "hour", "minute", "second"}:
        variables[name] = xr.Variable("time", np.broadcast_to(table[name], time.shape))
    return xr.Dataset(variables, {"time": ("time", time.values, time.attrs)}, table.attrs)


def _in_usual_unit(quantity: str, values: wf.Array) -> tuple[wf.Array, str]:
    """Where a file gives no unit, the size of the numbers settles these. With the unit found."""
    if quantity not in ("temperature", "pressure", "ti") or np.isnan(values).all():
        return values, ""
    typical = np.nanmedian(values)
    if quantity == "temperature":
        return (values + 273.15, "degC") if typical < 150 else (values, "")
    if quantity == "ti":
        return (values / 100, "%") if typical > 1 else (values, "")
    for unit, pascals in (("bar", 1e5), ("kPa", 1e3), ("hPa", 100)):
        if typical * pascals < 2e5:
            return values * pascals, unit
    return values, ""

"""What the words of a column's name mean, in any order, spelling and abbreviation."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

# Each word, or pair of words, with the other ways to write it. A plural's s needs no entry.
_SPELLINGS = {
    "speed": "spd ws wsp wspd wspeed vel velocity anem anemometer",
    "direction": "dir wd wdir vane sector bearing",
    "turbulence": "turb",
    "intensity": "int intensities",
    "turbulence intensity": "ti",
    "frequency": "freq frq frequencies probability probabilities prob occurrence occurence",
    "std": "sd stdev stddev sigma sig deviation dev",
    "density": "dens rho",
    "temperature": "temp tmp",
    "pressure": "pres press baro barometric",
    "shear": "alpha",
    "height": "hgt ht hh",
    "elevation": "elev altitude alt",
    "east": "easting eastward",
    "north": "northing northward",
    "latitude": "lat",
    "longitude": "lon lng long",
    "power": "pwr pow",
    "coefficient": "coef coeff",
    "thrust coefficient": "ct",
    "power coefficient": "cp",
    "rotor": "rot",
    "component": "comp",
    "diagnostic": "diag",
    "generator": "gen",
    "turbine": "wtg wt wec",
    "number": "no nr num",
    "max": "maximum gust",
    "min": "minimum",
    **dict.fromkeys(("scale", "shape", "weight", "count", "hour", "thrust", "pitch", "yaw"), ""),
    **dict.fromkeys(("veer", "name", "type", "model", "ground", "nacelle", "spread", "rate"), ""),
}
# These say nothing about which quantity it is.
_FILLERS = (
    "wind air mean avg ave average of at the in from hub horizontal horiz ambient free stream "
    "measured mid middle centre center bin rel relative val value weibull parameter param factor "
    "exponent standard sectorwise utm coord coordinate position pos electrical elec active agl"
)
_WORDS: dict[str, frozenset[str]] = {
    spelling: frozenset(words.split())
    for words, others in _SPELLINGS.items()
    for spelling in (words, *others.split())
} | dict.fromkeys(_FILLERS.split(), frozenset())

_METRES = re.compile(r"(\d+(?:p\d+)?)_?(?:meters?|metres?|m(?!ax|in|ean|id))")
_BARE = re.compile(r"(?<!\d)([1-9]\d+(?:p\d+)?)")  # one digit alone numbers a sensor


class Name(NamedTuple):
    words: frozenset[str]  # a word that is not known stays as it is
    height: float  # in m; NaN if the name has none


@lru_cache(4096)
def parsed(name: str) -> Name:
    """Of a name in lower case with underscores. 'mean_ws_80m' is a speed at 80 m."""
    height = _METRES.search(name) or _BARE.search(name)
    rest = name.replace(height[0], "_", 1) if height else name
    words: set[str] = set()
    for token in re.findall(r"\d+|[^\W\d_]+", rest):
        parts = _segmented(token)
        words |= {token} if parts is None else parts
    if len(words) > 1 and re.search("hub_?height|(^|_)hh($|_)", rest):
        words.discard("height")  # the speed at hub height is a speed
    return Name(frozenset(words), float(height[1].replace("p", ".")) if height else math.nan)


@lru_cache(4096)
def _segmented(token: str) -> frozenset[str] | None:
    """The meaning of known words that run together, as in 'windspeedavg'; None if it has others."""
    if not token:
        return frozenset()
    for end in range(min(len(token), 14), 1, -1):
        if (first := _WORDS.get(token[:end])) is not None:
            rest = _segmented("" if token[end:] == "s" else token[end:])
            if rest is not None:
                return first | rest
    return None

"""`wf.WindRose`, from lists, a series, a table or windIO."""

from statistics import median_low
from typing import Any

import attrs
import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from wakeframe.core.errors import InputError, warn, warning_scope, within
from wakeframe.core.parameters import Array, Spec, brief, field_with, specs
from wakeframe.inputs.farm_files import (
    built_from_file,
    built_from_table,
    headers,
    holding,
    is_windio,
)
from wakeframe.inputs.reading import rows
from wakeframe.inputs.winds.series import WindSeries
from wakeframe.io.source import Source
from wakeframe.registry.building import built
from wakeframe.site.conditions import DIRECTION
from wakeframe.site.flow import SHEAR, SPEED, TI

SHARE = Spec("-", (0, 1e9))
USUAL_STEP = 2.0  # degrees between the directions that a sector with a Weibull curve is cut into
_WINDIO = {
    "direction": "wind_direction",
    "speed": "wind_speed",
    "scale": "weibull_a",
    "shape": "weibull_k",
    "ti": "turbulence_intensity",
    "frequency": "probability",
    "sectors": "sector_probability",
}
_OF_A_WIND = {"wind_direction", "wind_speed", "time"}  # windIO's other axes are places
_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
_ROSE = {
    "direction": ("degree", "direction wind_direction wd dir angle sector"),
    "frequency": ("1", "frequency probability freq f"),
    "speed": ("m s-1", "speed wind_speed ws"),
    "scale": ("m s-1", "scale weibull_a a"),
    "shape": ("1", "shape weibull_k k"),
    "ti": ("1", "ti turbulence_intensity"),
    "shear": ("1", "shear shear_exponent alpha"),
}


@attrs.frozen(kw_only=True, repr=False)
class WindRose:
    """How often each wind blows at hub height. The `from_` methods make one.

    It has an entry for each sector with a Weibull `scale` and `shape`, or for each wind.
    """

    direction: Array = field_with(DIRECTION)
    """The middle of each sector."""
    frequency: Array = field_with(SHARE)
    """Of each sector or wind, at any scale."""
    speed: Array | None = field_with(SPEED, None)
    """Of each wind, in place of `scale` and `shape`."""
    scale: Array | None = field_with(Spec("m/s", (0.1, 50)), None)
    """Weibull's A, for each sector."""
    shape: Array | None = field_with(Spec("-", (0.5, 20)), None)
    """Weibull's k, for each sector."""
    ti: Array = field_with(TI)
    """The standard deviation of u over the speed."""
    shear: Array = field_with(SHEAR, 0.0)
    """The power law's exponent."""
    direction_step: float | None = field_with(Spec("degrees", (0.1, 360)), None)
    """Sectors are cut into such steps. By default 2 degrees for Weibull's."""

    __repr__ = brief

    def __attrs_post_init__(self) -> None:
        if (self.speed is None) == (self.scale is None or self.shape is None):
            raise InputError("give Weibull's `scale` and `shape`, or else `speed`.")
        for key in specs(WindRose):
            if np.shape(getattr(self, key)) not in ((), (np.size(self.direction),)):
                raise InputError("expected one number, or one for each direction.", key)
        if not np.sum(self.frequency) > 0:
            raise InputError("they are all 0. Give how often each wind blows.", "frequency")

    @classmethod
    def from_weibull(
        cls,
        *,
        direction: ArrayLike,
        frequency: ArrayLike,
        scale: ArrayLike,
        shape: ArrayLike,
        ti: ArrayLike,
        **options: Any,
    ) -> "WindRose":
        """From sectors with a Weibull distribution each.

        `direction` holds their middles in degrees. `frequency` (at any scale), Weibull's `scale` A
        in m/s, its `shape` k and `ti` are one number, or one for each sector. The options are
        `shear`, and `direction_step`, the degrees that sectors are cut into: by default 2.
        """
        weibull = {"scale": scale, "shape": shape, "ti": ti}
        return built(cls, {"direction": direction, "frequency": frequency, **weibull, **options})

    @classmethod
    def from_table(
        cls, *, direction: ArrayLike, speed: ArrayLike, frequency: ArrayLike, **options: Any
    ) -> "WindRose":
        """From a `frequency` table on (direction, speed), at any scale.

        `direction` and `speed` hold the middles of its bins, in degrees and m/s. The options are
        `ti`, which is needed, and `shear`, which both broadcast to the table; and `direction_step`,
        the degrees that sectors are cut into: by default 2.
        """
        size = (np.size(direction), np.size(speed))
        columns = {"direction": np.reshape(direction, (-1, 1)), "speed": np.ravel(speed)}
        columns |= {key: options.pop(key) for key in ("ti", "shear") if key in options}
        for key, values in (columns | {"frequency": np.asarray(frequency)}).items():
            try:
                options[key] = np.broadcast_to(values, size).ravel()
            except ValueError:
                message = f"expected a table on (direction, speed), of shape {size}."
                raise InputError(message, key) from None
        return built(cls, {"direction_step": USUAL_STEP if size[0] > 1 else None} | options)

    @classmethod
    def from_series(
        cls, series: WindSeries, *, direction_step: float = USUAL_STEP, speed_step: float = 0.5
    ) -> "WindRose":
        """From the rows of a series, in bins of so many degrees and m/s.

        Each bin has the mean speed, TI and shear of its rows. A rose holds nothing else.
        """
        steps = [
            specs(WindRose)["direction_step"].convert(one) for one in (direction_step, speed_step)
        ]
        rows = series.to_dataframe()
        if others := [key for key in rows if key not in specs(WindRose)]:
            warn(
                f"A wind rose does not hold the series' {', '.join(others)}. Use the series itself."
            )
        rows["direction"] = (rows["direction"] / steps[0]).round() * steps[0] % 360
        bins = rows.groupby(["direction", (rows["speed"] // steps[1]).rename("bin")])
        means = bins[[key for key in ("speed", "ti", "shear") if key in rows]].mean().fillna(0)
        table = means.assign(frequency=bins.size()).reset_index("direction")
        return cls(**{key: column.to_numpy() for key, column in table.items()})

    @classmethod
    def from_file(cls, file: Any, **options: Any) -> "WindRose":
        """From a table, a DataFrame or a windIO resource.

        The options are `ti`, `shear` and `direction_step`, and those of `wf.read`.
        """
        with warning_scope():
            return built(RoseFile, {"file": file, **options}).rose()

    @property
    def sector_width(self) -> float:
        """The usual gap between directions, so that a rose may leave sectors out."""
        centres = np.unique(np.asarray(self.direction) % 360)
        return float(median_low(np.diff(centres, append=centres[0] + 360)))

    def table(self, speeds: Array) -> pd.DataFrame:
        """A row for each wind, with its `probability`. Weibull's are binned at these speeds."""
        given = {key: getattr(self, key) for key in specs(WindRose) if key != "direction_step"}
        table = pd.DataFrame(
            {k: v * np.ones(np.size(self.direction)) for k, v in given.items() if v is not None}
        )
        table["probability"] = table["frequency"] / table["frequency"].sum()
        width = self.sector_width
        if self.speed is None:
            table = table.merge(pd.Series(speeds, name="speed"), how="cross")
            low, high = (
                np.exp(-(((table["speed"] + side).clip(0) / table["scale"]) ** table["shape"]))
                for side in (-0.5, 0.5)
            )
            table["probability"] *= low - high
        step = self.direction_step or (USUAL_STEP if self.speed is None else width)
        parts = max(round(width / step), 1)
        turns = pd.Series(width * ((np.arange(parts) + 0.5) / parts - 0.5), name="turn")
        table = table.merge(turns, how="cross")
        return table.assign(
            direction=(table["direction"] + table["turn"]) % 360,
            probability=table["probability"] / parts,
        )


@attrs.frozen(kw_only=True)
class RoseFile(Source):
    ti: float | None = field_with(TI, None)
    """The standard deviation of u over the speed."""
    shear: float | None = field_with(SHEAR, None)
    """The power law's exponent."""
    direction_step: float | None = field_with(specs(WindRose)["direction_step"], None)
    """Sectors are cut into such steps. By default 2 degrees for Weibull's."""

    def rose(self) -> WindRose:
        keys = ("ti", "shear", "direction_step")
        own = {key: value for key in keys if (value := getattr(self, key)) is not None}
        with self.blamed():
            if is_windio(self):
                return built_from_file(WindRose, _with_ti(self._windio() | own))
            table = _in_degrees(rows(self))
            found = self.known_columns(table, _ROSE)
            found = {key: values for key, values in found.items() if not np.isnan(values).all()}
            for key in sorted({"direction", "frequency"} - set(found))[:1]:
                raise InputError(f"it needs a {key}. Name it with `columns`. {headers(table)}")
            _refuse_numbered(found["direction"])
            return built_from_table(WindRose, _with_ti(found | own), table, self)

    def _windio(self) -> dict[str, Any]:
        site = next(holding(self.yaml(), "wind_resource"), None)
        if site is None:
            raise InputError("it holds no `wind_resource`. Give `conditions`, or a `wind_rose`.")
        try:
            resource, found = site["wind_resource"], {}
            along = ["time"] if "time" in resource else None
            for key, name in _WINDIO.items():
                if isinstance(entry := resource.get(name), dict):
                    found[key] = xr.DataArray(
                        np.array(entry["data"], float), dims=entry.get("dims", [])
                    )
                elif entry is not None and not (key == "speed" and "weibull_a" in resource):
                    found[key] = xr.DataArray(
                        np.atleast_1d(entry).astype(float), dims=along or [name]
                    )
            sectors = found.pop("sectors", 1.0)
            found["frequency"] = found.get("frequency", xr.DataArray(1.0)) * sectors
            shear = resource.get("shear") or {}
            if "alpha" in shear:
                found["shear"] = xr.DataArray(float(shear["alpha"]))
            winds = xr.Dataset(dict(zip(found, xr.broadcast(*found.values()), strict=True)))
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            with within("wind_resource"):
                raise InputError(f"its arrays cannot be read ({error}). Mend them.") from None
        if winds.sizes.get("height", 1) > 1:
            raise InputError("its wind is given at several heights. Keep that at the hub.")
        places = [str(axis) for axis in winds.dims if axis not in _OF_A_WIND]
        if any(winds.sizes[axis] > 1 for axis in places):
            warn(f"The wind of {self.file.name} varies over {', '.join(places)}. Its mean is used.")
        if height := resource.get("reference_height", shear.get("h_ref")):
            warn(f"The wind of {self.file.name}, at {height} m, is taken for that at hub height.")
        return {str(key): one.values.ravel() for key, one in _mean_over(places, winds).items()}


def _mean_over(places: list[str], winds: xr.Dataset) -> xr.Dataset:
    """Directions are averaged as vectors."""
    if not places:
        return winds
    mean = winds.mean(places)
    if "direction" in winds:
        angle = winds["direction"] * np.pi / 180
        east, north = (
            angle.copy(data=part(angle.values)).mean(places) for part in (np.sin, np.cos)
        )
        mean["direction"] = (
            east.copy(data=np.degrees(np.arctan2(east.values, north.values))).round(9) % 360
        )
    return mean


def _with_ti(values: dict[str, Any]) -> dict[str, Any]:
    if "ti" not in values:
        raise InputError("it holds no TI. Add it, as in `wind_rose: {file: ..., ti: 0.07}`.")
    return values


def _in_degrees(table: xr.Dataset) -> xr.Dataset:
    """For directions that are points of the compass."""
    for name in set(_ROSE["direction"][1].split()) & set(table.data_vars):
        points = [str(value).strip().upper() for value in table[name].values.ravel()]
        if set(points) <= set(_COMPASS):
            table[name] = table[name].dims, [22.5 * _COMPASS.index(point) for point in points]
    return table


def _refuse_numbered(direction: Array) -> None:
    found = np.unique(direction)
    if 4 <= len(found) <= 72 and found[0] in (0, 1) and (np.diff(found) == 1).all():
        raise InputError(
            f"its directions, {found[0]:g} to {found[-1]:g}, look like the numbers of sectors. "
            "Add a column `direction` with their middles in degrees."
        )

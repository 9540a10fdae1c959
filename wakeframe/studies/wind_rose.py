"""Wind roses, from a case, a table or windIO."""

from typing import Any

import attrs
import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.errors import InputError, within
from wakeframe.io.source import Source
from wakeframe.parameters import Array, Spec, field_with, specs
from wakeframe.reading import rows
from wakeframe.site.conditions import DIRECTION
from wakeframe.site.flow import SHEAR, SPEED, TI
from wakeframe.studies.farm_files import built, holding, is_windio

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
_ROSE = {
    "direction": ("degree", "direction wind_direction wd sector"),
    "frequency": ("1", "frequency probability freq f"),
    "speed": ("m s-1", "speed wind_speed ws"),
    "scale": ("m s-1", "scale weibull_a a"),
    "shape": ("1", "shape weibull_k k"),
    "ti": ("1", "ti turbulence_intensity"),
}


@attrs.frozen(kw_only=True)
class WindRose:
    """An entry for each sector with a Weibull `scale` and `shape`, or for each wind."""

    direction: Array = field_with(DIRECTION)
    frequency: Array = field_with(SHARE)
    speed: Array | None = field_with(SPEED, None)
    scale: Array | None = field_with(Spec("m/s", (0.1, 50)), None)
    shape: Array | None = field_with(Spec("-", (0.5, 20)), None)
    ti: Array = field_with(TI)
    shear: Array = field_with(SHEAR, 0.0)
    direction_step: float | None = field_with(Spec("degrees", (0.1, 360)), None)

    def __attrs_post_init__(self) -> None:
        if (self.speed is None) == (self.scale is None or self.shape is None):
            raise InputError("give Weibull's `scale` and `shape`, or else `speed`.")
        for key in specs(WindRose):
            if np.shape(getattr(self, key)) not in ((), (np.size(self.direction),)):
                raise InputError("expected one number, or one for each direction.", key)
        if not np.sum(self.frequency) > 0:
            raise InputError("they are all 0. Give how often each wind blows.", "frequency")

    def table(self, speeds: Array) -> pd.DataFrame:
        """A row for each wind, with its `probability`. Weibull's are binned at these speeds."""
        given = {key: getattr(self, key) for key in specs(WindRose) if key != "direction_step"}
        table = pd.DataFrame(
            {k: v * np.ones(np.size(self.direction)) for k, v in given.items() if v is not None}
        )
        table["probability"] = table["frequency"] / table["frequency"].sum()
        width = 360 / (table["direction"] % 360).nunique()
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
    shear: float | None = field_with(SHEAR, None)
    direction_step: float | None = field_with(specs(WindRose)["direction_step"], None)

    def rose(self) -> WindRose:
        with self.blamed():
            found = self._windio() if is_windio(self) else self.known_columns(rows(self), _ROSE)
            own = {key: getattr(self, key) for key in ("ti", "shear", "direction_step")}
            return built(
                WindRose, found | {key: value for key, value in own.items() if value is not None}
            )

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
            found["frequency"] = found.get("frequency", xr.DataArray(1.0)) * found.pop(
                "sectors", 1.0
            )
            return {
                key: one.values.ravel()
                for key, one in zip(found, xr.broadcast(*found.values()), strict=True)
            }
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            with within("wind_resource"):
                raise InputError(f"its arrays cannot be read ({error}). Mend them.") from None

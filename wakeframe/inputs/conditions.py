"""Tables with a condition in each row."""

from typing import Any, ClassVar, Literal

import attrs
import numpy as np
import pandas as pd
import xarray as xr

from wakeframe.core.errors import InputError, within
from wakeframe.core.parameters import field_with
from wakeframe.farm import steering_periods
from wakeframe.inputs.reading import rows
from wakeframe.io.source import Source
from wakeframe.loads import periods as load_periods
from wakeframe.registry.building import built
from wakeframe.site.conditions import Condition, at_hub
from wakeframe.site.flow import SHEAR, SPREAD
from wakeframe.site.turbine import Turbine

CONDITION_COLUMNS = {  # a condition's key: its unit, and what tables call it
    "speed": ("m s-1", "speed wind_speed ws u"),
    "ti": ("1", "ti turbulence_intensity"),
    "shear": ("1", "shear alpha shear_exponent"),
    "sigma_v": ("m s-1", "sigma_v"),
    "sigma_w": ("m s-1", "sigma_w"),
    "ct": ("1", "ct"),
    "air_density": ("kg m-3", "air_density density rho"),
    "direction": ("degree", "direction wind_direction wd"),
    "direction_spread": ("degree", "direction_spread"),
    "veer": ("degree", "veer"),
    "yaw": ("degree", "yaw"),
    "veer_rate": ("degree m-1", "veer_rate"),
    "height": ("m", "height"),
    "length_scale": ("m", "length_scale"),
    "power_upstream": ("W", "power_upstream"),
    "power_downstream": ("W", "power_downstream"),
}


@attrs.frozen(kw_only=True)
class ConditionsFile(Source):
    """The results of a `site` or `retrieve` study, or any table with a row for each condition."""

    row: ClassVar[type[Condition]] = Condition

    use: Literal["bins", "periods"] = "bins"
    """Which rows of a `site` study's results are taken."""
    shear: float | None = field_with(SHEAR, None)
    """For the rows that have none."""
    direction_spread: float | None = field_with(SPREAD, None)
    """For the rows that have none."""

    def conditions(self, turbine: Turbine, data: xr.Dataset | None = None) -> dict[str, Condition]:
        """From the file, unless its content is given."""
        with self.blamed():
            table, found = self.winds(data), {}
            names = table.index.tolist()
            try:
                records = at_hub(table, turbine).to_dict("records")
            except InputError as error:
                raise _in_row(names, error) from None
            for name, row in zip(names, records, strict=True):
                try:
                    found[name] = self.row(**{k: v for k, v in row.items() if v == v and v != ""})
                except InputError as error:
                    raise InputError(f"in the row '{name}', {error}") from None
        return found

    def winds(self, data: xr.Dataset | None = None) -> pd.DataFrame:
        """The known columns as they were measured, by the rows' names."""
        table, names = self._table(rows(self) if data is None else data)
        keys = (*attrs.fields_dict(self.row), "veer_rate", "height")
        columns = self.known_columns(
            table, {k: v for k, v in CONDITION_COLUMNS.items() if k in keys}
        )
        needed = [field.name for field in attrs.fields(self.row) if field.default is attrs.NOTHING]
        for key in sorted(set(needed) - set(columns)):
            raise InputError(
                f"it has no column '{key}'. Name one with `columns`; a mast's own records go "
                "through a `site` study first."
            )
        for key in (key for key in columns if key.startswith("power")):
            if "units" not in table[key].attrs and np.nanmax(columns[key], initial=0) < 1e5:
                raise InputError(f"{key} may be in kW or W. Set `units: {{{key}: kW}}` or W.")
        columns |= {key: table[key].values for key in {"stability", "wake"} & {*table} & {*keys}}
        found = pd.DataFrame(columns, names)
        for row, column in np.argwhere(found[needed].isna().to_numpy())[:1]:
            cause = f"{needed[column]} is empty. Fill it in, or remove the row."
            raise InputError(f"in the row '{names[row]}', {cause}")
        if found.index.has_duplicates:
            raise InputError("two rows have one name. Give each its own.")
        if not names:
            raise InputError("it holds no conditions. Loosen the filters that made it.")
        usual = {k: v for k in ("shear", "direction_spread") if (v := getattr(self, k)) is not None}
        return found.reindex(columns=[*dict.fromkeys([*found, *usual])]).fillna(usual)

    def _table(self, table: xr.Dataset) -> tuple[xr.Dataset, list[str]]:
        if table.attrs.get("study") == "site" and self.use == "bins":
            binned = [str(name) for name in table if str(name).startswith("bin_")]
            table = table[binned].rename({name: name.removeprefix("bin_") for name in binned})
        elif "kept" in table:
            kept = np.isin(np.char.lower(table["kept"].values.astype(str)), ["true", "1", "1.0"])
            table = table.isel({table["kept"].dims[0]: kept})
        label = next(
            (k for k in ("name", "condition", "period", "bin", "time", "line") if k in table), None
        )
        if label is None:
            raise InputError("it is neither a table nor the results of a `site` study.")
        values = table[label].values
        if values.dtype.kind == "M":
            return table, [str(v).replace("T", " ") for v in values.astype("datetime64[s]")]
        return table, [
            f"line {v}" if label == "line" else f"{v}".removesuffix(".0") for v in values
        ]


@attrs.frozen(kw_only=True)
class LoadPeriodsFile(ConditionsFile):
    row: ClassVar[type[Condition]] = load_periods.LoadPeriod

    use: Any = "periods"


@attrs.frozen(kw_only=True)
class SteeredPeriodsFile(ConditionsFile):
    row: ClassVar[type[Condition]] = steering_periods.SteeredPeriod


def _in_row(names: list[str], error: InputError) -> InputError:
    key, row = error.keys
    return InputError(f"in the row '{names[int(row)]}', {key}: {error.message}")


def conditions_of(
    entry: Any, turbine: Turbine, key: str = "conditions", file: Any = ConditionsFile
) -> dict[str, Condition]:
    """From a table, from conditions by name, or from the keys of a single one."""
    if isinstance(entry, dict) and np.isscalar(entry.get("speed")):
        entry = {"wind": entry}
    with within(key):
        given = built(dict[str, file.row] | file, {} if entry is None else entry)
        return given.conditions(turbine) if isinstance(given, ConditionsFile) else given

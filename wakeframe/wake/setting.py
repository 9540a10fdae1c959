"""The turbine and conditions that every study of wakes starts from."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Literal

import attrs
import numpy as np
import xarray as xr

from wakeframe.core.errors import InputError, warn, within
from wakeframe.core.parameters import Array, Spec, field_with, specs
from wakeframe.inputs.reading import TurbineEntry, rows
from wakeframe.interfaces.plugin import Plugin
from wakeframe.interfaces.study import Study
from wakeframe.interfaces.turbulence import Turbulence
from wakeframe.io.source import Source
from wakeframe.pieces.splitting import Item, Result, each
from wakeframe.site.conditions import Condition, flow_of, single_flow
from wakeframe.site.flow import SHEAR, SPREAD, Flow
from wakeframe.site.turbine import Turbine
from wakeframe.wake.paths import DURATION, SEEDS, Ensemble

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

    @classmethod
    def unfiled(cls) -> "ConditionsFile":
        """For results that are still in the memory."""
        return cls(file=Path("the results"))

    def conditions(self, turbine: Turbine, data: xr.Dataset | None = None) -> dict[str, Condition]:
        """From the file, unless its content is given."""
        with self.blamed():
            table, names = self._table(rows(self) if data is None else data)
            keys = (*attrs.fields_dict(self.row), "veer_rate", "height")
            columns = self.known_columns(
                table, {k: v for k, v in CONDITION_COLUMNS.items() if k in keys}
            )
            for key in sorted(self._needed - set(columns)):
                raise InputError(
                    f"it has no column '{key}'. Name one with `columns`; a mast's own records go "
                    "through a `site` study first."
                )
            for key in (key for key in columns if key.startswith("power")):
                if "units" not in table[key].attrs and np.nanmax(columns[key], initial=0) < 1e5:
                    raise InputError(f"{key} may be in kW or W. Set `units: {{{key}: kW}}` or W.")
            for key in {"stability", "wake"} & set(table) & set(attrs.fields_dict(self.row)):
                columns[key] = table[key].values
            found = {}
            for index, name in enumerate(names):
                row = {key: values[index] for key, values in columns.items()}
                try:
                    found[name] = self._condition(row, turbine)
                except InputError as error:
                    raise InputError(f"in the row '{name}', {error}") from None
            if len(found) < len(names):
                raise InputError("two rows have one name. Give each its own.")
            if not found:
                raise InputError("it holds no conditions. Loosen the filters that made it.")
        return found

    @property
    def _needed(self) -> set[str]:
        return {field.name for field in attrs.fields(self.row) if field.default is attrs.NOTHING}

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

    def _condition(self, row: dict[str, Any], turbine: Turbine) -> Condition:
        given = {key: value for key, value in row.items() if value == value and value != ""}
        for key in ("shear", "direction_spread"):
            if getattr(self, key) is not None:
                given.setdefault(key, getattr(self, key))
        if "veer_rate" in given:
            given.setdefault("veer", np.clip(given.pop("veer_rate") * turbine.diameter, -180, 180))
        ratio = turbine.hub_height / (given.pop("height", 0) or turbine.hub_height)
        for key in sorted(self._needed - set(given)):
            raise InputError(f"{key} is empty. Fill it in, or remove the row.")
        if "shear" in given and not SHEAR.range[0] <= given["shear"] <= SHEAR.range[1]:
            warn(f"Shear exponents beyond {SHEAR.range} were held at those limits.")
            given["shear"] = np.clip(given["shear"], *SHEAR.range)
        if abs(ratio - 1) > 0.02 and "shear" not in given:
            warn(
                "The conditions were not measured at hub height, and their shear is unknown, so "
                "their speed is used as it is. Give `shear` beside the file."
            )
        growth = ratio ** given.get("shear", 0)  # the standard deviations stay as measured
        given["ti"] = specs(Condition)["ti"].convert(given["ti"])
        given |= {"speed": given["speed"] * growth, "ti": min(given["ti"] / growth, 1)}
        return self.row(**given)


@attrs.frozen(kw_only=True)
class Setting(Study):
    turbine: TurbineEntry
    """The turbine's size and thrust, or its files."""
    conditions: dict[str, Condition] | ConditionsFile
    """The inflows, under names of your choice; or a file with one in each row."""
    turbulence: Turbulence
    """The ambient turbulence, wherever a box is needed."""
    duration: float = field_with(Spec("s", (1e-3, 1e9)), DURATION)
    """The length of each box."""
    seeds: tuple[int, ...] = SEEDS
    """One box is made for each."""

    def __attrs_post_init__(self) -> None:
        seeds = self.seeds
        if not seeds or len(set(seeds)) < len(seeds) or max(map(abs, seeds)) >= 2**63:
            raise InputError("give one or more different whole numbers, as in [1, 2].", "seeds")

    @cached_property
    def ensemble(self) -> Ensemble:
        return Ensemble(self.turbulence, self.duration, self.seeds)

    @cached_property
    def machine(self) -> Turbine:
        with within("turbine"):
            return self.turbine.loaded

    @cached_property
    def named_conditions(self) -> dict[str, Condition]:
        return self._read_conditions()

    def _read_conditions(self) -> dict[str, Condition]:
        turbine, given = self.machine, self._given_conditions()
        with within("conditions"):
            if isinstance(given, ConditionsFile):
                return given.conditions(turbine)
            if not given:
                raise InputError("this is empty. Add at least one entry.")
        return given

    def _given_conditions(self) -> dict[str, Condition] | ConditionsFile:
        return self.conditions

    def flow(self, names: list[str] | None = None, ct: float | None = None) -> Flow:
        """With an entry for each of these conditions, or for all."""
        conditions = self.named_conditions
        flow = flow_of(self.machine, [conditions[name] for name in names or conditions], ct)
        return attrs.evolve(flow, turbulence=self.ensemble)

    def single_flow(self, name: str, ct: float | None = None) -> Flow:
        """One condition's, with plain numbers."""
        flow = single_flow(self.machine, self.named_conditions[name], ct)
        return attrs.evolve(flow, turbulence=self.ensemble)

    def density_in(self, name: str) -> float:
        return self.named_conditions[name].air_density or self.machine.air_density

    def each(
        self, work: Callable[[Item], Result], items: Mapping[str, Item], label: str, **options: Any
    ) -> Iterator[tuple[Item, Result]]:
        """As `pieces.each`, and notes whether a piece drew on the turbulence."""
        pieces = each(lambda item: (work(item), self.ensemble.is_used), items, label, **options)
        for item, (result, is_used) in pieces:
            self.ensemble.is_used |= is_used
            yield item, result

    def seeded(self, names: list[str]) -> dict[str, tuple[int, int]]:
        """As pieces: the indices of each of these names with each seed."""
        return {
            f"{name!r} with seed {seed}": (i, j)
            for i, name in enumerate(names)
            for j, seed in enumerate(self.seeds)
        }

    def used_seeds(self) -> tuple[int, ...]:
        return self.seeds if self.ensemble.is_used else ()

    def shared_parts(self) -> Mapping[str, Plugin]:
        return {"turbulence": self.turbulence} if self.used_seeds() else {}


def check_axis(axis: Array, key: str) -> None:
    if axis.ndim > 1 or axis.size == 0:
        raise InputError("expected a flat list of one or more numbers, such as [2, 5].", key)
    values, counts = np.unique(axis, return_counts=True)
    if counts.max() > 1:
        raise InputError(f"{values[counts.argmax()]:g} is listed twice. Keep one.", key)

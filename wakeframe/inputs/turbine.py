"""`wf.turbine`, and the `turbine` of a case."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import attrs
import numpy as np

from wakeframe.core.errors import InputError, warning_scope, within
from wakeframe.core.parameters import field_with
from wakeframe.inputs.reading import checked_turbine, whole
from wakeframe.inputs.turbine_form import is_turbine
from wakeframe.io.memory import content_of
from wakeframe.io.source import Source
from wakeframe.registry.building import built
from wakeframe.site.curves import STANDARD_DENSITY
from wakeframe.site.flow import CT, LENGTH
from wakeframe.site.turbine import AIR_DENSITY, Turbine, YawLoss
from wakeframe.site.turbine_data import blades_of, curves_of, scalar, structure_of

if TYPE_CHECKING:
    import xarray as xr


@attrs.frozen(kw_only=True)
class TurbineEntry:
    """The `turbine` of a case. Its numbers override those in its files."""

    shorthand: ClassVar[str] = "curves"

    diameter: float | None = field_with(LENGTH, None)
    """Of the rotor."""
    hub_height: float | None = field_with(LENGTH, None)
    """Above the ground."""
    ct: float | None = field_with(CT, None)
    """The unyawed thrust coefficient, at all speeds."""
    air_density: float | None = field_with(AIR_DENSITY, None)
    """That at which the curves hold."""
    yaw_loss: YawLoss = attrs.Factory(YawLoss)
    """The exponents of cos(yaw) on thrust and power."""
    curves: Source | None = None
    """A file with power and thrust against speed."""
    openfast: Source | None = None
    """An OpenFAST deck's .fst file."""
    schedule: Source | None = None
    """A table of rotor speed and pitch against wind speed."""

    @cached_property
    def loaded(self) -> Turbine:
        if isinstance(own := self.curves and content_of(self.curves.file), Turbine):
            return self._changed(own)
        data = self._data()
        sizes: dict[str, Any] = {}
        for key in ("diameter", "hub_height"):
            sizes[key] = getattr(self, key) or (scalar(data, key) if data is not None else np.nan)
            if np.isnan(sizes[key]):
                raise InputError(
                    f"Turbine needs the key '{key}', in m, as no file gives it. Add it."
                )
        if data is None:
            density = self.air_density or STANDARD_DENSITY
            return Turbine(**sizes, fixed_ct=self.ct, air_density=density, yaw_loss=self.yaw_loss)
        density = self.air_density or scalar(data, "air_density", STANDARD_DENSITY)
        data = checked_turbine(data.assign(sizes | {"air_density": density}))
        return Turbine(
            **sizes,
            fixed_ct=self.ct,
            air_density=density,
            yaw_loss=self.yaw_loss,
            stationary_ct=scalar(data, "stationary_ct", 0),
            curves=curves_of(data),
            blades=blades_of(data),
            structure=structure_of(data),
        )

    def _changed(self, own: Turbine) -> Turbine:
        """A Turbine stands in the place of the curves' file."""
        for key in ("diameter", "air_density", "openfast", "schedule"):
            if getattr(self, key) is not None:
                raise InputError("a Turbine has this built in. Make another turbine.", key)
        changes: dict[str, Any] = {"hub_height": self.hub_height, "fixed_ct": self.ct}
        changes |= {"yaw_loss": self.yaw_loss} if self.yaw_loss != YawLoss() else {}
        return attrs.evolve(own, **{k: v for k, v in changes.items() if v is not None})

    def _data(self) -> "xr.Dataset | None":
        data = None
        needs = {
            "openfast": ["chord"],
            "curves": ["ct", "power", "cp", "thrust", "chord"],
            "schedule": ["rotor_speed"],
        }
        for key, wanted in needs.items():
            if (source := getattr(self, key)) is None:
                continue
            with within(key), source.blamed():
                found = whole(source)
                if not is_turbine(found) or not set(wanted) & set(found):
                    held = ", ".join(map(str, list(found.variables)[:40]))
                    raise InputError(
                        f"it should hold {' or '.join(wanted[:2])} over speed, but holds {held}. "
                        f"Name the columns, as in `columns: {{speed: WS, {wanted[0]}: ...}}`."
                    )
            if key == "schedule":
                found = found[[name for name in ("rotor_speed", "pitch") if name in found]]
            data = found if data is None else _merged(data, found)
        return data


def turbine(curves: Any = None, /, **keys: Any) -> Turbine:
    """A turbine from the keys that a case gives it: wf.turbine("v80.wtg", hub_height=70)."""
    given = keys if curves is None else {"curves": curves, **keys}
    with warning_scope():
        return built(TurbineEntry, given).loaded


def turbine_of(entry: Any) -> Turbine:
    """From a Turbine, a file, a DataFrame or a mapping of keys."""
    with within("turbine"):
        return built(TurbineEntry, entry).loaded


def _merged(old: "xr.Dataset", new: "xr.Dataset") -> "xr.Dataset":
    """The later file wins. Curves from both are put on all of their speeds."""
    if "speed" in old.dims and "speed" in new.dims:
        speed = np.union1d(old["speed"], new["speed"])
        speed = speed[(speed >= old["speed"].values[0]) & (speed <= old["speed"].values[-1])]
        held = np.clip(speed, *new["speed"].values[[0, -1]])
        old, new = old.interp(speed=speed), new.interp(speed=held).assign_coords(speed=speed)
    return new.merge(old, compat="override", join="outer")

"""`wf.read` and `wf.turbine`: any file, through the Reader that recognises it."""

from collections.abc import Collection, Iterator
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, ClassVar

import attrs
import numpy as np

from wakeframe.core.errors import InputError, warn, warning_scope, within
from wakeframe.core.parameters import field_with
from wakeframe.inputs.turbine_form import check_turbine, is_turbine
from wakeframe.interfaces.plugin import calling
from wakeframe.interfaces.reader import Reader
from wakeframe.io.losses import Losses
from wakeframe.io.source import Source, joined
from wakeframe.pieces.inputs import depends_on
from wakeframe.registry.building import Builder
from wakeframe.registry.catalogue import current
from wakeframe.site.curves import STANDARD_DENSITY
from wakeframe.site.flow import CT, LENGTH
from wakeframe.site.turbine import AIR_DENSITY, Turbine, YawLoss
from wakeframe.site.turbine_data import blades_of, completed, curves_of, scalar, structure_of

if TYPE_CHECKING:
    import xarray as xr


def read(file: str | PathLike[str] | Source, **options: Any) -> "xr.Dataset":
    """A turbine, mast, lidar, box or table file in SI units, as `wakeframe convert` writes it.

    The options are those of a file in a case: format, columns, units, date_order, decimal,
    missing, encoding, sheet and select.
    """
    builder = Builder(current())
    base = file if isinstance(file, Source) else None
    source = builder.instance(Source, options if base else {"file": file, **options}, base)
    with warning_scope(), source.blamed():
        data = whole(source)
        return _completed(data) if is_turbine(data) else data


def turbine(curves: Any = None, /, **keys: Any) -> Turbine:
    """A turbine from the keys that a case gives it: wf.turbine("v80.wtg", hub_height=70)."""
    given = keys if curves is None else {"curves": curves, **keys}
    with warning_scope():
        return Builder(current()).instance(TurbineEntry, given).loaded


def pieces(source: Source) -> Iterator["xr.Dataset"]:
    depends_on(source.file)  # a reader may leave the opening to compiled code
    with source.blamed():
        reader = reader_for(source)
        with calling(reader, "read"):
            for piece in _quietly(iter(reader.read(source))):
                if is_turbine(piece):
                    check_turbine(piece)
                piece.attrs.update(source_file=source.file.name, source_format=reader.name)
                yield piece


def _quietly(stream: Iterator["xr.Dataset"]) -> Iterator["xr.Dataset"]:
    """A garbled number like 1e308 overflows as it is converted; NumPy's remark names no file."""
    while True:
        with np.errstate(all="ignore"):
            piece = next(stream, None)
        if piece is None:
            return
        yield piece


def _completed(turbine: "xr.Dataset") -> "xr.Dataset":
    with np.errstate(all="ignore"):
        turbine = completed(turbine)
    check_turbine(turbine)
    return turbine


def whole(source: Source) -> "xr.Dataset":
    """All of a file, with a warning for what was lost."""
    return _announced(joined(pieces(source), "time"), source)


def rows(source: Source, texts: Collection[str] = ()) -> "xr.Dataset":
    """A table, or a netCDF file's variables, uninterpreted."""
    with source.blamed(), np.errstate(all="ignore"):
        if source.format:
            return whole(source)
        return _announced(source.netcdf() if source.is_netcdf else source.table(texts), source)


def _announced(data: "xr.Dataset", source: Source) -> "xr.Dataset":
    row = data.attrs.get("row_name", "row")
    if message := Losses.total([data.attrs]).message(source.file.name, row):
        warn(message)
    return data


def reader_for(source: Source) -> Reader:
    if source.format is not None:
        return Builder(current()).plugin(Reader, source.format)
    # A stranger's reader is asked before the built-ins, since it knows its own files best.
    entries = sorted(current().in_slot(Reader), key=lambda entry: entry.package == "wakeframe")
    readers: list[Any] = [entry.cls() for entry in entries]
    _ = source.head, source.netcdf_names  # a file that cannot be opened is no reader's fault
    for reader in sorted(readers, key=lambda reader: reader.is_fallback):
        try:
            with np.errstate(all="ignore"):
                if reader.recognises(source):
                    return reader
        except Exception as error:
            warn(f"The reader '{reader.name}' failed to look at a file ({error}), and was skipped.")
    known = ", ".join(reader.name for reader in readers)
    raise InputError(f"its format is not recognised. The readers are: {known}.")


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
        data = _completed(data.assign(sizes | {"air_density": density}))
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


def _merged(old: "xr.Dataset", new: "xr.Dataset") -> "xr.Dataset":
    """The later file wins. Curves from both are put on all of their speeds."""
    if "speed" in old.dims and "speed" in new.dims:
        speed = np.union1d(old["speed"], new["speed"])
        speed = speed[(speed >= old["speed"].values[0]) & (speed <= old["speed"].values[-1])]
        held = np.clip(speed, *new["speed"].values[[0, -1]])
        old, new = old.interp(speed=speed), new.interp(speed=held).assign_coords(speed=speed)
    return new.merge(old, compat="override", join="outer")

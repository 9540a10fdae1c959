"""WAsP's wind turbine generator files."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING
from xml.etree import ElementTree

import attrs
import numpy as np

import wakeframe as wf
from wakeframe_plugins.readers import turbines

if TYPE_CHECKING:
    import xarray as xr


@attrs.frozen
class Wasp(wf.Reader):
    """A WAsP .wtg file, with a table for one air density or several."""

    def recognises(self, source: wf.Source) -> bool:
        return "<WindTurbineGenerator" in source.head

    def read(self, source: wf.Source) -> Iterator["xr.Dataset"]:
        # The text is decoded already, whatever its declaration says.
        text = re.sub(r"<\?xml.{0,200}?\?>", "", source.text(), count=1)
        if "<!ENTITY" in text:
            raise wf.InputError("it defines XML entities, which can grow without end. Remove them.")
        try:
            root = ElementTree.fromstring(text)
        except ElementTree.ParseError as error:
            raise wf.InputError(
                f"its XML is cut off or damaged ({error}). Copy it again."
            ) from None
        tables = [_table(element) for element in root.iterfind(".//{*}PerformanceTable")]
        densities = [float(table["air_density"]) for table in tables]
        if not tables:
            raise wf.InputError("it has no PerformanceTable. Export it again.")
        if source.select in [str(index + 1) for index in range(len(tables))]:
            tables = [tables[int(source.select or 1) - 1]]
        elif source.select or len(set(densities)) < len(densities):
            raise wf.InputError(
                f"its tables are for the densities {densities}, so some are operating modes. Set "
                f"`select` to one of 1 to {len(tables)}."
            )
        sizes = {"diameter": root.get("RotorDiameter"), "hub_height": root.findtext(".//{*}Height")}
        known = {key: turbines.numbers([text], key)[0] for key, text in sizes.items() if text}
        data = tables[0] if len(tables) == 1 else _combined(tables, source)
        yield data.assign(turbines.dataset(known)).assign_attrs(title=root.get("Description", ""))


def _table(element: ElementTree.Element) -> "xr.Dataset":
    points = element.findall(".//{*}DataPoint")
    strategy = element.find(".//{*}StartStopStrategy")
    limits = {} if strategy is None else strategy.attrib
    return turbines.curves(
        [point.get("WindSpeed") for point in points],
        {
            "power": [point.get("PowerOutput") for point in points],
            "ct": [point.get("ThrustCoEfficient") for point in points],
        },
        air_density=element.get("AirDensity", 1.225),
        stationary_ct=element.get("StationaryThrustCoEfficient"),
        cut_in=limits.get("LowSpeedCutIn"),
        cut_out=limits.get("HighSpeedCutOut"),
    )


def _combined(tables: list["xr.Dataset"], source: wf.Source) -> "xr.Dataset":
    """`power` and `ct` are those nearest the standard density; all are kept beside them."""
    tables = sorted(tables, key=lambda table: float(table["air_density"]))
    densities = np.array([float(table["air_density"]) for table in tables])
    speed = np.unique(np.concatenate([table["speed"] for table in tables]))
    source.require_room(len(tables) * len(speed))
    standard = int(np.abs(densities - 1.225).argmin())
    variables = {"speed": ("speed", speed), "table_density": ("table_density", densities)}
    for name in ("power", "ct"):
        rows = np.array([np.interp(speed, table["speed"], table[name]) for table in tables])
        variables[name] = ("speed", rows[standard])
        variables[f"{name}_by_density"] = (("table_density", "speed"), rows)  # type: ignore[assignment]
    return turbines.dataset(variables).assign(tables[standard].drop_dims("speed"))

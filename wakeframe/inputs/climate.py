"""A farm's winds, from conditions, a rose or a series."""

from typing import Any

import attrs

from wakeframe.core.errors import InputError, within
from wakeframe.core.parameters import specs
from wakeframe.farm.plant import Plant
from wakeframe.farm.setting import Climate
from wakeframe.inputs.conditions import conditions_of
from wakeframe.inputs.farm_files import is_windio
from wakeframe.inputs.layout import Layout, LayoutFile, plant_of
from wakeframe.inputs.roses.at_turbines import climate_of
from wakeframe.inputs.wind_rose import RoseFile, WindRose
from wakeframe.inputs.wind_series import WindSeries
from wakeframe.registry.building import built
from wakeframe.site.conditions import Condition, at_hub, gathered

PLANT_KEYS = ("turbine", "turbines", "yaw", "stopped")


def farm_of(keys: dict[str, Any]) -> dict[str, Any]:
    """A farm's keys, with a `plant` and a `climate` in place of those that describe them."""
    rest = dict(keys)
    layout = built(Layout | LayoutFile | None, rest.pop("layout", None), "layout")
    plant = rest.pop("plant", None) or plant_of(
        layout, **{k: rest.pop(k) for k in PLANT_KEYS if k in rest}
    )
    conditions, rose = rest.pop("conditions", {}), rest.pop("wind_rose", None)
    if is_empty := isinstance(conditions, dict | None) and not conditions:
        if rose is None and isinstance(layout, LayoutFile) and is_windio(layout):
            rose = RoseFile(file=layout.file, encoding=layout.encoding)
        if rose is None:
            raise InputError("there is no wind. Add `conditions` or a `wind_rose`.")
    elif rose is not None:
        raise InputError("`conditions` are given too. Keep one.", "wind_rose")
    is_in_time = rest.get("mode") == "dynamic"
    climate = of_rose(rose, plant, is_in_time) if is_empty else of_conditions(conditions, plant)
    return rest | {"plant": plant, "climate": climate}


def of_conditions(entry: Any, plant: Plant) -> Climate:
    """They count alike."""
    smallest = min(plant.kinds, key=lambda kind: kind.diameter)
    turbine = attrs.evolve(smallest, hub_height=plant.height)
    if isinstance(entry, WindSeries):  # it may be long, so no row becomes an object
        labels = None if entry.time is None else entry.to_dataframe().index
        return Climate.of(at_hub(entry.to_dataframe(), turbine), plant.height, labels)
    named = conditions_of(entry, turbine)
    for name in [name for name, one in named.items() if one.direction is None][:1]:
        raise InputError("in a farm the wind needs a `direction`. Add it.", "conditions", name)
    columns = {key: gathered(list(named.values()), key) for key in specs(Condition)}
    return Climate.of(columns, plant.height, list(named))


def of_rose(entry: Any, plant: Plant, is_in_time: bool = False) -> Climate:
    if isinstance(entry, WindSeries):
        return of_conditions(entry, plant)
    with within("wind_rose"):
        given = built(WindRose | RoseFile, entry)
        return climate_of(given.rose() if isinstance(given, RoseFile) else given, plant, is_in_time)

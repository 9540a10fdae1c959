"""A whole farm's outputs for each draw of uncertain parameters."""

from collections.abc import Mapping

import attrs
import numpy as np

from wakeframe.core.errors import InputError, warn
from wakeframe.core.parameters import Array, with_values
from wakeframe.farm.setting import HOURS, FarmSetting, wake_loss
from wakeframe.farm.winds import Winds
from wakeframe.inference.variation import Variation
from wakeframe.interfaces.wake_model import WakeModel

OF_THE_FARM = {
    "annual_energy": ("W h", "the farm's energy in a year of these winds"),
    "wake_loss": ("1", "share of the farm's energy that wakes and yaw cost"),
    "farm_power": ("W", "the farm's mean electrical power"),
}


def check_variation(setting: FarmSetting, variation: Variation) -> None:
    known = setting.climate[1].columns()
    for name, key in variation.of_the_flow().items():
        if key not in known:
            raise InputError(
                "in a farm only the model and the wind can vary. Remove this.", "parameters", name
            )
        if variation.marginals[name].mode == "value" and np.ptp(known[key]) > 0:
            warn(
                f"Each draw of {name} replaces that of every wind. To keep them apart, give it "
                "`mode: factor` or `mode: offset`."
            )
    if not all(kind.has("power") for kind in setting.farm.kinds):
        raise InputError("a farm's outputs need the turbines' power. Add `curves`.", "outputs")


def farm_draws(
    setting: FarmSetting, variation: Variation, values: Mapping[str, Array]
) -> list[tuple[WakeModel, Winds]]:
    winds, draws = setting.climate[1], []
    for row in range(len(next(iter(values.values())))):
        of_model, of_wind = variation.resolved({k: v[[row]] for k, v in values.items()}, winds)
        model = with_values(variation.model, {k: v.item() for k, v in of_model.items()})
        columns = {key: new[0] * np.ones(len(winds)) for key, new in of_wind.items()}
        draws.append((model, attrs.evolve(winds, **columns)))
    return draws


def farm_outputs(setting: FarmSetting, model: WakeModel, winds: Winds) -> dict[str, Array]:
    power = setting.steady(model, winds).solve(setting.yaws(winds)).power
    mean, free = (
        setting.climate[2] @ one.sum(axis=1) for one in (power, setting.free_power(winds))
    )
    return {"annual_energy": HOURS * mean, "wake_loss": wake_loss(mean, free), "farm_power": mean}

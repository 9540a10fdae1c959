"""The flow through a farm, seen from above."""

import numpy as np
import xarray as xr

from wakeframe.core.errors import muted
from wakeframe.core.parameters import Array
from wakeframe.farm.dynamic import DynamicFarm
from wakeframe.farm.plant import Plant, turned

FRAMES = 40


def map_axes(plant: Plant, count: int) -> tuple[Array, Array]:
    """East and north from the farm's middle, in square cells."""
    margin = max(12 * plant.radius.max(), 0.1 * plant.extent)
    low, high = plant.places.min(axis=0) - margin, plant.places.max(axis=0) + margin
    counts = np.maximum(np.rint(count * (high - low) / (high - low).max()), 8).astype(int)
    return np.linspace(low[0], high[0], counts[0]), np.linspace(low[1], high[1], counts[1])


def film(farm: DynamicFarm, east: Array, north: Array) -> tuple[Array, Array]:
    """Times, and the speeds on (time, north, east).

    In an unchanging wind, the frames are so close that the eye can follow an eddy.
    """
    weather = farm.weather
    step = max(farm.plant.radius.mean(), east[1] - east[0]) / weather.mean_speed
    changing = (weather.directions, weather.speed, farm.yaw, farm.running.astype(int))
    is_changing = any(np.ptp(one, axis=0).any() for one in changing)
    times = np.linspace(0, min(weather.time[-1], np.inf if is_changing else step * FRAMES), FRAMES)
    x, y = (one.ravel() for one in turned(east, north[:, None], weather.direction))
    z, frames = np.full(len(x), weather.winds.height), []
    ground, speed_up = (
        farm.plant.between(one, x, y, weather.direction)
        for one in (farm.plant.ground, weather.winds.factor("speed")[0])
    )
    for time in np.outer(times, np.ones(len(x))):
        gusts = farm.box.at(weather.box_time(x, time), y, z)[0] / weather.mean_speed
        share = speed_up * (1 - farm.waked(x, y, z + ground, time)[0] + gusts)
        frames.append(np.interp(time[0], weather.time, weather.speed) * np.maximum(share, 0))
    return times, np.reshape(frames, (FRAMES, len(north), -1))


def curves(plant: Plant) -> xr.Dataset:
    """The power and the thrust of each kind of turbine, in its own air."""
    speed, kinds = np.arange(0, 32.01, 0.125), plant.kinds
    with muted():
        power = [one.power(speed) if one.has("power") else np.nan * speed for one in kinds]
        ct = [one.ct(speed) if one.has("ct") or one.fixed_ct else np.nan * speed for one in kinds]
    names = [
        f"{one.diameter:g} m, like turbine {plant.names[np.argmax(plant.kind == i)]}"
        for i, one in enumerate(kinds)
    ]
    axes = {"plot_turbine": names, "plot_speed": speed}
    return xr.Dataset({"plot_power": (list(axes), power), "plot_ct": (list(axes), ct)}, axes)

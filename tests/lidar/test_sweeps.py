import numpy as np
import pytest
import xarray as xr

import wakeframe as wf
from wakeframe.lidar.sweeps import scans_of, sweeps_of
from wakeframe.registry.building import Builder
from wakeframe.registry.catalogue import installed


def sweeps(azimuth, elevation=0.0):
    azimuth, elevation = np.broadcast_arrays(np.array(azimuth, float), np.array(elevation, float))
    time = np.arange(len(azimuth)).astype("datetime64[s]")
    angles = {"azimuth": ("time", azimuth), "elevation": ("time", elevation)}
    return sweeps_of(xr.Dataset(angles, {"time": time})).tolist()


@pytest.mark.parametrize(
    ("angles", "wanted"),
    [
        (([359.8, 359.9, 0.0, 0.1, 0.2],), [0] * 5),
        (([10, 20, 30, 40, 10, 20, 30, 40],), [0] * 4 + [1] * 4),
        (([0, 1, 2, 3, 4, 5, 6, 4, 2, 0, 1, 2, 3, 4, 5, 6],), [0] * 7 + [-1] * 2 + [1] * 7),
        (([0, 2, 4, 6, 6, 4, 2, 0],), [0] * 4 + [1] * 4),
        (([0, 2, 4, 6, 4, 2, 0],), [0] * 4 + [1] * 3),
        (([0, 2, 6, 8, 10],), [0] * 5),
        (([0, 60, 120, 180, 240, 300, 360, 60, 120, 180],), [0] * 6 + [1] * 4),
        (([5, 10, 15, 5, 10, 15], [3, 3.01, 2.99, 6, 6, 6]), [0] * 3 + [1] * 3),
        ((90, [0, 5, 10, 15, 0, 5, 10, 15]), [0] * 4 + [1] * 4),
        (([0, 0.01, 0, 359.99], [90, 89.99, 90.01, 90]), [0] * 4),
        (([3],), [0]),
    ],
)
def test_sweeps_are_found_from_the_angles(angles, wanted):
    assert sweeps(*angles) == wanted


@pytest.mark.parametrize("name", ["spinner", "avent-5beam", "windiris", "windcube", "galion"])
def test_each_cycle_of_a_pattern_is_one_sweep(name):
    beams = Builder(installed()).plugin(wf.Lidar, name).beams(80)
    found = sweeps(np.tile(beams.azimuth, 5), np.tile(beams.elevation, 5))
    assert found == np.repeat(range(5), len(beams.time)).tolist()


def test_sweeps_at_new_levels_make_a_volume():
    azimuth, elevation = np.tile([0.0, 5, 10], 6), np.repeat([0, 4, 8, 8.01, 4, 0], 3)
    found = scans_of(np.array(sweeps(azimuth, elevation)), azimuth, elevation)
    assert [len(rays) for rays in found] == [9, 9]

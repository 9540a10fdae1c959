"""The lidars' patterns and the trackers' limits, against the papers that used them.

test_constants.py names the sources in full.
"""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.integrate import quad

import wakeframe as wf
from wakeframe_plugins import lidar


def directions(beams):
    """Unit vectors along the instrument's axis, to its left and up."""
    azimuth, elevation = np.radians(np.broadcast_arrays(beams.azimuth, beams.elevation))
    level = np.cos(elevation)
    return np.array([level * np.cos(azimuth), -level * np.sin(azimuth), np.sin(elevation)])


def ranges(beams):
    """Along the instrument's axis, on (rays, gates)."""
    return directions(beams)[0, :, None] * beams.distance


def test_the_spinners_rosette():
    """Conti 2021, section 3.1. AMR-Wind's two prisms bend by 15.2 degrees, at 3.5 and 6.5 Hz."""
    beams = lidar.Spinner().beams(27)
    assert_allclose([*beams.time, beams.period], np.linspace(0, 2, 985))
    assert_allclose(beams.distance, 2.5 * 27)
    _, left, up = directions(beams)
    turns = np.exp(2j * np.pi * np.outer(beams.time, [3.5, 6.5]))
    # Half of the widest beam's sine each. That is only nearly what two real prisms draw.
    assert_allclose(left + 1j * up, np.sin(np.radians(30.4)) / 2 * turns.sum(axis=1), atol=0.005)


def test_the_zephirs_circles():
    """Conti 2020, section 2.3, whose ranges are in tenths of a diameter of 93 m."""
    beams = lidar.ZephirDm().beams(93)
    along, left, up = directions(beams)
    assert_allclose([*np.diff(beams.time), beams.period], [1 / 48.8] * 2439 + [50])
    assert_allclose(along, np.cos(np.radians(15)))
    assert_allclose(ranges(beams)[::488, 0] / 93, [0.1, 0.3, 1.0, 1.3, 2.5], atol=0.05)
    # The paper does not give the rate of one circle a second.
    assert_allclose(np.unwrap(np.arctan2(up, left))[:488], 2 * np.pi * beams.time[:488])


def test_the_avents_centre_and_square():
    """Conti 2020, section 2.3."""
    beams = lidar.Avent().beams(93)
    printed = [0.53, 0.77, 1.03, 1.17, 1.30, 1.53, 1.78, 2.03, 2.5, 3.0]
    assert_allclose(ranges(beams) / 93, [printed] * 5, rtol=0.011)
    assert 1 / beams.period == 0.2
    corners = directions(beams)[1:].T * np.sqrt(2) / np.sin(np.radians(15))
    assert sorted(corners.round(9).tolist()) == [[-1, -1], [-1, 1], [0, 0], [1, -1], [1, 1]]


def test_the_galions_line():
    """Reinwardt, sections 3, 5 and 7: a scan takes "about 16 s"."""
    beams = lidar.Galion().beams(117)
    assert_allclose(beams.azimuth, np.linspace(-20, 20, 11))
    assert_allclose(beams.distance[0], np.arange(15, 750, 30))
    assert beams.period == pytest.approx(16, abs=0.5)


def test_the_stream_lines_sweeps():
    """Brugger, section 2.2.4: 53 sweeps take 28 minutes."""
    beams, there = lidar.HaloStreamline().beams(77), np.linspace(160, 220, 41)
    assert_allclose(beams.azimuth, [*there, *there[::-1]])
    assert 53 * beams.period / 2 / 60 == pytest.approx(28, abs=0.5)


def test_the_windiris_four_beams():
    """Brugger, section 2.2.2."""
    beams = lidar.Windiris().beams(77)
    angles = set(zip(beams.azimuth, beams.elevation, strict=True))
    assert angles == {(-15, -12.5), (-15, 12.5), (15, -12.5), (15, 12.5)}
    assert_allclose(ranges(beams)[:, [0, -1]], [[50, 200]] * 4)


def test_the_windcubes_five_beams():
    """Brugger, section 2.2.1."""
    beams = lidar.Windcube().beams(77)
    assert_allclose(beams.azimuth[:4], [0, 90, 180, 270])
    assert_allclose(beams.elevation, [62, 62, 62, 62, 90])
    assert_allclose(directions(beams)[2, :, None] * beams.distance, [range(40, 261, 20)] * 5)


def test_a_focus_weighs_half_at_one_rayleigh_length():
    """With the laser of OpenFAST's Lidar.f90. Ending the tails at 8 lengths is our own choice."""
    length = 1.565e-6 * 100**2 / (np.pi * 0.028**2)
    weights = lidar.Spinner().weighting(length * np.array([0, 1, -7.9, 8.1]), np.array(100))
    assert_allclose(weights / weights[0], [1, 1 / 2, 1 / (1 + 7.9**2), 0])


def test_a_gate_sums_a_pulse_whose_length_is_that_at_half_height():
    offsets = np.array([0, 10, -25, 40])
    wanted = np.array([quad(lambda s: 0.5 ** (s / 13) ** 2, at - 15, at + 15)[0] for at in offsets])
    weights = lidar.Galion(gate_length=30, pulse_length=26).weighting(offsets, np.array(400))
    assert_allclose(weights / weights[0], wanted / wanted[0])


@pytest.mark.parametrize(
    ("tracker", "kept", "rejected", "reason"),
    [
        ("gaussian-1d", (198, 0), (202, 0), "too far aside"),  # Reinwardt, section 4: 200 m
        ("gaussian-2d", (0, 86), (0, 89), "too high or low"),  # Conti 2021, section 4.1: 0.75 D
        ("gaussian-2d", (268, 0), (272, 0), "at the scan's side"),  # and a tenth of 300 m
    ],
)
def test_a_centre_is_rejected_just_beyond_the_papers_limit(tracker, kept, rejected, reason):
    y, z = np.linspace(-300, 300, 61), np.linspace(-150, 150, 31)
    planes = [
        0.4 * np.exp(-((y[:, None] - across) ** 2 + (z - up) ** 2) / (2 * 45**2))
        for across, up in (kept, rejected)
    ]
    deficit = xr.DataArray(planes, {"scan": [0, 1], "y": y, "z": 160 + z})
    found = wf.track(tracker, deficit, diameter=117, hub_height=160)
    assert found["reason"].values.tolist() == ["", reason]

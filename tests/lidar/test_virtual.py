import attrs
import numpy as np
import pytest
from numpy.testing import assert_allclose

import wakeframe as wf
from wakeframe.lidar.gates import probe_variance
from wakeframe.lidar.virtual import probe_nodes
from wakeframe_plugins import induction, lidar

FLOW = wf.Flow(ct=0.0, ti=0, speed=8, diameter=80, hub_height=70)
GRID = wf.Grid(y=np.linspace(-500, 500, 3), z=np.linspace(0, 500, 3), dt=0.25, steps=400)


def field(u=0.0, v=0.0, w=0.0, flow=FLOW, **keys):
    box = wf.Box([np.broadcast_to(one, GRID.shape) for one in (u, v, w)], GRID)
    return wf.WindField(wf.model(added_turbulence="none", meandering="none"), flow, box, **keys)


def beams(azimuths, elevations=0, **keys):
    return {"type": "custom", "azimuths": azimuths, "elevations": elevations, "noise": 0} | keys


def test_azimuth_runs_clockwise_and_speeds_are_positive_away():
    pattern = beams([0, 90, 180, 270, 0], [0, 0, 0, 0, 90])
    assert_allclose(
        wf.scan(pattern, field(v=2, w=1), 5)["radial_speed"][:, 0], [8, -2, -8, 2, 1], atol=1e-6
    )
    tilted = wf.scan(pattern | {"tilt": 30, "downwind_azimuth": 180}, field(w=1), 5)["radial_speed"]
    assert tilted[2, 0] == pytest.approx(8 * np.cos(np.radians(30)) + 0.5)


def test_a_nacelle_lidar_turns_with_the_yaw_and_one_on_the_ground_does_not():
    sloping = field(u=0.01 * GRID.y[:, None], flow=attrs.evolve(FLOW, yaw=20))
    mounted = wf.scan(beams(0, position=[10, 0, 2]), sloping, 1)["radial_speed"].item()
    turn = np.radians(20)
    assert mounted == pytest.approx((8 + 0.01 * 110 * np.sin(turn)) * np.cos(turn))
    cube = wf.scan({"type": "windcube", "noise": 0}, sloping, 5)["radial_speed"][:, 0]
    assert_allclose(cube, 8 * np.cos(np.radians(62)) * np.array([0, 1, 0, -1, 0]), atol=1e-5)


def test_each_ray_has_its_own_time():
    found = wf.scan(
        beams(0, ranges=[80, 160], ray_time=0.7), field(u=0.01 * GRID.time[:, None, None]), 90
    )
    seconds = (found["time"] - found["time"][0]).values / np.timedelta64(1, "s")
    late = seconds > 20
    assert_allclose(
        found["radial_speed"][late], 8 + 0.01 * (seconds[late, None] - [10, 20]), atol=1e-4
    )


def test_the_probe_volume_filters_a_wave_and_the_spectrum_gives_it_back():
    """A Lorentzian's transform is exp(-zR k), and zR is 6.35 m at 100 m. The probe holds 92 %."""
    wave = field(u=np.sin(2 * np.pi * GRID.time / 10)[:, None, None])
    found = wf.scan(beams(0, probe="continuous-wave", spectra=True, ray_time=0.5), wave, 100)
    amplitude = np.sqrt(2 * found["radial_speed"].var().item())
    assert amplitude == pytest.approx(np.exp(-6.354 * 2 * np.pi / 80) / 0.92, abs=0.02)
    assert found["radial_speed"].var() + probe_variance(found).mean() == pytest.approx(
        0.5, rel=0.02
    )


def test_the_weightings_have_their_published_widths():
    pulsed = probe_nodes(lidar.Galion(gate_length=30, pulse_length=26), np.array([400.0]))
    assert pulsed.std() == pytest.approx(np.hypot(30 / 12**0.5, 26 / 2.355), rel=0.05)
    triangle = probe_nodes(lidar.Avent(), np.array([200.0]))
    assert triangle.std() == pytest.approx(24.75 / 6**0.5, rel=0.02)


def test_the_rosette_passes_the_centre_six_times_and_refocuses():
    one = lidar.Spinner().beams(27)
    off_axis = np.degrees(
        np.arccos(np.prod(np.cos(np.radians([one.azimuth, one.elevation])), axis=0))
    )
    assert off_axis.max() == pytest.approx(30.4, abs=0.5) and one.period == 2
    assert np.sum((off_axis < np.roll(off_axis, 1)) & (off_axis < np.roll(off_axis, -1))) == 6
    assert lidar.Spinner(distances=[1, 1.5, 2, 2.5, 3, 4, 5]).beams(27).period == 28


def test_noise_dropouts_and_the_ground_are_there():
    found = wf.scan(
        beams(0, -10, ranges=np.arange(50, 600, 50), noise=0.2, dropouts=0.1, ray_time=0.05),
        field(),
        100,
    )
    good = found["radial_speed"].where(found["snr"] == -8)[:, :8]
    assert_allclose([good.isnull().mean(), good.std()], [0.1, 0.2], rtol=0.06)
    assert (found["snr"][:, 8] > 0).all() and (found["snr"][:, 9:] < -20).all()


def test_troldborg_matches_pywake():
    ratio = induction.Troldborg().speed_ratio(
        np.array(0.6), np.array([0, 1]), attrs.evolve(FLOW, ct=0.8)
    )
    assert_allclose(ratio, [0.8413, 0.9212], atol=1e-4)


@pytest.mark.parametrize("radial", [0, 0.6, 1, 1.7])
def test_the_vortex_cylinder_is_biot_and_savarts_integral(radial):
    """Along the cylinder in closed form, and around it numerically."""
    angle = 2 * np.pi * (np.arange(4000) + 0.5) / 4000
    square = 1 + radial**2 - 2 * radial * np.cos(angle)
    share = np.mean((1 - radial * np.cos(angle)) / square * (1 - 0.5 / np.sqrt(square + 0.25)))
    ratio = induction.VortexCylinder().speed_ratio(
        np.array(0.5), np.array(radial), attrs.evolve(FLOW, ct=0.75)
    )
    assert ratio == pytest.approx(1 - 0.25 * share, abs=1e-5)


def test_induction_slows_the_field_ahead_of_every_rotor():
    flow = attrs.evolve(FLOW, ct=0.8)
    slowed = field(flow=flow, induction="troldborg", rotors=[[400, 4000]])
    u = slowed.at([-24, 376, 401], [0, 4000, 4000], 70, 0)[0]
    assert_allclose(u / 8, [0.8413, 0.8413, 1], atol=2e-4)

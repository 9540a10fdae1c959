import attrs
import numpy as np
import pytest
from numpy.testing import assert_allclose

import wakeframe as wf

FLOW = wf.Flow(ct=0.84, ti=0.1, speed=8, shear=0.2, diameter=27, hub_height=32.1)
R, DEPTH, WIDTH = 13.5, 0.4, 0.9


@attrs.frozen
class GaussianSection(wf.Section):
    max_deficit = DEPTH
    radius = 2.45 * WIDTH

    def deficit(self, y, z):
        return DEPTH * np.exp(-(y**2 + z**2) / (2 * WIDTH**2))


@attrs.frozen
class GaussianWake(wf.WakeModel):
    def sections(self, x, flow):
        return [GaussianSection() for _ in x]


@attrs.frozen
class Fixed(wf.Meandering):
    lateral: float = 0.6
    vertical: float = 0.3

    def spread(self, x, flow):
        return self.lateral, self.vertical


def blurred(offset, width, spread):
    """A unit Gaussian of this width, averaged over a Gaussian centre."""
    total = width**2 + spread**2
    return width / np.sqrt(total) * np.exp(-(offset**2) / (2 * total))


@pytest.mark.parametrize(("lateral", "vertical"), [(0.6, 0.3), (4, 2), (0.05, 0), (0, 0)])
def test_a_gaussian_wake_has_the_closed_form_moments(lateral, vertical):
    y, z = np.linspace(-60, 60, 13), np.array([10, 25, 32.1, 50])
    frame = wf.fixed_frame(GaussianWake(meandering=Fixed(lateral, vertical)), FLOW, x=5, y=y, z=z)
    eta, zeta, ambient = y[:, None] / R, (z - 32.1) / R, 8 * (z / 32.1) ** 0.2
    mean = DEPTH * blurred(eta, WIDTH, lateral) * blurred(zeta, WIDTH, vertical)
    narrow = WIDTH / np.sqrt(2)
    square = DEPTH**2 * blurred(eta, narrow, lateral) * blurred(zeta, narrow, vertical)
    horizontal = DEPTH * blurred(eta, WIDTH, 0) * blurred(zeta, WIDTH, vertical)

    assert_allclose(frame.u[0], ambient * (1 - mean), atol=2e-3)
    assert_allclose(frame.variance_meandering[0], ambient**2 * (square - mean**2), atol=2e-3)
    assert_allclose(frame.deficit_horizontal[0], horizontal, atol=2e-4)
    assert_allclose(frame.max_deficit_fixed, mean.max(), atol=2e-4)
    assert_allclose(frame.u_std**2, 0.64 + frame.variance_meandering)


def test_the_rotor_mean_of_a_gaussian_has_its_closed_form():
    frame = wf.fixed_frame(GaussianWake(), attrs.evolve(FLOW, shear=0), x=5)
    mean = DEPTH * 2 * WIDTH**2 * (1 - np.exp(-1 / (2 * WIDTH**2)))
    assert_allclose(frame.u_eff, 8 * (1 - mean), rtol=2e-5)
    assert_allclose(frame.sigma_eff, 0.8)


@pytest.mark.parametrize("name", ["iec", "conti"])
@pytest.mark.parametrize("x", [2.5, 6])
def test_equations_19_and_20_agree_with_a_brute_force_average(name, x):
    """Synthetic centre positions, and the papers' formulas written out in metres."""
    model, y, z = wf.model(name), np.array([0, 9, 16, 30]), np.array([22, 32.1, 45])
    frame = wf.fixed_frame(model, FLOW, x=x, y=y, z=z)
    wake = model.deficit(ct=0.84, ti=0.1, x=x)
    steps = np.linspace(-5, 5, 151)
    weights = np.exp(-(steps[:, None] ** 2 + steps**2) / 2)
    dy = y[:, None, None, None] - frame.centre_y_std[0] * steps[:, None]
    dz = z[:, None, None] - 32.1 - frame.centre_z_std[0] * steps

    def u(a, b):
        return 1 - wake.at(a / 27, b / 27)

    def slope(f, h=0.01):
        return np.hypot(f(dy + h, dz) - f(dy - h, dz), f(dy, dz + h) - f(dy, dz - h)) / (2 * h)

    def expected(values):
        return (values * weights).sum(axis=(2, 3)) / weights.sum()

    def u_star(a, b):
        return u(a, b) * (np.maximum(32.1 + b, 1) / (32.1 + 27)) ** 0.2

    speed = 8 * (z[:, None, None] / 32.1) ** 0.2 * u(dy, dz)
    if name == "iec":
        added = 0.6 * (1 - u(dy, dz)) + 0.35 * R * slope(u)
    else:
        added = speed * ((1 - u(dy, dz)) * (0.133 - 0.02) + slope(u_star) * (1.09 - 0.561))
    assert_allclose(frame.u[0], expected(speed), rtol=1e-3)
    variance = expected(speed**2) - expected(speed) ** 2
    assert_allclose(frame.variance_meandering[0], variance, rtol=0.01, atol=2e-3)
    assert_allclose(frame.variance_added[0], expected(added**2), rtol=0.01, atol=1e-4)


def test_without_meandering_the_frames_coincide_even_in_a_mixed_batch():
    model = wf.model("keck", meandering=Fixed(np.array([0, 0.5]), np.array([0, 0.2])))
    frame = wf.fixed_frame(model, FLOW, x=3, y=[0, 11, 17])
    plain = model.deficit(ct=0.84, ti=0.1, x=3).at(np.array([0, 11, 17]) / 27)
    assert_allclose(frame.deficit_fixed[0, 0, :, 0], plain[0], atol=1e-12)
    assert frame.variance_meandering[0].max() < 1e-12 < frame.variance_meandering[1].min()


def test_the_ground_has_no_speed_and_no_nan():
    frame = wf.fixed_frame(wf.model("conti"), FLOW, x=5, y=0, z=[0, 1])
    assert frame.u[0, 0, 0] == 0
    assert np.isfinite(frame.u_std).all()

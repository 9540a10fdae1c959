"""The constants inside formulas: each formula is written out again, as its source has it.

test_constants.py names the sources in full.
"""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy import cos, exp, pi, sin, sqrt
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import wakeframe as wf
from wakeframe_plugins import added_turbulence as added
from wakeframe_plugins import eddy_viscosity as closures
from wakeframe_plugins import induction, meandering, rotor, superposition, turbulence, wake_shape
from wakeframe_plugins import initial_deficit as starts

pytestmark = pytest.mark.filterwarnings("ignore:Near wake")


def f1_iec(x):
    """Reinwardt, Eq. 10."""
    return (x / 8) ** 1.5 - sin(2 * pi * x**1.5 / 8**1.5) / (2 * pi) if x < 8 else 1


def f2_iec(x):
    """Reinwardt, Eq. 11."""
    if x < 12:
        return 0.0625 if x < 4 else 0.025 * x - 0.0375
    return 0.00105 * (x - 12) ** 3 + 0.025 * x - 0.0375 if x < 20 else 1


def f1_keck(x):
    """Reinwardt, Eq. 15, which jDWM gives Madsen's closure too."""
    return x / 4 if x < 4 else 1


def f2_keck(x):
    """Reinwardt, Eq. 16."""
    return 0.035 if x < 4 else 1 - 0.965 * exp(-0.35 * (x / 2 - 2))


def f_fastfarm(x):
    """EddyFilter in OpenFAST's WakeDynamics.f90."""
    return 0.2 if x / 2 <= 3 else 1 if x / 2 >= 25 else 0.2 + 0.8 * ((x / 2 - 3) / 22) ** 0.1


# A wake with a gentle and a steep slope, so that each side of every max() counts.
RADIUS, DEPTH, SLOPES = 1.5, 0.4, np.array([[0.1, 0.9]])
PLAIN = RADIUS * DEPTH + 0 * SLOPES
MIXING = np.maximum(RADIUS**2 * SLOPES, RADIUS * DEPTH)
VISCOSITIES = {
    # jDWM 0.8
    closures.Madsen: lambda x, i: 0.07 * f1_keck(x) * i + 0.008 * f2_iec(x) * PLAIN,
    closures.Iec: lambda x, i: 0.023 * f1_iec(x) * i**0.3 + 0.008 * f2_iec(x) * PLAIN,
    # Reinwardt, Eqs. 9, 17 and 21, with F_amb a function of the TI as in jDWM
    closures.Egmond: lambda x, i: 0.1 * f1_iec(x) * 0.23 * i**-0.7 * i + 0.008 * f2_iec(x) * PLAIN,
    closures.Keck: lambda x, i: 0.0914 * f1_keck(x) * i + 0.0216 * f2_keck(x) * MIXING,
    closures.KeckC: lambda x, i: (
        0.0924 * 0.285 * i**-0.742 * f1_keck(x) * i + 0.0216 * f2_keck(x) * MIXING
    ),
    # Conti 2021, Table 4
    closures.Conti: lambda x, i: 0.081 * f1_keck(x) * i + 0.015 * f2_keck(x) * MIXING,
    # WakeDynamics.f90, whose floor is 1e-4 D U
    closures.Fastfarm: lambda x, i: (
        max(0.05 * i, 2 * 1e-4) + 0.016 * f_fastfarm(x) * np.maximum(SLOPES, 1 - DEPTH)
    ),
}


@pytest.mark.parametrize("ti", [0.002, 0.12])
@pytest.mark.parametrize("closure", VISCOSITIES, ids=lambda cls: cls.name)
def test_the_closures_and_their_filters(closure, ti):
    flow, distances = wf.Flow(ct=0.8, ti=ti), np.arange(0.25, 55, 0.5)
    wake = {
        "r": SLOPES,
        "deficit": SLOPES,
        "gradient": SLOPES,
        "radius": RADIUS,
        "max_deficit": DEPTH,
    }
    found = [closure().viscosity(wf.ShearLayer(x=np.array(x), **wake), flow) for x in distances]
    assert_allclose(found, [VISCOSITIES[closure](x, ti) for x in distances])


# FUSED-Wake, sdwm/DWM_calc_mixL.py, at hub heights of 40, 100 and 160 m. Of the whole boundary
# layer: the length in m, and -uw/uu. Of the eddies below 2 D: those two, and their share of uu.
ATMOSPHERES = {
    "very-unstable": (
        [(42.9157, 68.5912, 88.0709), (0.27991, 0.26012, 0.23296)],
        [(14.8641, 19.5041, 22.0656), (0.23688, 0.13927, 0.097113), (0.51678, 0.47861, 0.42581)],
    ),
    "unstable": (
        [(39.0648, 61.8843, 80.8478), (0.27441, 0.28051, 0.26325)],
        [(14.0137, 18.1673, 20.8881), (0.2544, 0.18689, 0.12968), (0.51067, 0.4433, 0.41874)],
    ),
    "near-unstable": (
        [(33.2038, 48.321, 66.7102), (0.27136, 0.28125, 0.28078)],
        [(12.7207, 15.9199, 18.7976), (0.26641, 0.22075, 0.18199), (0.54998, 0.49571, 0.4139)],
    ),
    "neutral": (
        [(26.5352, 34.026, 40.7458), (0.27359, 0.27887, 0.27935)],
        [(11.065, 12.9746, 14.4395), (0.27341, 0.25684, 0.24217), (0.63044, 0.57982, 0.5287)],
    ),
    "near-stable": (
        [(21.2064, 27.1416, 34.2689), (0.27331, 0.27636, 0.28028)],
        [(9.50836, 11.2453, 13.0561), (0.27954, 0.26985, 0.25258), (0.69202, 0.63823, 0.59067)],
    ),
    "stable": (
        [(12.4648, 14.6943, 21.5762), (0.27085, 0.27464, 0.2781)],
        [(6.3775, 7.2553, 9.6425), (0.28288, 0.2835, 0.2758), (0.80217, 0.78088, 0.71086)],
    ),
    "very-stable": (
        [(7.4849, 10.4295, 23.5966), (0.26527, 0.2729, 0.26608)],
        [(4.21111, 5.53777, 10.2117), (0.27585, 0.28304, 0.27871), (0.87381, 0.83775, 0.63848)],
    ),
}


@pytest.mark.parametrize("stability", ATMOSPHERES)
def test_kecks_scales_follow_from_fused_wakes_tables(stability):
    (length, stress), (small_length, small_stress, share) = map(np.array, ATMOSPHERES[stability])
    mixing = 6.3918 * sqrt(share / ATMOSPHERES["neutral"][1][2] * small_stress) * small_length / 40
    shear = 0.1 * sqrt(stress) / (length / 40)
    flow = wf.Flow(ct=0.8, ti=0.1, stability=stability, hub_height=[40, 100, 160], diameter=40)
    closure, slope = closures.KeckStability(), 0.005
    assert_allclose(closure.ambient(np.array(9), flow) / (0.0919 * 0.1), mixing, atol=6e-4)
    total = np.abs(slope + np.outer(shear, sin(np.linspace(0, 2 * pi, 2001)[1:]))).mean(axis=1)
    factor = total * slope / (slope**2 + 2 * shear * 0.025**2)
    assert_allclose(closure.gradient_factor(np.array(slope), flow), factor, rtol=2e-3)


def test_the_starts_of_an_unevenly_loaded_rotor():
    a, areas, edges = np.array([0.1, 0.3]), np.array([0.25, 0.75]), np.array([0.5, 1])
    mean = a @ areas
    expected = {
        # Reinwardt, Eqs. 6-8 and 12-13; NearWakeCorrection in WakeDynamics.f90
        starts.Madsen: (
            2 * a,
            (1 - 0.45 * mean**2) * sqrt(np.cumsum(areas * (1 - a) / (1 - 2 * a))),
        ),
        starts.Keck: (2.1 * a, edges * sqrt((1 - mean) / (1 - 1.98 * mean))),
        starts.Fastfarm: (1.8 * a, sqrt(np.cumsum(areas * (1 - a) / (1 - 1.8 * a)))),
    }
    for start, wanted in expected.items():
        found = start().profile(wf.RadialProfile([0, *edges], a), wf.Flow(ct=0.72, ti=0.1))
        assert_allclose([found.values[0], found.edges[0, 1:]], wanted, err_msg=start.name)


@pytest.mark.parametrize(("ct", "blend"), [(0.995, 0.25), (1.065, 0.75), (1.3, 1)])
def test_fastfarms_start_turns_gaussian_between_a_thrust_of_0_96_and_1_1(ct, blend):
    """NearWakeCorrection in WakeDynamics.f90."""
    found = starts.Fastfarm().profile(wf.RadialProfile.top_hat(0.4), wf.Flow(ct=[[ct]], ti=0.1))
    r = (found.edges[0, 1:] + found.edges[0, :-1]) / 2
    top_hat = 1.8 * 0.4 * (r < sqrt(0.6 / (1 - 1.8 * 0.4)))
    depth, width = (3 / (2 * ct**2 - 1) + 4 - 0.5 * 4) / 10, 2 * (0.5 * ct + 4 / 25)
    gaussian = depth * exp(-(r**2) / width**2)
    assert_allclose(found.values[0], (1 - blend) * top_hat + blend * gaussian)


def test_the_induction_is_held_from_a_thrust_of_0_96():
    """WakeDynamics.f90 clips the thrust at 24/25."""
    assert wf.momentum_induction(0.959) == pytest.approx((1 - sqrt(0.041)) / 2)
    for ct in (0.96, 1.5):
        with pytest.warns(wf.WakeframeWarning, match="High thrust"):
            assert wf.momentum_induction(ct) == pytest.approx(0.4)


@pytest.mark.parametrize("name", ["keck", "bastankhah", "jimenez"])
def test_the_wakes_radius_encloses_95_per_cent_of_the_deficit(name):
    """As in jDWM's wake_width and FUSED-Wake's DWM_calc_wake_width."""
    wake, r = wf.model(name).deficit(ct=0.8, ti=0.1, x=6), np.arange(5e-4, 4, 1e-3)
    rings = wake.at(r) * r
    assert rings[r < wake.radius].sum() / rings.sum() == pytest.approx(0.95, abs=0.003)


def test_joukowskys_root_and_tip():
    """The root's 2.335 and 4 are those of AMR-Wind's Joukowsky.H; the tip is Prandtl's."""
    found = rotor.Joukowsky().axial_induction(wf.Flow(ct=0.64, ti=0.1))  # a = 0.2
    r = (found.edges[0, 1:] + found.edges[0, :-1]) / 2
    root = 1 - exp(-2.335 * (r / 0.15) ** 4)
    tip = 2 / pi * np.arccos(exp(-3 / 2 * (1 - r) / (r * sin(np.arctan(0.8 / (8 * r))))))

    def thrust(q):
        return 2 * 8 * q * root * tip + (q * root * tip / r) ** 2

    q = brentq(lambda q: np.average(thrust(q), weights=r) - 0.64, 0, 1)
    assert_allclose(4 * found.values[0] * (1 - found.values[0]), thrust(q))


def test_troldborgs_induction():
    """Conti 2021, Eq. 18, with its alpha as the exponent where it prints 2."""
    xi, rho = np.array([[0.3], [2]]), np.array([0, 0.5, 1.4])
    epsilon = rho / sqrt(0.587 * (1.32 + xi**2))
    across = (2 / (exp(sqrt(2) * epsilon) + exp(-sqrt(2) * epsilon))) ** (8 / 9)
    wanted = 1 - 0.5 * (1 - sqrt(1 - 1.1 * 0.7)) * (1 - xi / sqrt(1 + xi**2)) * across
    assert_allclose(induction.Troldborg().speed_ratio(xi, rho, wf.Flow(ct=0.7, ti=0.1)), wanted)


def plane(y=0.0, z=0.0):
    """At 4 D, with a deficit of 0.3 and a slope of 0.5 per R."""
    return wf.Plane(x=8, y=np.array(y), z=np.array(z), deficit=0.3, gradient=lambda: (0.3, -0.4))


def test_madsens_added_turbulence_is_a_speed():
    """Conti 2021, Eq. 3."""
    found = added.Madsen().factor(plane(), wf.Flow(ct=0.7, ti=0.1))
    assert found == pytest.approx(0.6 * 0.3 + 0.35 * 0.5) and not added.Madsen.is_intensity


@pytest.mark.parametrize("shear", [0, 0.2])
def test_contis_added_turbulence_is_an_intensity(shear):
    """Conti 2021, Eq. 17, for their rotor of 27 m. The gradient is taken to be per metre."""

    def speed(y, z):  # over the ambient speed 27 m above the hub
        return ((32.1 + z) / (32.1 + 27)) ** shear * (0.7 - (0.3 * y - 0.4 * z) / 13.5)

    slope = np.hypot(speed(1e-3, 0) - speed(-1e-3, 0), speed(0, 1e-3) - speed(0, -1e-3)) / 2e-3
    flow = wf.Flow(ct=0.84, ti=0.1, shear=shear, diameter=27, hub_height=32.1)
    wanted = 0.3 * (1.33 * 0.1 - 0.02) + slope * (-5.61 * 0.1 + 1.09)
    assert added.Conti().factor(plane(), flow) == pytest.approx(wanted) and added.Conti.is_intensity


def test_frandsens_added_turbulence_and_its_angle():
    """As in PyWake 2.6.20, turbulence_models/stf.py."""
    edge = 8 * np.tan(np.radians((np.degrees(np.arctan(1 / 4)) + 10) / 2))
    found = added.Frandsen().factor(plane([0, edge - 1e-3, edge + 1e-3]), wf.Flow(ct=0.7, ti=0.1))
    assert_allclose(found / 8, np.array([1, 1, 0]) / (1.5 + 0.8 * 4 / sqrt(0.7)))


def qian_widths(ct, ti):
    """k and epsilon: Brugger, Eqs. A11-A12."""
    return 0.11 * ct**1.07 * ti**0.2, 0.23 * ct**-0.25 * ti**0.17


@pytest.mark.parametrize(("ct", "ti"), [(0.4, 0.04), (0.85, 0.14)])
def test_qians_added_turbulence(ct, ti):
    """As in FLORIS 2.4. Its exponent in d is +1.2, where other implementations have -1.2."""
    r, (k, epsilon) = np.array([0, 0.2, 0.5, 0.8]), qian_widths(ct, ti)
    peak = 1 / (2.3 * ct**-1.2 + ti**0.1 * 4 + 0.7 * ct**-3.2 * ti**-0.45 / (1 + 4) ** 2)
    k1 = np.where(r > 0.5, 1, cos(pi / 2 * (r - 0.5)) ** 2)
    k2 = np.where(r > 0.5, 0, cos(pi / 2 * (r + 0.5)) ** 2)
    near, far = (exp(-((r + tip) ** 2) / (2 * (4 * k + epsilon) ** 2)) for tip in (-0.5, 0.5))
    found = added.Qian().factor(plane(2 * r), wf.Flow(ct=ct, ti=ti))
    assert_allclose(found / 8, peak * (k1 * near + k2 * far))


def bastankhah(ct, ti, g, x):
    """Brugger, Eqs. A1-A10, with the skew angle for its tangent."""
    theta = 0.3 * g / cos(g) * (1 - sqrt(1 - ct * cos(g)))
    x0 = cos(g) * (1 + sqrt(1 - ct)) / (sqrt(2) * (2.32 * ti + 0.154 * (1 - sqrt(1 - ct))))
    k = 0.021 if ti < 0.06 else 0.35 * ti
    sy, sz = k * (x - x0) + cos(g) / sqrt(8), k * (x - x0) + 1 / sqrt(8)
    a = (1.6 + sqrt(ct)) * (1.6 * sqrt(8 * sy * sz / cos(g)) - sqrt(ct))
    b = (1.6 - sqrt(ct)) * (1.6 * sqrt(8 * sy * sz / cos(g)) + sqrt(ct))
    far = sqrt(cos(g) / (k * k * ct)) / 14.7 * (2.9 + 1.3 * sqrt(1 - ct) - ct) * np.log(a / b)
    depth = 1 - sqrt(1 - ct * cos(g) / (8 * sy * sz))
    return theta * (x0 + far), depth * exp(-0.5 * (0.3 / sy) ** 2 - 0.5 * (0.2 / sz) ** 2)


def qian(ct, ti, g, x):
    """Brugger, Eqs. A11-A23. The path is the integral of the skew angle, as A19-A20 nearly are."""
    c, (k, epsilon) = ct * cos(g), qian_widths(ct * cos(g), ti)
    theta = 0.3 * g / cos(g) * (1 - sqrt(1 - c))
    s0, s = sqrt(ct * (sin(g) + 1.88 * cos(g) * theta) / (44.4 * theta)), k * x + epsilon
    root = sqrt(1.88 / 44.4 * c)  # printed as 0.24 sqrt(c)
    log = np.log((s0 + root) * (s - root) / ((s0 - root) * (s + root)))
    deflection = theta * (s0 - epsilon) / k + sqrt(ct / cos(g)) * sin(g) / (18.24 * k) * log
    a, b = 0.93 * c**-0.75 * ti**0.17, 0.42 * c**0.6 * ti**0.2
    p = 0.15 * c**-0.25 * ti**-0.7 / (1 + x) ** 2
    return deflection, (a + b * x + p) ** -2 * exp(-(0.3**2 + 0.2**2) / (2 * s**2))


def jimenez(ct, ti, g, x):
    """Brugger, Eqs. A25-A26, with the wake's diameter 1 + 2 k x in both."""
    k, _ = qian_widths(ct * cos(g), ti)
    deflection = cos(g) ** 2 * sin(g) * ct / (4 * k) * (1 - 1 / (1 + 2 * k * x))
    return deflection, ct * cos(g) ** 3 / (2 * (1 + 2 * k * x) ** 2)


@pytest.mark.parametrize(("ct", "ti", "yaw"), [(0.6, 0.04, 15), (0.85, 0.14, 30)])
@pytest.mark.parametrize("formulas", [bastankhah, qian, jimenez])
def test_the_yawed_wakes(formulas, ct, ti, yaw):
    """The deflection at 15 D, and the deficit 0.3 D beside and 0.2 D above the centre."""
    wake = wf.model(formulas.__name__).deficit(ct=ct, ti=ti, yaw=yaw, x=15)
    g = np.radians(yaw)
    wanted = formulas(ct * cos(g) ** 1.5, ti, g, 15)  # Brugger, section 2.1
    assert_allclose([-wake.deflection, wake.at(0.3, 0.2)], wanted)


def test_a_turbine_loses_thrust_and_power_with_yaw_as_in_brugger():
    """Section 2.1."""
    turbine = wf.turbine(diameter=77, hub_height=80, ct=0.8)
    assert (turbine.yaw_loss.thrust, turbine.yaw_loss.power) == (1.5, 3)
    assert turbine.flow(speed=8, ti=0.1).thrust_exponent == 1.5


def test_the_curled_wake_is_carried_by_fast_farms_vortices():
    """AddVelocityCurl in WakeDynamics.f90, with cores of 0.2 D. The disc's mean is taken out."""
    g, heights = np.radians(20), sin(pi * (np.arange(40) + 0.5) / 40 - pi / 2)
    strengths = 0.8 * sin(g) * cos(g) * heights * pi / 40  # Gamma0 z dz / sqrt(1 - z^2)

    def cross_flow(points):  # as y + i z
        apart = points[:, None] - 1j * heights
        square = np.abs(apart) ** 2
        return (-1j * apart * (1 - exp(-square / 0.4**2)) / (2 * pi * square)) @ strengths

    disc = np.outer(sqrt((np.arange(30) + 0.5) / 30), exp(2j * pi * np.arange(30) / 30)).ravel()
    mean, start = cross_flow(disc).mean(), np.array([1e-9, 0.3 + 0.7j, -0.5 - 1j, 1 + 0.2j])
    end = solve_ivp(lambda _, p: cross_flow(p) - mean, [0, 10], start, rtol=1e-6).y[:, -1]
    end -= end[0]  # the wake's centroid stays in place, and that of a point is the point
    point = SimpleNamespace(radius=0, deficit=lambda y, z: np.ones_like(y))
    flow = wf.Flow(ct=[[0.8]], ti=0.1, yaw=20)
    y, z = wake_shape.Curled().origin(end.real[None], end.imag[None], 10, point, flow)
    assert_allclose((y + 1j * z)[0], start, atol=0.015)


@pytest.mark.parametrize(
    ("rule", "wanted"),
    [
        (superposition.Linear, [0.7, 0.7]),
        (superposition.Squared, [0.5, 0.5]),
        (superposition.Max, [0.4, 0.4]),
        (superposition.Iec, [0.4, 0.7]),
    ],
)
def test_two_wakes_just_below_and_above_the_rated_speed(rule, wanted):
    assert_allclose(rule().combine(np.array([[0.3, 0.4]] * 2), np.array([0.99, 1.01])), wanted)


# IEC 61400-1's Lambda by hub height, and Kaimal's lengths over it, as in PyConTurb 2.7.4.
LAMBDAS = [(40, 28), (90, 42)]
LENGTHS = np.array([[8.1], [2.7], [0.66]])
FREQUENCIES = np.geomspace(1e-3, 2, 7)


@pytest.mark.parametrize(("hub_height", "scale"), LAMBDAS)
def test_kaimals_spectra_and_coherence(hub_height, scale, monkeypatch):
    flow, times = wf.Flow(ct=0.8, ti=0.1, speed=10, hub_height=hub_height), LENGTHS * scale / 10
    sigma, f = np.array([[1], [0.8], [0.5]]), FREQUENCIES
    # A box's own coherence scatters too much to show the constants, so take what it is made from.
    monkeypatch.setattr(wf, "coherent_box", lambda grid, seed, *functions: functions)
    spectra, decay = turbulence.Kaimal(scale="spectrum").box(None, flow, 1)
    assert_allclose(spectra(f), 4 * sigma**2 * times / (1 + 6 * f * times) ** (5 / 3))
    assert_allclose(decay(f), 12 * sqrt((f / 10) ** 2 + (0.12 / (LENGTHS * scale)) ** 2))


@pytest.mark.parametrize(("hub_height", "scale"), LAMBDAS)
def test_manns_length_scale_follows_lambda(hub_height, scale):
    """It is Hipersim's 33.6 m where Lambda is 42 m."""
    flow = wf.Flow(ct=0.8, ti=0.1, hub_height=hub_height)
    given = turbulence.Mann(length_scale=33.6 * scale / 42, gamma=3.9)
    assert_allclose(turbulence.Mann().spectra(FREQUENCIES, flow), given.spectra(FREQUENCIES, flow))


@pytest.mark.parametrize("hub_height", [40, 90])
def test_statistical_meandering_does_not_hold_lambda_at_42_m(hub_height):
    """Unlike the standard: see docs/models.md. The cut-off is that of Reinwardt, Eq. 18."""
    flow, f = (
        wf.Flow(ct=0.8, ti=0.1, diameter=60, hub_height=hub_height),
        np.linspace(0, 8 / 120, 2001),
    )
    times = LENGTHS[1:] * 0.7 * hub_height / 8
    share = np.trapezoid(4 * times / (1 + 6 * f * times) ** (5 / 3), f)
    assert_allclose(meandering.Statistical().spread(1, flow), [0.08, 0.05] * sqrt(share), rtol=1e-4)


def test_the_added_eddies_are_isotropic_and_a_diameter_long():
    """IEC 61400-1 ed. 4, Annex E, as Dynamiks 0.0.7 quotes it."""
    flow = wf.Flow(ct=0.8, ti=0.1, diameter=80, hub_height=70)
    calm = wf.Box(np.zeros((3, 2, 2, 2)), wf.Grid(y=[-200, 200], z=[0, 400], dt=5, steps=2))
    usual, given = (
        wf.WindField(wf.model(meandering="none"), flow, calm, added_box=box).at(240, 20, 70, [1, 4])
        for box in (None, {"type": "mann", "gamma": 0, "length_scale": 80})
    )
    assert_allclose(usual, given)
    assert np.all(usual[1] != 0)

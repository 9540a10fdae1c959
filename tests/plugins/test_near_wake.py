"""A model that is undefined close to the rotor. All cases are synthetic."""

import attrs
import numpy as np
import pytest
from farm_samples import WEST, farm
from numpy.testing import assert_allclose, assert_array_equal
from plugin_samples import Bell, Textbook

import wakeframe as wf

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
near = pytest.mark.filterwarnings("ignore:Near wake")
FIXED = {"diameter": 90, "hub_height": 80, "ct": 0.8}


def width(ct, x, k=0.03):
    """sigma / D, at x in D."""
    return k * x + 0.2 * np.sqrt((1 + np.sqrt(1 - ct)) / (2 * np.sqrt(1 - ct)))


def start(ct, k=0.03):
    return (np.sqrt(ct / 8) - width(ct, 0)) / k


def by_hand(ct, x, r, k=0.03):
    sigma = np.maximum(width(ct, x, k), np.sqrt(ct / 8))
    return (1 - np.sqrt(np.maximum(1 - ct / (8 * sigma**2), 0))) * np.exp(-(r**2) / (2 * sigma**2))


@attrs.frozen(eq=False)
class Lazy(wf.Section):
    ct: wf.Value
    sigma: wf.Value
    max_deficit = 0.5
    radius = 2.0

    def deficit(self, y, z):
        return Bell(1 - np.sqrt(1 - self.ct / (2 * self.sigma**2)), self.sigma).deficit(y, z)


@attrs.frozen
class Late(Textbook):
    def sections(self, x, flow):
        return [Lazy(flow.ct, 2 * width(flow.ct, distance / 2, self.k)) for distance in x]


@attrs.frozen
class Steered(Textbook, wf.YawModel):
    def offset(self, x, flow):
        return -np.radians(flow.yaw) * (0.1 + np.sqrt(x - 5 * flow.ct))


@attrs.frozen
class Holed(Textbook):
    first: float = 0.0
    last: float = 1e3

    def growth(self, flow):
        return 0.1

    def sections(self, x, flow):
        whole = zip(x / 2, super().sections(x, flow), strict=True)
        return [Bell(np.nan, 1.0) if self.first <= at <= self.last else one for at, one in whole]


@near
@pytest.mark.parametrize("model", [Textbook, Late])
def test_each_wake_keeps_the_section_from_where_it_first_holds(model):
    ct, k = np.array([[0.1], [0.5], [0.8]]), np.array([0.01, 0.03, 0.08])
    x, r = np.array([9, 0, 0.5, 2, 3, 6]), np.array([0, 0.3, 1])
    found = model(k=k).deficit(ct=ct, ti=0.1, x=x).at(r)
    expected = by_hand(ct[..., None, None], x[:, None], r, k[:, None, None])
    assert_allclose(found, expected, atol=3e-5)
    assert_array_equal(model(k=0.03).deficit(ct=0.8, ti=0.1, x=0.5).at(r), found[2, 1, 2])


@near
def test_the_wake_is_continuous_where_the_formula_starts():
    wake = Textbook().deficit(ct=0.8, ti=0.1, x=start(0.8) + np.array([-1e-8, 1e-8]))
    assert_allclose(wake.max_deficit, 1, atol=1e-4)
    assert_allclose(*wake.radius, atol=1e-8)


def test_one_warning_and_only_for_a_point_that_is_there():
    Textbook().deficit(ct=0.8, ti=0.1, x=start(0.8) + 0.01).at(0)
    with pytest.warns(wf.WakeframeWarning, match="Near wake.*`textbook`") as caught:
        Textbook().deficit(ct=[0.7, 0.8], ti=0.1, x=[0, 1, 5]).at(0)
    assert len(caught) == 1


def test_a_thrust_at_which_it_never_holds_is_taken_as_the_highest():
    with pytest.warns(wf.WakeframeWarning, match="High thrust") as caught:
        found = Textbook().deficit(ct=[0.96, 1, 1.19, 2], ti=0.1, x=5).max_deficit
    assert len(caught) == 1
    assert_allclose(found, by_hand(0.96, 5, 0))


def test_an_undefined_offset_is_a_straight_line_from_the_hub():
    flow = wf.Flow(ct=[0.4, 0.8], ti=0.1, yaw=20, thrust_exponent=0)
    with pytest.warns(wf.WakeframeWarning, match="Near wake") as caught:
        found = Steered().deficit(flow, x=[0, 0.5, 1.5]).deflection
    assert len(caught) == 1
    assert_allclose(-2 * found / np.radians(20), [[0, 0.05, 1.1], [0, 0.025, 0.075]], atol=1e-4)


@pytest.mark.parametrize("model", [Holed(), Holed(first=5.0), Holed(first=5.0, last=7.0)])
def test_a_model_that_fails_in_the_far_wake_is_refused(model):
    with pytest.raises(wf.InputError, match=r"Holed\.sections returned NaN"):
        model.deficit(ct=0.8, ti=0.1, x=[3, 6])
    with pytest.raises(wf.InputError, match="returned NaN"):
        wf.run(farm(models={"m": model}))


def test_a_farm_equals_the_sum_of_its_wakes():
    east, north = np.array([0, 5, 10, 16]), np.array([0, 0.3, -0.2, 0.1])
    results = wf.run(farm(90 * east, 90 * north, models={"m": Textbook()}, maps=["west"]))
    y, z = np.meshgrid(*2 * [np.linspace(-0.5, 0.5, 200)])
    y, z = y[np.hypot(y, z) < 0.5], z[np.hypot(y, z) < 0.5]
    cts, speeds = results["turbine_ct"].values.ravel(), []
    for x, aside in zip(east, north, strict=True):
        wakes = [
            speed * by_hand(cts[i], x - east[i], np.hypot(y + aside - north[i], z)).mean()
            for i, speed in enumerate(speeds)
        ]
        speeds.append(8 - sum(wakes))
    assert_allclose(results["turbine_speed"].values.ravel(), speeds, rtol=0.003)
    assert np.isfinite(results["map_speed"]).all()


@pytest.mark.parametrize("model", [Textbook(), Late(), Steered()])
@pytest.mark.parametrize("study", ["compare", "steady", "dynamic", "wind_field"])
def test_a_study_warns_only_if_it_is_asked_about_the_near_wake(study, model):
    def run(distance):
        wind = WEST | {"yaw": 10 * isinstance(model, Steered)}
        case = {"study": study, "turbine": FIXED, "conditions": {"west": wind}}
        case |= {"duration": 20} if study in ("dynamic", "wind_field") else {}
        if study == "wind_field":
            case |= {"model": model, "distances": [distance], "grid": {"ny": 4, "nz": 4, "dt": 1}}
        elif study == "compare":
            case |= {"models": {"m": model}, "distances": [distance]}
        else:
            case |= farm([0, 90 * distance], wind=wind, turbine=FIXED, models={"m": model})
            case |= {"mode": study, "maps": ["west"]}
        wf.run(case)

    run(5)
    with pytest.warns(wf.WakeframeWarning, match="Near wake") as caught:
        run(1.5)
    assert len(caught) == 1


def test_a_farm_at_high_thrust_has_no_nan():
    with pytest.warns(wf.WakeframeWarning, match="High thrust"):
        results = wf.run(farm(wind={"ct": 0.97}, models={"m": Textbook()}))
    assert np.isfinite(results["power"]).all()

"""Plugins whose wakes depend on the wind speed, in synthetic farms."""

import attrs
import numpy as np
import pytest
from farm_samples import TURBINE, WEST, farm
from helpers import has_idle_keys
from numpy.testing import assert_allclose
from plugin_samples import Textbook

import wakeframe as wf
from wakeframe.examples import DECK
from wakeframe.farm import tables
from wakeframe_plugins import eddy_viscosity, initial_deficit, wake_shape, yaw_model

FIXED = {"diameter": 90, "hub_height": 80, "ct": 0.75}
SPEEDS = (4, 6.3, 8, 11.39, 11.4, 17.5, 24)


@attrs.frozen
class Smooth(Textbook):
    def growth(self, flow):
        return 0.03 + 0.004 * flow.speed


@attrs.frozen
class Stepped(Textbook):
    def growth(self, flow):
        return np.where(flow.speed >= 11.4, 0.08, 0.04)


@attrs.frozen
class Closure(eddy_viscosity.Keck):
    """It turns negative, and so is refused, at speeds that no turbine here has."""

    def ambient(self, x, flow):
        return 0.3 * flow.ti * (1 - flow.speed / 28)


@attrs.frozen
class Disc(wf.Rotor):
    def axial_induction(self, flow):
        return wf.RadialProfile.top_hat(flow.ct / 3 * np.minimum(flow.speed / 5, 1))


@attrs.frozen
class Start(initial_deficit.Keck):
    def profile(self, induction, flow):
        return wf.RadialProfile.top_hat(flow.ct * 2 / np.maximum(flow.speed, 3), 1.1)


@attrs.frozen
class Swing(wf.Meandering):
    def spread(self, x, flow):
        return 0.4 * x / np.maximum(flow.speed, 1), 0.01 * x


@attrs.frozen
class Wave(wf.Meandering):
    def path(self, slices, flow, box):
        return 0.05 * slices.x * (flow.speed > 10) * np.sqrt(2) * np.sin(slices.release), 0.0


@attrs.frozen
class Stirring(wf.AddedTurbulence):
    def factor(self, plane, flow):
        return 2 * plane.deficit * np.sqrt(flow.speed)


@attrs.frozen
class Aside(yaw_model.Jimenez):
    def offset(self, x, flow):
        return super().offset(x, flow) * flow.speed / 8


@attrs.frozen
class Squeezed(wake_shape.Curled):
    def origin(self, y, z, x, plain, flow):
        return y * (1 + flow.speed / 20), z / (1 + flow.speed / 20)


MODELS = {
    "smooth": Smooth(),
    "stepped": Stepped(),
    "closure": wf.model("keck", eddy_viscosity=Closure()),
    "rotor": wf.model("keck", rotor=Disc()),
    "start": wf.model("keck", initial_deficit=Start()),
    "meandering": wf.model("keck", meandering=Swing()),
    "added turbulence": Textbook(added_turbulence=Stirring()),
    "deflection": Textbook(deflection=Aside()),
    "shape": Textbook(shape=Squeezed()),
}


def both(model, turbine, speeds=SPEEDS, wind=None, **keys):
    """The second turbine of a farm, and a rotor in that place as `compare` has it."""
    winds = {str(speed): WEST | {"speed": speed} | (wind or {}) for speed in speeds}
    common = {"turbine": turbine, "conditions": winds, "models": {"m": model}} | keys
    alone = wf.run({"study": "compare", "distances": [6], "y": [0]} | common).isel(model=0, x=0)
    east = [0, 6 * alone["diameter"].item()]
    return wf.run(farm(east, yaw={2: 0}) | common).isel(model=0, turbine=1), alone


@pytest.mark.parametrize(
    ("name", "has_curves"), [*((name, False) for name in MODELS), ("smooth", True), ("rotor", True)]
)
@pytest.mark.slow
def test_a_pair_equals_compare_at_every_speed(name, has_curves):
    turbine = TURBINE if has_curves else FIXED
    pair, alone = both(MODELS[name], turbine, wind={"yaw": 20 * (name == "deflection")})
    assert_allclose(pair["turbine_speed"], alone["u_eff"], rtol=0.003)


def test_added_turbulence_of_any_form():
    pair, alone = both(MODELS["added turbulence"], FIXED)
    y, z = np.meshgrid(*2 * [np.linspace(-0.5, 0.5, 200)])
    deficit = Textbook().deficit(ct=0.75, ti=0.07, x=6).at(np.hypot(y, z)[np.hypot(y, z) < 0.5])
    speed = alone["speed"]
    sigma = np.sqrt((0.07 * speed) ** 2 + 4 * speed * np.mean(deficit**2))
    assert_allclose(pair["turbine_ti"] * pair["turbine_speed"], sigma, rtol=0.005)


@pytest.mark.slow
def test_a_path_that_depends_on_the_speed():
    pair, alone = both(Textbook(meandering=Wave()), FIXED, (7, 13), duration=60, seeds=[1])
    assert_allclose(pair["turbine_speed"], alone["u_eff"], rtol=0.01)  # a farm's path is Gaussian


def test_in_shear_the_speed_is_that_at_the_hub():
    pair, alone = both(Stepped(), FIXED, wind={"shear": 0.2})
    assert_allclose(pair["turbine_speed"], alone["u_eff"], rtol=0.003)


@pytest.mark.filterwarnings("ignore:High thrust")
def test_blades_run_at_the_speeds_own_pitch():
    pair, alone = both(wf.model("keck", rotor="bem"), {"openfast": DECK}, wind={"ct": 0.6})
    assert_allclose(pair["turbine_speed"], alone["u_eff"], rtol=0.003)


@pytest.mark.parametrize("mode", ["steady", "dynamic"])
@has_idle_keys
def test_down_a_row_each_wake_has_its_turbines_own_speed(mode):
    def deficit(speed, x):
        flow = wf.Flow(ti=0, speed=speed, **FIXED)
        return speed - wf.fixed_frame(Stepped(), flow, x=x).u_eff.item()

    case = farm(wind={"speed": 12, "ti": 0}, turbine=FIXED, models={"m": Stepped()}, mode=mode)
    found = wf.run(case | {"duration": 10})["turbine_speed"].squeeze().transpose(..., "turbine")
    second = 12 - deficit(12, 6)
    assert second < 11.4
    expected = [12, second, 12 - deficit(12, 12) - deficit(second, 6)]
    assert_allclose(found / expected, 1, rtol=0.003)


def test_many_winds_in_yaw_equal_each_alone():
    """They lie between the levels of all five axes."""
    winds = {str(i): WEST | {"speed": 6.3 + i, "ti": 0.05 + i / 200, "yaw": 12} for i in range(9)}
    case = farm(models={"m": wf.model("keck", eddy_viscosity=Closure())})
    together = wf.run(case | {"conditions": winds})["turbine_speed"][:, 3]
    alone = wf.run(case | {"conditions": {"3": winds["3"]}})["turbine_speed"][:, 0]
    assert_allclose(together, alone, rtol=0.003)


def test_a_speed_that_the_plugin_refuses_is_an_error():
    with pytest.raises(wf.InputError, match=r"Closure\.ambient returned a negative"):
        wf.run(farm(wind={"speed": 29}, turbine=FIXED, models={"m": MODELS["closure"]}))


@pytest.mark.parametrize(
    "model",
    [
        *("default", "iec", "conti", "fastfarm", "bastankhah", "qian", "jimenez"),
        {"type": "keck", "meandering": "passive-tracer", "shape": "curled"},
    ],
    ids=str,
)
@has_idle_keys
def test_presets_need_no_axis_of_speed(model, monkeypatch):
    found, original = [], tables.speed_levels

    def watched(*arguments):
        found.append(original(*arguments))
        return found[-1]

    monkeypatch.setattr(tables, "speed_levels", watched)
    wind = {"sigma_v": 0.5, "shear": 0.2, "veer": 5, "yaw": 10}
    wf.run(farm([0, 540], wind=wind, models={"m": model}, duration=60, seeds=[1]))
    assert found and not any(map(len, found))

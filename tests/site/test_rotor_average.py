import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import wakeframe as wf


@pytest.fixture
def turbine(tmp_path):
    """Synthetic: 1000 u^3 W, up to 12 m/s."""
    rows = "".join(f"{u},{min(u, 12) ** 3 * 1000},0.8\n" for u in np.arange(3, 20, 0.01).round(2))
    (tmp_path / "cubic.csv").write_text("speed,power [W],ct\n" + rows)
    return wf.turbine(tmp_path / "cubic.csv", diameter=80, hub_height=70)


def sloping(y, z):
    return 8 + 0.05 * (z - 70) + 0.02 * (y - 30)


def test_power_follows_the_mean_cube_the_density_and_the_yaw(turbine):
    """Over a disc, a slope s has the variance (s R / 2)^2 and no skewness."""
    cube = 8**3 + 3 * 8 * (0.05**2 + 0.02**2) * 20**2
    found = wf.rotor_average(turbine, sloping, y=30, air_density=1.0, yaw=[0, 20])
    assert found.speed == pytest.approx(8)
    assert_allclose(found.power, 1000 * cube / 1.225 * np.cos(np.radians([0, 20])) ** 3, rtol=1e-5)


def test_power_ends_at_rated_and_a_calm_gives_none(turbine):
    found = wf.rotor_average(turbine, lambda y, z: np.array([[2], [0]]) * sloping(y, z))
    assert_allclose(found.power, [1000 * 12**3, 0])


def test_a_measured_field_gives_the_same_and_its_gaps_are_told(turbine):
    y, z = np.arange(-100.0, 101, 10), np.arange(150.0, 0, -10)
    field = xr.DataArray([sloping(y, z[:, None])] * 3, {"scan": [1, 2, 3], "z": z, "y": y})
    exact = wf.rotor_average(turbine, sloping, y=30)
    assert_allclose(wf.rotor_average(turbine, field, y=30).power, exact.power)
    field[1, :6], field[2, :9] = np.nan, np.nan
    with pytest.warns(wf.WakeframeWarning, match="covers less"):
        whole, most, little = wf.rotor_average(turbine, field, y=30).power
    assert 0.7 * whole < most < whole and np.isnan(little)

import datasets
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.interpolate import griddata
from scipy.optimize import curve_fit

import wakeframe as wf
from wakeframe._ext.mesh import Mesh

V27 = {"diameter": 27, "hub_height": 32.1}
Y, Z = np.arange(-60.0, 61, 2), np.arange(2.1, 70, 2)


def wake(y=0.0, z=32.1, depth=0.4, across=11, up=9):
    values = depth * np.exp(-(((Y[:, None] - y) / across) ** 2) / 2 - ((Z - z) / up) ** 2 / 2)
    return xr.DataArray(values, {"y": Y, "z": Z})


@pytest.mark.parametrize("seed", range(5))
def test_the_mesh_interpolates_as_qhull_does(seed):
    rng = np.random.default_rng(seed)
    y, z, values = rng.uniform(-1, 1, (3, 400))
    axis = np.linspace(-0.7, 0.7, 41)
    theirs = griddata((y, z), values, (axis[:, None], axis))
    assert_allclose(Mesh(y, z).on_grid(values, axis, axis, np.inf), theirs, atol=1e-4)


@pytest.mark.parametrize("kind", ["grid", "twice", "circle", "line", "point"])
def test_degenerate_points_give_a_plane_exactly_or_nothing(kind):
    axis, turn = np.linspace(-1, 1, 9), np.linspace(0, 2 * np.pi, 60)
    square = np.reshape(np.meshgrid(axis, axis), (2, -1))
    points = {
        "grid": square,
        "twice": np.tile(square, 2),
        "circle": 1.5 * np.array([np.cos(turn), np.sin(turn)]),
    }
    y, z = points.get(kind, np.array([axis, axis]) * (kind == "line"))
    found = Mesh(y, z).on_grid(2 * y - z, axis, axis, np.inf)
    assert_allclose(found, 2 * axis[:, None] - axis if kind in points else np.nan, atol=1e-5)


def test_the_fit_is_that_of_curve_fit():
    rng = np.random.default_rng(1)
    plane = wake(7, 35) + 0.08 * rng.standard_normal((len(Y), len(Z)))
    plane = plane.where(rng.random(plane.shape) > 0.3)
    seen = plane.to_series().dropna().reset_index().to_numpy().T

    def gaussian(at, depth, y, z, across, up):
        return depth * np.exp(-(((at[0] - y) / across) ** 2 + ((at[1] - z) / up) ** 2) / 2)

    theirs = curve_fit(gaussian, seen[:2], seen[2], [0.3, 0, 32, 10, 10])[0]
    ours = wf.track("gaussian-2d", plane, **V27)
    assert_allclose([ours["centre_y"], ours["centre_z"]], theirs[1:3], atol=0.01)


@pytest.mark.parametrize(
    ("tracker", "plane", "reason"),
    [
        ("gaussian-2d", wake(57), "at the scan's side"),
        ("gaussian-2d", wake(z=54), "too high or low"),
        ("gaussian-2d", wake().where(wake()["z"] == Z[15]), "a line, not a plane"),
        ("gaussian-1d", wake(50), "too far aside"),
        ("gaussian-1d", wake(30).where(wake()["y"] < 22), "outside the scan"),
        ("weighted-gaussian", wake() + 0.05 * np.sin(wake()["y"]), "low correlation"),
        ("constant-area", wake(depth=0.01), "no wake"),
        ("centroid", wake() * np.nan, "no data"),
    ],
)
def test_a_rejected_plane_is_nan_with_a_reason(tracker, plane, reason):
    found = wf.track(tracker, xr.concat([wake(3), plane], "scan"), **V27)
    assert found["reason"].values.tolist() == ["", reason]
    assert_allclose(found["centre_y"], [3, np.nan], atol=0.3)


def test_the_weighted_fit_ignores_a_neighbours_wake():
    both = wake(-5, across=8) + wake(45, depth=0.3, across=8)
    assert wf.track("weighted-gaussian", both, **V27)["centre_y"] == pytest.approx(-5, abs=0.1)


@pytest.mark.parametrize(
    ("tracker", "theirs"), [("constant-area", "const area"), ("gaussian-2d", "elliptical")]
)
def test_the_les_centre_is_samwichs(tracker, theirs):
    deficit, centres = datasets.les_plane()
    found = wf.track(tracker, deficit, **V27)
    assert (
        np.hypot(*(found[["centre_y", "centre_z"]].to_array().values - centres.loc[theirs])) < 2.7
    )


def test_the_swift_centres_are_samwichs():
    deficit, centres = datasets.swift_snapshots()
    found = wf.track("constant-area", deficit, **V27)[["centre_y", "centre_z"]].to_array().values
    assert np.hypot(*(found - centres.T)).max() < 2.7


def test_the_three_wakes_at_fino1_are_found():
    found = wf.find_wakes(datasets.fino_sweep(), diameter=116)
    assert found["wake"].max() == 3
    # The turbines' places, read off the scan.
    for east, north in [(390, -1480), (380, -700), (1250, -1230)]:
        near = np.hypot(found["east"] - east, found["north"] - north) < 60
        assert found["wake"].where(near).median() > 0

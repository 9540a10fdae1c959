import pickle

import attrs
import numpy as np
import pytest
from numpy.testing import assert_allclose

import wakeframe as wf


def test_parameters_are_reached_by_dotted_path_and_leave_the_original():
    model = wf.model("conti")
    changed = model.with_parameters({"eddy_viscosity.k1": 0.1})
    assert changed.parameters() == model.parameters() | {"eddy_viscosity.k1": 0.1}
    assert model.parameters()["eddy_viscosity.k1"] == 0.081
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        model.eddy_viscosity.k1 = 1


def test_every_way_to_override_gives_the_same_model():
    expected = wf.model("conti").with_parameters({"eddy_viscosity.k1": 0.1})
    assert wf.model("conti", eddy_viscosity={"k1": 0.1}) == expected
    assert wf.model({"type": "conti", "eddy_viscosity.k1": 0.1}) == expected
    assert wf.model("Conti", eddy_viscosity={"type": "conti", "k1": 0.1}) == expected
    assert pickle.loads(pickle.dumps(expected)) == expected


def test_arrays_broadcast_and_distances_come_last():
    k1 = np.array([0.05, 0.1])[:, None]
    wake = wf.model("keck", eddy_viscosity={"k1": k1}).deficit(ct=[0.5, 0.6, 0.7], ti=0.1, x=[9, 2])
    alone = wf.model("keck", eddy_viscosity={"k1": 0.1}).deficit(ct=0.7, ti=0.1, x=9)
    assert wake.max_deficit.shape == (2, 3, 2)
    assert wake.at(np.zeros((4, 1)), np.zeros(5)).shape == (2, 3, 2, 4, 5)
    assert wake.max_deficit[1, 2, 0] == alone.max_deficit


def test_empty_batches_give_empty_results():
    assert wf.model().deficit(ct=[], ti=0.1, x=[2, 3]).max_deficit.shape == (0, 2)
    assert wf.model().deficit(ct=0.8, ti=0.1, x=[]).max_deficit.shape == (0,)


def test_a_model_keeps_its_own_copy_of_an_array():
    k1 = np.array([0.05, 0.1])
    model = wf.model("keck", eddy_viscosity={"k1": k1})
    k1[:] = 0
    assert_allclose(model.eddy_viscosity.k1, [0.05, 0.1])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"ct": [0.5, np.nan]}, r"ct\[1\]: nan is not a finite"),
        ({"ct": [0.5, 0.6], "ti": [0.1, 0.1, 0.1]}, r"ct \(2,\), ti \(3,\)"),
        ({"x": [2, -1]}, r"x\[1\]: -1 is outside"),
        ({"ti": "high"}, "ti: expected a number"),
        ({"ti": True}, "ti: expected a number"),
        ({"sheer": 0.1}, "Did you mean 'shear'"),
        ({"stability": "stabel"}, "Did you mean 'stable'"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(wf.InputError, match=message):
        wf.model().deficit(**{"ct": 0.8, "ti": 0.1, "x": 5} | arguments)


def test_a_wrong_path_or_value_is_named():
    with pytest.raises(wf.InputError, match=r"Did you mean 'eddy_viscosity\.k1'"):
        wf.model().with_parameters({"eddy_viscocity.k1": 0.1})
    with pytest.raises(wf.InputError, match=r"eddy_viscosity\.k1: -1 is outside"):
        wf.model().with_parameters({"eddy_viscosity.k1": -1})


def test_a_masked_value_is_refused_and_not_used():
    with pytest.raises(wf.InputError, match=r"ct\[1\]: nan"):
        wf.model().deficit(ct=np.ma.array([0.5, 0.6], mask=[False, True]), ti=0.1, x=5)

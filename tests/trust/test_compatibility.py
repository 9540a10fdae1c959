"""What users have written against, or stored, keeps working."""

import json
from pathlib import Path

import pytest
import xarray as xr
from numpy.testing import assert_allclose
from trust import public_api

import wakeframe as wf
from wakeframe.io.yaml_file import from_yaml
from wakeframe.report.page import summary
from wakeframe.version import FORMAT_VERSION

# A `compare` run of a synthetic case. It stands for users' old results, so it is never made again.
FORMAT_1 = Path(__file__).with_name("format_1") / "results.nc"


def test_nothing_has_left_the_public_api():
    stored = public_api.from_text(public_api.STORED.read_text(encoding="utf-8"))
    assert {"wf.run(): case at 0", "wakeframe run: --jobs", "WakeModel: keck"} <= stored
    assert public_api.breaks(stored, public_api.current()) == []


def test_additions_pass_and_breaks_do_not():
    old = {"f(): a", "f(): a at 0", "f() needs: a"}
    assert not public_api.breaks(old, {"f(): a", "f(): a at 0", "f(): b", "g() needs: c"})
    assert public_api.breaks(old, {"f(): a", "f(): a at 1", "f() needs: b"}) == [
        "gone: f(): a at 0",
        "new: f() needs: b",
    ]


@pytest.fixture(scope="module")
def old():
    return xr.load_dataset(FORMAT_1)


def test_stored_results_of_format_1_still_give_their_summary(old):
    assert old.attrs["wakeframe_format"] == FORMAT_VERSION == 1
    assert_allclose(sorted(summary(old)["max_deficit"]), sorted(old["max_deficit"].values.flat))


def test_the_stored_case_gives_the_stored_variables_again(old):
    new = wf.run(from_yaml(old.attrs["case"]))
    assert set(old.attrs) <= set(new.attrs)
    for name in ("versions", "models"):
        assert set(json.loads(old.attrs[name])) <= set(json.loads(new.attrs[name]))
    # What begins with plot_ only serves the report's figures.
    for name, variable in old.drop_dims([d for d in old.dims if "plot_" in d]).variables.items():
        assert (new[name].dims, new[name].attrs.get("units")) == (
            variable.dims,
            variable.attrs.get("units"),
        )
        if variable.dtype.kind == "f":
            # The solver promises 0.003 in a deficit, so a retuned one may move by twice that.
            scale = max(abs(variable).max().item(), 1)
            assert_allclose(new[name], variable, atol=0.006 * scale, err_msg=name)
        else:
            assert new[name].values.tolist() == variable.values.tolist()

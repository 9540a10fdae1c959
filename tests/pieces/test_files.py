"""Studies whose pieces are files. All records are synthetic."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from piece_samples import assert_same, stopped_after

import wakeframe as wf

pytestmark = pytest.mark.usefixtures("no_report")


def mast(folder, cuts, seed=1):
    """Two hours of a sonic, in files that end at these seconds."""
    folder.mkdir(exist_ok=True)
    time = pd.date_range("2024-03-04", periods=7200, freq="s")
    u, v, w = np.random.default_rng(seed).normal([8, 0, 0], 0.5, (len(time), 3)).T
    table = pd.DataFrame({"time": time, "u": u, "v": v, "w": w})
    for index, (first, last) in enumerate(zip([0, *cuts], [*cuts, len(time)], strict=True)):
        table[first:last].to_csv(folder / f"{index:02}.csv", index=False, float_format="%.4f")
    return {"study": "site", "mast": folder / "*.csv", "height": 10}


@pytest.mark.parametrize("count", [2, 11, 40])
def test_periods_do_not_depend_on_where_the_files_end(tmp_path, count):
    cuts = 10 * np.sort(np.random.default_rng(count).choice(719, count, replace=False) + 1)
    whole, cut = wf.run(mast(tmp_path / "whole", [])), wf.run(mast(tmp_path / "cut", cuts))
    assert whole.sizes["period"] == 12
    xr.testing.assert_allclose(cut.drop_dims("file"), whole.drop_dims("file"), rtol=1e-9)


def test_a_mended_file_costs_its_own_piece_alone(tmp_path):
    case = mast(tmp_path / "mast", [2000, 4000, 6000])
    stopped_after(3, case, tmp_path / "out")
    mast(tmp_path / "other", [2000, 4000, 6000], seed=2)
    (tmp_path / "other" / "01.csv").replace(tmp_path / "mast" / "01.csv")
    resumed = wf.run(case, tmp_path / "out")
    assert resumed.attrs["reused_pieces"] == 2
    assert_same(resumed, wf.run(case))


def test_a_file_that_joins_the_pattern_is_not_missed(tmp_path):
    case = mast(tmp_path / "mast", [2000, 4000, 6000])
    late = (tmp_path / "mast" / "01.csv").rename(tmp_path / "01.csv")
    stopped_after(2, case, tmp_path / "out")
    late.rename(tmp_path / "mast" / "01.csv")
    assert_same(wf.run(case, tmp_path / "out"), wf.run(case))

import numpy as np
import pytest
from helpers import shared
from numpy.testing import assert_allclose
from openfast_io.FAST_output_reader import FASTOutputFile

import wakeframe as wf
from wakeframe.io.units import Unit, unit_of


@pytest.mark.parametrize(
    "name", ["FASTOut.out", "FASTOutBin.outb", "FASTOutBin_ID4.outb", "fastout_allnodes.outb"]
)
def test_openfast_results_read_as_in_openfast_io(name):
    file = shared(f"data/formats/openfast/{name}")
    ours, theirs = wf.read(file), FASTOutputFile(str(file))
    factors = [(unit_of(unit) or Unit("")).factor for unit in theirs.info["attribute_units"]]
    table = np.column_stack([ours["time"], *ours.values()])
    assert_allclose(table, np.asarray(theirs.data) * factors, rtol=1e-6, atol=1e-9)
    assert [one.long_name for one in ours.values()] == theirs.info["attribute_names"][1:]


def test_hawc2_results_are_as_their_headers_say_in_both_forms():
    text, binary = (
        wf.read(shared(f"data/formats/hawc2/HAWC2_out_{n}")) for n in ("ascii.sel", "bin.dat")
    )
    assert (len(text), text.sizes["time"], text["time"][-1]) == (27, 800, 20)
    assert_allclose(text.to_array()[:2, 0], [-4.63467, -55.0392])
    assert_allclose(binary.to_array(), text.to_array(), atol=0.13)  # the largest scale factor


def test_hawc2_positions_are_the_headers_though_it_lists_no_time(tmp_path):
    """Synthetic, with names in capitals and a no-break space."""
    listed = [f"     {n}\xa0     {'Mx coo: blade1':31}kNm        root" for n in (1, 2)]
    header = ["Scans  Channels  Time [sec]  Format", "2  2  1.0  ASCII", *listed]
    (tmp_path / "RUN.SEL").write_text("\n".join(header), encoding="utf-8")
    (tmp_path / "RUN.DAT").write_text("1 2\n3 4\n")
    found = wf.read(tmp_path / "RUN.DAT", columns={"blade_flap": 2})
    assert_allclose([found["time"], found["blade_flap"]], [[0.5, 1], [2000, 4000]])


@pytest.mark.parametrize("name", ["FASTOut.out", "FASTOutBin.outb"])
def test_a_crashed_run_keeps_its_whole_steps(tmp_path, name):
    whole = shared(f"data/formats/openfast/{name}")
    (tmp_path / name).write_bytes(whole.read_bytes()[:-14])
    with pytest.warns(wf.WakeframeWarning, match="1 time step"):
        assert wf.read(tmp_path / name).sizes["time"] == wf.read(whole).sizes["time"] - 1

"""What must hold for any input, tried on a few seeded ones. `make fuzz` tries thousands."""

import gzip
import random
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
import samples
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from trust import specimens, trials, verdicts

import wakeframe as wf
from wakeframe.io.yaml_file import read_yaml, to_yaml
from wakeframe.registry.building import Builder
from wakeframe.registry.catalogue import installed
from wakeframe_plugins.box_files import Hawc2, Turbsim

pytestmark = pytest.mark.filterwarnings("ignore::wakeframe.WakeframeWarning")
TEXT_READERS = [*samples.TEXTS, *samples.lidar_samples.TEXTS, "openfast"]


def outcomes(kind, name, sound, home, count):
    """Whether each input was accepted. Anything but a result or a clear refusal is raised."""
    return [list(trials.trial(kind, name, sound, home, seed))[-1] for seed in range(count)]


@pytest.mark.parametrize("name", specimens.FILES)
def test_a_damaged_file_gives_data_or_a_refusal_that_names_it(name, tmp_path):
    sound = trials.prepared("file", name, tmp_path)
    outcomes("file", name, sound, tmp_path, 4)
    assert verdicts.is_converted(sound), "the damage must start from a file that can be read"


def test_a_sweep_whose_azimuth_is_renamed_away_is_refused(tmp_path):
    file = specimens.FILES["cfradial: groups"](tmp_path)
    assert not verdicts.is_converted(file, columns={"other": "azimuth"})


@pytest.mark.parametrize("name", specimens.CASES)
def test_any_value_under_any_key_gives_a_study_or_a_refusal_with_its_line(name, tmp_path):
    sound = trials.prepared("check", name, tmp_path)
    assert not all(outcomes("check", name, sound, tmp_path, 5))


@pytest.mark.parametrize("reader", TEXT_READERS)
def test_encoding_line_ends_and_compression_change_nothing(reader, tmp_path):
    rng, file = random.Random(reader), samples.write(reader, tmp_path)
    text, wanted = file.read_text("utf-8"), wf.read(file)
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        content = text.replace("\n", rng.choice(["\n", "\r\n", "\r"])).encode(encoding)
        file.write_bytes(gzip.compress(content) if rng.random() < 0.5 else content)
        xr.testing.assert_identical(wf.read(file), wanted)


# A wind resource has no first records; tests/faults/test_roses.py cuts those files.
@pytest.mark.parametrize("reader", [one for one in specimens.READERS if "wasp-" not in one])
def test_a_cut_off_file_gives_the_first_records_or_a_refusal(reader, tmp_path):
    rng, file = random.Random(reader), samples.write(reader, tmp_path)
    content, whole = file.read_bytes(), wf.read(file)
    along = "time" if "time" in whole.dims else "speed"
    for _ in range(3):
        file.write_bytes(content[: rng.randrange(len(content) // 2, len(content))])
        with suppress(wf.InputError):
            # A cut within the last number cannot be seen.
            kept = wf.read(file, format=reader).isel({along: slice(-1)})
            for name in (name for name, one in kept.items() if along in one.dims and one.size):
                xr.testing.assert_allclose(
                    kept[name], whole[name].isel({along: slice(len(kept[along]))})
                )


@pytest.mark.parametrize("seed", range(12))
def test_a_table_reads_back_in_any_dialect(seed, tmp_path):
    rng = np.random.default_rng(seed)
    time = pd.date_range("2024-02-28 23:00", periods=rng.integers(8, 40), freq="10min")
    values = rng.normal(size=(len(time), 3)) * 10.0 ** rng.integers(-6, 2, 3)
    values[rng.integers(1, len(time)), rng.integers(3)] = np.nan
    separator, decimal = [",.", ";,", "\t.", "\t,", ";.", "|."][seed % 6]
    pd.DataFrame(values, time.rename("Time"), ["a", "b", "c"]).to_csv(
        tmp_path / "table",
        sep=separator,
        decimal=decimal,
        quoting=int(rng.integers(2)),
        na_rep=str(rng.choice(["", "NaN", "n/a"])),
        date_format=str(rng.choice(["%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p"])),
    )
    found = wf.read(tmp_path / "table")
    assert_array_equal(found["time"], time)
    assert_allclose(found[["a", "b", "c"]].to_array().T, values, rtol=1e-11)


@pytest.mark.parametrize(("writer", "file"), [("turbsim", "a.bts"), ("hawc2", "a_u.bin")])
def test_a_box_of_any_shape_reads_back(writer, file, tmp_path):
    rng = np.random.default_rng(1)
    for _ in range(5):
        velocity = rng.normal(size=(3, *rng.integers(2, 9, 3))).astype("f4")
        sizes = {"dt": 0.5, "dy": 3, "dz": 2, "height": 70, "speed": 8}
        inflow = wf.ExportedWind(velocity=velocity, **sizes, shear=0, ti=0.1, air_density=1.225)
        {"turbsim": Turbsim, "hawc2": Hawc2}[writer]().write_wind(inflow, wf.Target(tmp_path, "a"))
        found = wf.read(tmp_path / file)[["u", "v", "w"]].to_array().values
        found[0] += 8 * (writer == "hawc2")
        assert_allclose(found, velocity, atol=np.ptp(velocity) / 2**16)


def _any_data(rng, levels):
    texts = ["", "no", "08", "1e3", "2020-01-01", "a: b", "# c", "*d", "Høvsøre", "x\ny", "~", " "]
    kind = rng.randrange(4 if levels else 2)
    if kind < 2:
        return rng.choice(texts if kind else [None, True, -7, rng.lognormvariate(0, 30)])
    items = [_any_data(rng, levels - 1) for _ in range(rng.randrange(4))]
    items += items[:1]  # a list or mapping that comes twice is written as an alias
    return items if kind == 2 else dict(zip(rng.sample(texts, len(items)), items, strict=True))


def test_any_plain_data_reads_back_from_yaml(tmp_path):
    rng = random.Random(1)
    for _ in range(30):
        data = {"key": _any_data(rng, 3)}
        (tmp_path / "a.yaml").write_text(to_yaml(data), "utf-8")
        assert read_yaml(tmp_path / "a.yaml").data == data


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [
        ({"tilt": [1, 2]}, "tilt: expected one number"),
        ({"azimuths": [[]]}, "azimuths: expected a plain list"),
        ({"elevations": [[1, 2], [3, 4]]}, "elevations: expected a plain list"),
    ],
)
def test_an_instrument_takes_no_batch(changes, remedy):
    with pytest.raises(wf.InputError, match=remedy):
        Builder(installed()).plugin(wf.Lidar, {"type": "galion", **changes})

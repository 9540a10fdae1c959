import random
import warnings

import pytest
from helpers import SMALL_CASE, cli

import wakeframe as wf
from wakeframe.cases.case import load_case

MISTAKES = [
    ("study: compare", "study: compair", 1, "Did you mean 'compare'"),
    ("study: compare", "", 2, "'study' is missing"),
    ("distances:", "distance:", 5, "Did you mean 'distances'"),
    ("distances: [3]", "", 1, "needs the key 'distances'"),
    ("diameter: 27, ", "", 2, "Turbine needs the key 'diameter'"),
    (", ct: 0.84", "", 2, "Add `ct`"),
    ("hub_height: 32.1", "hub_height: 10", 2, "hit the ground"),
    ("diameter: 27", "diameter: 27000", 2, "0.01 to 1000 m"),
    ("ti: 0.107", "ti: 10.7", 4, "did you mean 0.107"),
    ("ti: 0.107", "ti: 10.7%", 4, "fraction: 0.107"),
    ("ti: 0.107", "TI: 0.107", 4, "Did you mean 'ti'"),
    ("ti: 0.107", "ti: .nan", 4, "not a finite number"),
    ("ti: 0.107", "ti:0.107", 4, "space after the colon"),
    ("speed: 8.7", "speed: 8,7", 4, "decimal comma"),
    ("speed: 8.7", "speed: 17 knots", 4, "in m/s"),
    ("speed: 8.7", "speed: [8, 9]", 4, "one number"),
    ("speed: 8.7", "speed: true", 4, "expected a number"),
    ("shear: 0.14", "yaw: 200", 4, "-90 to 90"),
    ("[3]", "\n  - 3\n  - far", 7, "distances[1]"),
    ("[3]", "[3, 3]", 5, "twice"),
    ("[3]", "[]", 5, "one or more"),
    ("[3]", "[-3]", 5, "rotor diameters"),
    ("[3]", "[3", 5, "Close the bracket"),
    ("z: [32.1]", "z: [-5]", 7, "outside the valid range"),
    ("  first: keck", "\tfirst: keck", 9, "Use spaces"),
    ("  first: keck", "  first: keck\n  first: iec", 10, "also given on line 9"),
    ("  first: keck", "", 8, "expected a mapping"),
    ("first: keck", "first: kek", 9, "Did you mean 'keck'"),
    ("first: keck", "first: keck-stability", 9, "EddyViscosity"),
    ("first: keck", "first: {rotor: uniform}", 9, "`type` is missing"),
    ("first: keck", "first: {type: keck, k1: 0.1}", 9, "'eddy_viscosity.k1'"),
    ("first: keck", "first:\n    type: keck\n    eddy_viscosity.k1: 7", 11, "0 to 1"),
    ("first: keck", "first:\n    type: dwm\n    rotor:\n      inducton: 1", 12, "'induction'"),
    ("first: keck", "first: {type: keck, refinement: 1.5}", 9, "whole number"),
    ("first: keck", "first: !!python/object/apply:print [1]", 9, "tag"),
    ("first: keck", "first: &a [*a]", 9, "aliases"),
    ("models:", "plugins: [absent.py]\nmodels:", 8, "absent.py: no such file"),
    ("models:", "observations: {a: {x_D: [2, 3, 4], u: [1, 2]}}\nmodels:", 8, "list of 3"),
    ("models:", "observations: {a: {x_D: 2, u: 1, condition: neutrl}}\nmodels:", 8, "'neutral'"),
]


@pytest.mark.parametrize(("right", "wrong", "line", "remedy"), MISTAKES)
def test_a_mistake_exits_2_with_file_line_and_remedy(tmp_path, right, wrong, line, remedy):
    case = tmp_path / "case.yaml"
    case.write_text(SMALL_CASE.replace(right, wrong))
    for result in cli("check", case), cli("run", case, "-o", tmp_path / "out"):
        assert result.exit_code == 2
        assert result.stderr.startswith(f"error: {case}:{line}: ")
        assert remedy in result.stderr
        assert result.stderr.count("\n") == 1
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("content", [b"", b"- 1", b"\x89PNG\x00\x01\x02", b"[" * 5000])
def test_a_file_that_is_no_case_is_refused(tmp_path, content):
    (tmp_path / "case.yaml").write_bytes(content)
    result = cli("check", tmp_path / "case.yaml")
    assert result.exit_code == 2
    assert "case.yaml" in result.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.filterwarnings("ignore:.*read as cp1252")
def test_a_case_reads_however_it_was_saved(tmp_path, encoding):
    text = (
        SMALL_CASE.replace("neutral", "Høvsøre").replace("\n", " \t\r\n").replace(": 27", ":\xa027")
    )
    (tmp_path / "case.yaml").write_bytes(text.encode(encoding))
    assert load_case(tmp_path / "case.yaml").study.conditions["Høvsøre"].ti == 0.107


def test_anchors_merge_and_names_stay_as_typed(tmp_path):
    text = SMALL_CASE.replace("neutral:", "08: &a").replace(
        "dist", "  1.10: {<<: *a, ti: 1e-1}\ndist"
    )
    (tmp_path / "case.yaml").write_text(text)
    conditions = load_case(tmp_path / "case.yaml").study.conditions
    assert {name: (c.speed, c.ti) for name, c in conditions.items()} == {
        "08": (8.7, 0.107),
        "1.10": (8.7, 0.1),
    }


def test_random_damage_ends_in_a_case_or_a_message(tmp_path):
    rng, refused = random.Random(4), 0
    pieces = [*":,-[]{}&*!|>'\"#\n\t .", "~", "null", "1e999", "0x", "[]", "{}", ": ", ""]
    for _ in range(400):
        at = rng.randrange(len(SMALL_CASE))
        text = SMALL_CASE[:at] + rng.choice(pieces) + SMALL_CASE[at + rng.randrange(6) :]
        (tmp_path / "case.yaml").write_text(text)
        try:
            with warnings.catch_warnings(action="ignore"):
                load_case(tmp_path / "case.yaml")
        except wf.InputError as error:
            assert "case.yaml" in str(error)
            refused += 1
    assert 200 < refused < 400


def test_a_case_too_large_for_the_machine_is_refused_at_once(tmp_path):
    points = list(range(1, 3000))
    text = SMALL_CASE.replace("[0, 10]", str(points)).replace("[32.1]", str(points))
    (tmp_path / "case.yaml").write_text(text.replace("[3]", str([p / 10 for p in points])))
    result = cli("run", tmp_path / "case.yaml", "-o", tmp_path / "out")
    assert result.exit_code == 2
    assert "GB" in result.stderr

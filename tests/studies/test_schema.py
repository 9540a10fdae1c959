import json
import runpy

import attrs
import jsonschema
import pytest
from helpers import ROOT, cli, has_idle_keys, shared, small_case
from manual_pages import PAGES, blocks

import wakeframe as wf
from wakeframe.cases.case import load_case, studies
from wakeframe.cases.keys import case_classes, keys_of
from wakeframe.cases.schema import case_schema
from wakeframe.examples import examples
from wakeframe.io.yaml_file import from_yaml, read_yaml
from wakeframe.registry.catalogue import Rank, installed, using


@pytest.fixture(scope="module")
def validator():
    """As an editor has it: through JSON, and with the example package installed."""
    catalogue = installed().copy()
    for name in ("ainslie", "extras"):
        example = runpy.run_path(ROOT / f"plugins/example/wakeframe_{name}.py", run_name=name)
        catalogue.add(example["wakeframe_register"](), "wakeframe-ainslie", "", Rank.PACKAGE)
    with using(catalogue):
        return jsonschema.Draft7Validator(json.loads(json.dumps(case_schema(), allow_nan=False)))


def test_it_is_a_schema(validator):
    jsonschema.Draft7Validator.check_schema(validator.schema)


def test_the_command_prints_it_or_writes_it(tmp_path):
    printed, file = cli("schema").stdout, tmp_path / "case.schema.json"
    assert json.loads(printed)["title"] == "A wakeframe case"
    assert cli("schema", "-o", file).exit_code == 0
    assert file.read_text(encoding="utf-8") == printed
    refused = cli("schema", "-o", tmp_path)
    assert (refused.exit_code, "cannot write here" in refused.stderr) == (2, True)


@pytest.mark.parametrize("path", examples().values(), ids=examples())
def test_examples_validate(validator, path):
    validator.validate(read_yaml(path).data)


def test_the_manuals_cases_validate(validator):
    texts = [b.text for page in PAGES for b in blocks(page) if b.is_case]
    assert len(texts) > 15
    for text in texts:
        validator.validate(from_yaml(text))


def test_the_reference_cases_validate(validator):
    cases = (read_yaml(path).data for path in shared("cases").glob("*.yaml"))
    built = [case for case in cases if case["study"] in studies()]  # others are still to come
    assert {case["study"] for case in built} >= {"compare", "farm", "loads"}
    for case in built:
        validator.validate(case)


@pytest.mark.parametrize("name", ["custom", "site", "calibrate", "wind_field"])
def test_a_resolved_case_validates(validator, name):
    case = load_case(examples()[name])
    validator.validate(case.described())


@pytest.mark.parametrize(
    "changes",
    [
        {"study": "compair"},
        {"distance": [3]},
        {"distances": ["3 D"]},
        {"distances": [-3]},
        {"distances": {"from": 2, "to": 4, "stop": 1}},
        {"turbine": {"diametre": 27, "hub_height": 32.1, "ct": 0.84}},
        {"conditions": {"a": {"speed": 8}}},
        {"conditions": {"a": {"speed": 8, "ti": 7}}},
        {"conditions": {"a": {"speed": [8, 9], "ti": 0.1}}},
        {"conditions": {"a": {"speed": 8, "ti": 0.1, "stability": "stabel"}}},
        {"conditions": {"file": "site.nc", "use": "period"}},
        {"models": ["kek"]},
        {"models": {"a": {"type": "kek"}}},
        {"models": {"a": {"eddy_viscosity": "keck"}}},
        {"models": {"a": {"type": "keck", "eddy_viscosity": "statistical"}}},
        {"models": {"a": {"type": "keck", "eddy_viscosity": {"k3": 0.1}}}},
        {"models": {"a": {"type": "keck", "eddy_viscosity": {"type": "iec", "k1": -1}}}},
        {"models": {"a": {"type": "keck", "eddy_viscosity.kl": 0.1}}},
        {"models": {"a": {"type": "jimenez", "eddy_viscosity": "keck"}}},
        {"observations": {"x_D": 3, "max_deficit": 0.5}},
        {"turbulence": {"gama": 3}},
        {"seeds": [1.5]},
        {"export": ["turbsim"]},
    ],
    ids=str,
)
def test_a_mistake_fails_here_as_it_does_in_a_run(validator, changes):
    assert not validator.is_valid(small_case(**changes))
    with pytest.raises(wf.InputError):
        load_case(small_case(**changes))


@pytest.mark.parametrize(
    "changes",
    [
        {"distances": {"from": 2, "to": 4, "step": 1}},
        {"distances": 3, "models": "wakeframe:keck", "seeds": 2},
        {"models": {"a": {"type": "keck", "deflection": "none", "meandering": None}}},
        {"models": {"a": {"type": "iec", "rotor": "joukowsky", "rotor.tip_speed_ratio": [7, 8]}}},
        {"turbulence": {"gamma": 3}, "turbine.air_density": 1.1},
    ],
    ids=str,
)
@has_idle_keys
def test_short_forms_pass_here_as_they_do_in_a_run(validator, changes):
    validator.validate(small_case(**changes))
    load_case(small_case(**changes))


def test_a_case_with_its_own_plugins_may_use_any_name_but_not_any_key(validator):
    case = small_case(models={"a": {"type": "keck", "eddy_viscosity": {"type": "own", "k9": 1}}})
    assert not validator.is_valid(case)
    assert validator.is_valid(case | {"plugins": ["own.py"]})
    assert not validator.is_valid(case | {"plugins": ["own.py"], "distance": 3})


def test_a_registered_plugin_brings_its_description():
    @wf.register
    @attrs.frozen
    class Own(wf.EddyViscosity):
        """Mixes as it likes."""

        onset: wf.Value = wf.parameter(3.0, unit="D", range=(1, 20), doc="where it starts")

    text = json.dumps(case_schema())
    assert "Mixes as it likes." in text
    assert "where it starts (1 to 20 D)" in text


def test_every_key_has_a_meaning():
    built_in = [entry.cls for entry in installed().entries if entry.rank == Rank.BUILT_IN]
    classes = case_classes() + built_in
    bare = [f"{c.__name__}.{k.name}" for c in classes for k in keys_of(c) if not k.meaning]
    assert not bare, "put a docstring under each of these fields"

"""The JSON Schema accepts what gridgames accepts, and catches what an editor should."""

import json
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

from gridgames.environment import InputError
from gridgames.experiments import load_scenario
from gridgames.experiments.scenarios.bundled import FOLDER, bundled_file
from gridgames.experiments.scenarios.overrides import apply_overrides
from gridgames.experiments.scenarios.schema import scenario_schema

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(json.dumps(scenario_schema()))
    Draft7Validator.check_schema(schema)
    return Draft7Validator(schema)


def as_json(file):
    """An editor hands dates to the schema as text."""
    return json.loads(json.dumps(tomllib.loads(file.read_text("utf-8")), default=str))


def test_every_bundled_and_stored_scenario_is_valid(validator):
    files = [*FOLDER.glob("*.toml"), *STORED.rglob("scenario.toml")]
    assert len(files) > 25
    assert [str(file) for file in files if not validator.is_valid(as_json(file))] == []


def test_the_real_scenarios_are_valid(validator, shared):
    files = list((shared / "scenarios").glob("*.toml"))
    assert files
    assert [file.name for file in files if not validator.is_valid(as_json(file))] == []


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("xiong2022", {"storage.capacity_kw": 1}),
        ("xiong2022", {"storage.capacity_kwh": -1}),
        ("xiong2022", {"mechanism.name": "time-of-use"}),
        ("xiong2022", {"mechanism.solver": "magic"}),
        ("energy-community", {"participant.0.device.0.kind": "reactor"}),
        ("energy-community", {"participant.0.device.0.colour": "red"}),
        ("baran-wu", {"feeder.colour": "red"}),
    ],
)
def test_it_refuses_what_gridgames_refuses(validator, name, changes):
    assert not validator.is_valid(apply_overrides(as_json(bundled_file(name)), changes))
    with pytest.raises(InputError):
        load_scenario(name, changes)


def test_the_command_writes_one_mechanisms_keys_and_overwrites_nothing(gridgames):
    assert gridgames("schema", "retail-pricing", "--out", "keys.json").status == 0
    schema = json.loads(Path("keys.json").read_text())
    assert schema == json.loads(gridgames("schema", "retail-pricing").out)
    assert "kWh" in schema["properties"]["currency"]["description"]
    one = Draft7Validator(schema)
    assert [one.is_valid(as_json(bundled_file(it))) for it in ("city", "garage")] == [True, False]
    assert gridgames("schema", "--out", "keys.json").status == 2
    assert "retail-pricing" in gridgames("schema", "retail").err

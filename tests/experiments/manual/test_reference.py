"""The generated pages are current."""

from gridgames.mechanisms.core.registry import find_mechanism
from support.manual import DOCS, generator


def test_the_scenario_keys_are_current():
    keys = generator("scenario_keys")
    assert keys.PAGE.read_text("utf-8") == keys.page(), "Run docs/generate/scenario_keys.py."


def test_the_scenario_keys_state_the_real_defaults():
    text = (DOCS / "reference/scenario-keys.md").read_text("utf-8")
    market = find_mechanism("retail-pricing").Settings.model_fields["market"].annotation
    for name, field in market.model_fields.items():
        row = next(line for line in text.splitlines() if line.startswith(f"| `market.{name}` "))
        assert ("*required*" in row) == field.is_required()
        assert field.is_required() or field.default is None or str(field.default) in row

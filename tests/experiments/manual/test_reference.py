"""The generated pages are current and whole, and the written ones agree with the code."""

import inspect
import re
from importlib import import_module
from importlib.util import find_spec
from typing import get_args

import pandas as pd
import pytest
from typer.main import get_command

from gridgames.environment import read_series, read_sessions
from gridgames.environment.files.formats import arrow_texts, limits
from gridgames.environment.files.logs import absurd_stays
from gridgames.environment.files.series import placeholders
from gridgames.environment.files.times.layouts import day_rows
from gridgames.environment.sources import LogSource, SeriesFile
from gridgames.experiments.cli import app
from gridgames.mechanisms.core import message_log
from gridgames.mechanisms.core.audit import Scope
from gridgames.mechanisms.core.registry import find_mechanism
from gridgames.mechanisms.core.result import RUN_FORMAT, Status
from support.manual import DOCS, generator

LAYERS = ("agents", "environment", "mechanisms", "experiments")


def page(name):
    return (DOCS / "reference" / f"{name}.md").read_text("utf-8")


def words(name):
    return " ".join(page(name).split())


@pytest.mark.parametrize("name", ["api", "commands", "scenario_keys"])
def test_a_generated_page_is_current(name):
    script = generator(name)
    assert script.PAGE.read_text("utf-8") == script.page(), f"Run docs/generate/{name}.py."


def test_the_scenario_keys_state_the_real_defaults():
    text = page("scenario-keys")
    market = find_mechanism("retail-pricing").Settings.model_fields["market"].annotation
    for name, field in market.model_fields.items():
        row = next(line for line in text.splitlines() if line.startswith(f"| `market.{name}` "))
        assert ("*required*" in row) == field.is_required()
        assert field.is_required() or field.default is None or str(field.default) in row


def test_every_scenario_key_is_described():
    text = page("scenario-keys")
    assert re.findall(r"^\| (`\S+`) .*\|  \|$", text, re.MULTILINE) == []
    for key in LogSource.model_fields | SeriesFile.model_fields:
        assert f"\n| `{key}` |" in text


@pytest.mark.parametrize("layer", LAYERS)
def test_the_api_has_every_export_with_its_arguments_and_the_type_that_it_returns(layer):
    entries = dict(re.findall(r"### `(\w+)`\n(.*?)(?=\n##)", page("api"), re.DOTALL))
    package = import_module(f"gridgames.{layer}")
    assert set(package.__all__) <= set(entries)
    for name in package.__all__:
        if inspect.isfunction(function := getattr(package, name)):
            signature = inspect.signature(function)
            assert all(f"{argument}: " in entries[name] for argument in signature.parameters)
            returned = signature.return_annotation
            if getattr(returned, "__module__", "").startswith("gridgames"):
                assert returned.__name__ in entries


def test_every_public_name_and_member_has_a_docstring():
    entries = [entry for group in generator("api").sections().values() for entry in group]
    bare = [entry.name for entry in entries if not entry.doc]
    bare += [f"{entry.name}.{it.name}" for entry in entries for it in entry.members if not it.doc]
    assert bare == [], "Write a docstring, or list the member as INTERNAL in docs/generate/api.py."


def test_the_api_tells_methods_from_attributes():
    entries = {it.name: it for group in generator("api").sections().values() for it in group}
    for layer in LAYERS:
        package = import_module(f"gridgames.{layer}")
        for name in package.__all__:
            for member in entries[name].members:
                found = inspect.getattr_static(getattr(package, name), member.name, None)
                is_method = inspect.isfunction(found) or isinstance(found, classmethod)
                assert (f"{member.name}(" in member.signature) == is_method, (name, member)


def test_the_module_paths_of_the_api_exist():
    aliases, programs = page("api").partition("## Module paths")[2].split("Some modules")
    names = re.findall(r"`(\w+)`", aliases)
    assert "model" in names
    for name in names:
        import_module(f"gridgames.mechanisms.{name}")
    for module in re.findall(r"`(gridgames\.experiments\.studies\.\w+)`", programs):
        assert '__name__ == "__main__"' in inspect.getsource(import_module(module))


def test_every_module_that_the_manual_runs_is_in_the_api():
    manual = "".join(file.read_text("utf-8") for file in DOCS.glob("*/*.md"))
    for module in re.findall(r"python -m (gridgames[\w.]+)", manual):
        assert find_spec(module)
        assert re.sub(r"benchmarks\.\w+", "benchmarks.NAME", module) in page("api")


@pytest.mark.parametrize("command", get_command(app).commands)
def test_the_commands_have_every_flag_of_the_help(command, gridgames):
    section = page("commands").partition(f"## `{command}`\n")[2].partition("\n## ")[0]
    flags = set(re.findall(r"--[a-z][a-z-]*[a-z]\b(?!-)", gridgames(command, "--help").out))
    assert section
    assert "--help" in flags
    assert [flag for flag in flags - {"--help"} if flag not in section] == []
    assert "<br>\n" not in section, "Give the flag a help text."


def test_the_glossary_has_every_status_and_scope_in_order_and_each_term_has_a_link():
    terms = dict(re.findall(r"### (.*)\n([^#]*(?:#(?!#)[^#]*)*)", page("glossary")))
    known = [term.lower().replace("-", " ") for term in terms]
    assert {it.replace("-", " ") for it in get_args(Status) + get_args(Scope)} <= set(known)
    assert list(terms) == sorted(terms, key=str.lower)
    assert [term for term, text in terms.items() if ".md" not in text] == []


def test_the_architecture_names_every_folder_of_the_world_and_of_the_experiments():
    for layer in ("environment", "experiments"):
        row = re.search(rf"^\| `gridgames\.{layer}` \|.*\|(.*)\|$", page("architecture"), re.M)
        folders = {file.parent.name for file in (DOCS.parent / layer).glob("*/__init__.py")}
        assert set(re.findall(r"`(\w+)`", row[1])) == folders


def test_the_limits_and_thresholds_are_those_of_the_code():
    for limit in vars(limits).values():
        if isinstance(limit, limits.Limit):
            assert f"| {limit.of} | {limit.most:,} |" in page("formats")
    for name, phrase in [
        ("formats", f"cut after {arrow_texts._LONGEST_CELL:,} characters"),
        ("files", f"over {absurd_stays._LARGEST_BATTERY_KWH:,} kWh and 10 times the median"),
        ("files", f"over {absurd_stays._LARGEST_CAR_KWH} kWh and 10 times any"),
        ("files", f"over {absurd_stays._LARGEST_CAR_KWH // 2} kWh and 3 times any"),
        ("files", f"over {absurd_stays._LARGEST_CHARGER_KW:,} kW and"),
        ("files", f"up to {absurd_stays._ONE_CHARGER:.0%} of a log's rows"),
        ("files", f"zero for {placeholders._A_DAY // 3600} hours or more"),
        ("files", f"the file's last {placeholders._A_TAIL // 3600} hours"),
        ("files", f"if there are over {day_rows._MOST_SERIES}."),
        ("run-folder", f"whose number is {RUN_FORMAT}."),
        ("run-folder", f"first {message_log.MOST_MESSAGES:,} messages"),
        ("run-folder", f"or {message_log.MOST_NUMBERS:,} numbers"),
        ("run-folder", f"After {message_log.MOST_TOTALS:,} such rows"),
    ]:
        assert phrase in words(name)


def test_a_stay_gets_a_warning_just_beyond_the_stated_length_and_power():
    stated = re.search(r"over (\d+) hours or with a mean power of over (\d+) kW", words("files"))
    hours, power_kw = map(int, stated.groups())

    def warnings(hours, energy_kwh):
        start = pd.date_range("2024-01-15 08:30", periods=3, freq="7D", tz="UTC")
        end = start + pd.Timedelta(hours=hours)
        log = pd.DataFrame({"start": start, "end": end, "energy_kwh": energy_kwh})
        return len(read_sessions(log).reading["warnings"])

    assert warnings(hours + 1, 50) == warnings(hours, 50) + 1
    assert warnings(0.1, power_kw / 10 + 1) == warnings(0.1, power_kw / 10 - 1) + 1


def test_a_value_is_named_and_then_dropped_at_the_stated_sizes():
    stated = re.search(r"It is ([\d,]+) times any of the rest. From (\d+) times", words("files"))
    dropped, named = (int(it.replace(",", "")) for it in stated.groups())

    def warned_and_gap(times):
        index = pd.date_range("2024-01-15", periods=48, freq="h", tz="UTC")
        load = pd.Series([1.0, 0.5] * 24, index, name="load_kw")
        load.iloc[9] = times
        reading = read_series(load).reading
        return bool(reading["warnings"]), reading["missing"] > 0

    sizes = [named - 1, named, dropped - 1, dropped]
    assert list(map(warned_and_gap, sizes)) == [
        (False, False),
        (True, False),
        (True, False),
        (True, True),
    ]

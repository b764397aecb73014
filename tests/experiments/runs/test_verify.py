"""`verify` against edits whose checksums were made to match, and against earlier releases."""

import json
import shutil
from pathlib import Path

import pytest

from gridgames import __version__
from gridgames.experiments import load_run, load_scenario, run, save_run, verify
from gridgames.experiments.storage.manifest import checksum
from support.microgrids import night_shop

EARLIER = Path(__file__).parents[1] / "stored" / "corrected/since-0.1.0"


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    scenarios = {"retail": load_scenario("xiong2022"), "microgrids": night_shop()}
    root = tmp_path_factory.mktemp("originals")
    for name, scenario in scenarios.items():
        save_run(run(scenario), root / name, report=name == "retail")
    return root


@pytest.fixture
def folder(originals, tmp_path):
    return shutil.copytree(originals / "retail", tmp_path / "run")


def edit(file, key, value):
    """The value None removes the key."""
    content = parent = json.loads(file.read_text())
    *path, last = [int(part) if part.isdigit() else part for part in key.split("/")]
    for part in path:
        parent = parent[part]
    if value is None:
        del parent[last]
    else:
        parent[last] = value
    file.write_text(json.dumps(content))


def forge(folder, key, value):
    edit(folder / "summary.json", key, value)
    edit(folder / "contents.json", "sha256/summary.json", checksum(folder / "summary.json"))


def problems(folder):
    return "\n".join(verify(folder).problems)


def test_a_new_run_records_its_version_and_needs_no_correction(folder):
    assert json.loads((folder / "summary.json").read_text())["version"] == __version__
    found = verify(folder)
    assert (found.problems, found.corrections, found.version) == ((), {}, __version__)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("headline/Operator profit", "3,555 CNY (flat tariff: 3,549 CNY)", "Operator profit"),
        ("headline/Prices add", None, "Prices add"),
        ("headline/Endorsed by", "the regulator", "Endorsed by"),
        ("verdict", "Nobody can ever do better.", "verdict"),
        ("status", "baseline", "status"),
        ("cause", "cycle", "cause"),
        ("rounds", 1, "rounds"),
        ("best_round", 9, "round 9"),
        ("title", "Another study", "title"),
        ("assumptions", [], "assumptions"),
        ("warnings", ["None."], "warnings"),
        ("metrics/managed_flat_profit", None, "managed_flat_profit"),
        ("metrics/profit_bound", 3500.0, "profit_bound"),
        ("metrics/best_profit_found", 3600.0, "best_profit_found"),
        ("series/price/0", 0.1, "series.price.0"),
        ("certificate/scope", "local", "scope"),
        ("certificate/max_regret", 0.004, "max_regret"),
        ("certificate/proven_regret", 0.004, "proven_regret"),
        ("certificate/tolerance", 0.5, "tolerance"),
        ("certificate/worst_agent", "nobody", "worst_agent"),
        ("certificate/checks/0", None, "checks"),
        ("certificate/notes", ["Audited."], "notes"),
    ],
)
def test_an_edit_is_found_without_the_checksums(folder, key, value, words):
    forge(folder, key, value)
    assert words in problems(folder)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("certificate/scope", "global"),
        ("certificate/strategic_regret", 0.0),
        ("certificate/strategic_gain", 0.5),
        ("headline/Market power", None),
    ],
)
def test_market_power_cannot_be_edited_away(originals, tmp_path, key, value):
    folder = shutil.copytree(originals / "microgrids", tmp_path / "run")
    assert verify(folder).passed
    forge(folder, key, value)
    assert key.split("/")[1] in problems(folder)


@pytest.mark.parametrize(("key", "value"), [("sha256", {}), ("sha256/rounds.csv", None)])
def test_a_missing_checksum_fails(gridgames, folder, key, value):
    edit(folder / "contents.json", key, value)
    done = gridgames("verify", folder)
    assert (done.status, "rounds.csv has no checksum" in done.out) == (1, True)


@pytest.mark.parametrize("name", ["messages.csv", "draws.npz", "summary.json", "contents.json"])
def test_a_missing_file_fails(gridgames, folder, name):
    (folder / name).unlink()
    done = gridgames("verify", folder)
    assert (done.status, f"{name} is missing" in done.out) == (1, True)


def test_a_table_is_missed_even_if_it_is_struck_from_the_list(folder):
    (folder / "accounts.csv").unlink()
    edit(folder / "contents.json", "sha256/accounts.csv", None)
    edit(folder / "contents.json", "tables/accounts", None)
    assert problems(folder) == "accounts.csv is missing"


def test_an_edited_report_fails_and_a_deleted_one_does_not(folder):
    report = folder / "report.html"
    report.write_bytes(report.read_bytes().replace(b"3,554 CNY", b"9,554 CNY"))
    assert "report.html was changed" in problems(folder)
    report.unlink()
    assert verify(folder).passed


def test_a_folder_that_is_no_run_is_bad_input(gridgames, tmp_path):
    assert gridgames("verify", tmp_path).status == 2


@pytest.mark.parametrize(
    ("name", "correction", "change"),
    [
        ("long-stay", "keep their arrival time", "'flat_profit' is"),
        ("night-shop", "price-taking", "'certificate.scope' is global"),
        ("commuters", "one whole trip a day", "'total_cost' is"),
        ("sunk-costs", "without sunk costs", "the status is not equilibrium"),
        ("unset-clock", "was misread", "do not fit"),
        ("no-cap", "cap such as 1e9", "'cap_price'"),
    ],
)
def test_a_correction_is_named_and_nobody_is_blamed(gridgames, name, correction, change):
    assert load_run(EARLIER / name).version == "0.1.0"
    found = verify(EARLIER / name)
    (changes,) = (texts for text, texts in found.corrections.items() if correction in text)
    assert any(change in text for text in changes)
    done = gridgames("verify", EARLIER / name)
    assert (done.status, correction in done.out) == (0, True)
    assert not any(word in done.out for word in ("edited", "changed after", "failed"))


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("metrics/total_cost", 1.0, "total_cost"),
        ("headline/Total cost", "12.34 EUR", "12.34"),
        ("certificate/max_regret", 0.0, "max_regret"),
    ],
)
def test_a_correction_excuses_only_what_it_changes(tmp_path, key, value, words):
    folder = shutil.copytree(EARLIER / "night-shop", tmp_path / "run")
    forge(folder, key, value)
    assert words in problems(folder)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("headline/Grid alone", "1,779.60 EUR; trading saves 969.36", "969.36"),
        ("verdict", "No agent can gain more than 0.0167% by deviating alone.", "verdict"),
    ],
)
def test_rounding_does_not_excuse_the_finer_numbers_of_an_earlier_run(tmp_path, key, value, words):
    stored = EARLIER.parents[1] / "release-0.2.0/yu2020-cycling"
    folder = shutil.copytree(stored, tmp_path / "run")
    forge(folder, key, value)
    assert words in problems(folder)


def test_no_correction_excuses_a_folder_that_is_not_intact(tmp_path):
    folder = shutil.copytree(EARLIER / "long-stay", tmp_path / "run")
    edit(folder / "contents.json", "sha256", {})
    found = verify(folder)
    assert (found.passed, found.corrections) == (False, {})

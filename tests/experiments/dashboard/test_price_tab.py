import gzip
import json
import os
import subprocess
import sys
import tempfile

import pytest

from gridgames.environment.errors import InputError
from gridgames.experiments.dashboard import price_form as form
from gridgames.experiments.dashboard.price_list import example, find_price_list
from gridgames.experiments.dashboard.upload import NamedFile, Upload
from support.manual import blocks

FIELDS = {field.label: field for field in (*form.MAIN, *form.FURTHER, form.OTHERS)}


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path


def price_list(entered, files=None):
    garage, entries = example()
    changed = {FIELDS[label]: text for label, text in entered.items()}
    return find_price_list(garage | (files or {}), entries | changed)


def test_an_uploads_name_is_no_part_of_its_path(temporary):
    upload = Upload("log", "../../escaped.csv", 4)
    upload.append(b"ab")
    assert not upload.is_complete
    upload.append(b"cd")
    assert upload.is_complete
    assert (upload.file.path.name, upload.file.path.parents[1]) == ("log", temporary)
    assert upload.file.path.read_bytes() == b"abcd"
    upload.discard()
    assert list(temporary.iterdir()) == []


def test_an_upload_does_not_outlast_the_server(tmp_path):
    script = (
        "from gridgames.experiments.dashboard.upload import Upload\n"
        "kept = Upload('log', 'a.csv', 2); kept.append(b'ab'); print(kept.file.path)"
    )
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    stored = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert stored.startswith(str(tmp_path))
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("size", "cause"), [(2_000_000_001, "over the limit"), (0, "empty")])
def test_an_upload_is_refused_by_its_size_alone(temporary, size, cause):
    with pytest.raises(InputError, match=f"'a.csv': it is {cause}"):
        Upload("log", "a.csv", size)
    assert list(temporary.iterdir()) == []


@pytest.mark.parametrize("piece", [b"cde", b""])
def test_an_upload_is_held_to_the_size_that_it_declared(temporary, piece):
    upload = Upload("log", "a.csv", 4)
    upload.append(b"ab")
    with pytest.raises(InputError, match="it changed while it was being read"):
        upload.append(piece)
    assert list(temporary.iterdir()) == []


def test_a_small_packed_upload_meets_the_readers_other_limits(temporary):
    packed = gzip.compress(b"start,end,kWh\n" + b"\n" * 10_000_001)
    upload = Upload("log", "log.csv.gz", len(packed))
    upload.append(packed)
    status = price_list({}, {form.LOG: upload.file}).view.status
    assert status.startswith("Charging log: 'log.csv.gz': it is over the limit of 10,000,000 lines")


@pytest.mark.parametrize(
    ("entered", "said"),
    [
        ({"Today's price": "0,25"}, "Today's price: '0,25' is not a number"),
        ({"Demand charge": "-1", "Days": "0"}, "\nDemand charge: -1.0 is not allowed"),
        ({"Time zone": "Berlin"}, "Time zone: 'Berlin' is not a time zone"),
        ({"First day": "2020-01-01"}, "with “First day” and “Days”"),
        ({"Price column": "Oslo"}, "Price file: 'garage-prices.csv': "),
        ({"Unit of the log": "furlongs"}, "Charging log: 'garage-sessions.csv': 'furlongs'"),
        ({"Only rows with": "Depot"}, "Only rows with: 'Depot' is not a column and a value"),
        ({"Days": "2"}, "`mechanism.hold_out = false`. What is written as `key = value` goes in"),
        ({"Other settings": "tariff.flat = 1"}, "Give it in “Today's price”"),
        ({"Other settings": "responsive"}, "'responsive' is not a key and a value"),
        ({"Other settings": "tariff.existing.file = a.json"}, "The page takes single values"),
        ({"Other settings": "market.site_load_kw = {file = 'a'}"}, "The page takes single values"),
    ],
)
def test_a_mistake_is_told_in_the_words_of_the_form(entered, said):
    found = price_list(entered)
    assert (found.view.mood, found.downloads) == ("error", {})
    assert said in found.view.status
    assert "--" not in found.view.status


def test_a_key_in_running_text_becomes_its_field():
    error = InputError("fleet", "no stay falls in the period", "Choose another time.day.")
    expected = "Charging log: no stay falls in the period. Choose another “First day”."
    assert form.explained(error) == expected


def test_a_price_list_that_gains_nothing_is_not_called_ready():
    found = price_list({"Days": "7", "Other settings": "drivers.responsive = 0"})
    assert (found.view.headline["Saving"], found.view.mood) == ("none", "warning")


def test_a_missing_file_is_asked_for():
    assert find_price_list({}, {}).view.status.startswith("Charging log: there is no file yet")


def test_the_further_choices_are_honoured_and_a_guess_is_flagged(temporary):
    log = temporary / "log"
    stays = (
        f"{site},0{day}/02/2024 18:00,0{day}/02/2024 23:00,9000"
        for site in "AB"
        for day in range(1, 10)
    )
    log.write_text("\n".join(["Site,Start,End,Energy", *stays]))
    entered = {
        "Bands": "3",
        "Today's price": "",
        "Date order": "day-first",
        "Unit of the log": "Wh",
        "Only rows with": "Site=B",
        "First day": "2024-02-02",
        "Days": "7",
        "Other settings": blocks("how-to/dashboard.md", "toml")[0] + "\ntariff.shortest_h = 7",
    }
    found = price_list(entered, {form.LOG: NamedFile(log, "mine.csv")})
    assert found.assumed["Period"].startswith("2024-02-02 to 2024-02-08, 7 of the log's 9 days")
    assert found.assumed["Response"].startswith("50% of drivers")
    # One site's car draws the assumed 7.4 kW, and both sites' would draw twice that.
    assert "7.4 kW" in found.view.headline["Peak"]
    assert "14.8" not in found.view.headline["Peak"]
    assert "up to 3 bands" in " ".join(found.view.headline.values())
    assert json.loads(found.downloads["tariff.ocpi.json"])["party_id"] == "ABC"
    assert "a guess" in found.view.warnings[0]
    assert list(temporary.iterdir()) == [log]

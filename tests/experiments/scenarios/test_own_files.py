"""`gridgames price` and `gridgames inspect`."""

import csv
import io
import json
from contextlib import redirect_stdout
from pathlib import Path

import pytest

from gridgames.experiments import load_run
from support.files import Files, hourly
from support.publishers import PRICES

HEADER = "id,site,start,end,kWh"
ROWS = [
    "a,Köln,2024-01-15 01:00,2024-01-15 07:30,12.5",
    "b,Bonn,2024-01-15 08:00,2024-01-15 16:00,20.25",
    "c,Köln,2024-01-15 14:15,2024-01-15 23:00,30",
]
LOG = "\n".join([HEADER, *ROWS])
MARKET = hourly([40.5 + hour * 37 % 50 for hour in range(24)], "time,€/MWh")


@pytest.fixture
def write(tmp_path):
    return Files(tmp_path).write


@pytest.fixture
def price(gridgames, write):
    def command(*flags, log=LOG, market=MARKET):
        files = ["--sessions", write(log), "--prices", write(market)]
        return gridgames("price", *files, "--no-report", *flags)

    return command


def summary(done):
    assert done.status == 0, done.err
    return json.loads(done.out)


def test_the_default_tariff_keeps_the_margins_that_it_states(price):
    done = price("--json")
    series = summary(done)["series"]
    margins = [
        ours - theirs for ours, theirs in zip(series["price"], series["market_price"], strict=True)
    ]
    assert sum(margins) / 24 == pytest.approx(0.10)
    assert 0.02 - 1e-9 <= min(margins) < max(margins) <= 0.20 + 1e-9
    assert "floor +0.02, mean +0.1, cap +0.2, in EUR/kWh" in done.err


def german(text):
    return text.replace(",", ";").replace(".", ",").replace("2024-01-15", "15.01.2024")


@pytest.mark.parametrize(
    "save",
    [
        lambda text: german(text).encode("cp1252"),
        lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        lambda text: f"Export\n\n{text}".replace("2024-01-15", "1/15/2024").encode("utf-8-sig"),
    ],
    ids=["German", "Unicode text", "American with a title"],
)
def test_another_spelling_gives_the_same_tariff(price, save):
    other = summary(price("--json", log=save(LOG), market=save(MARKET)))
    assert other["series"]["price"] == pytest.approx(summary(price("--json"))["series"]["price"])


@pytest.mark.parametrize(
    ("day", "hours"),
    [("2024-03-31", [0, 1, *range(3, 24)]), ("2024-10-27", [0, 1, 2, *range(2, 24)])],
)
@pytest.mark.parametrize("zone", [[], ["--zone", "Europe/Oslo"]])
def test_a_run_on_a_day_when_clocks_change(price, day, hours, zone):
    market = "time,ct/kWh\n" + "".join(f"{day} {h}:00,{at}\n" for at, h in enumerate(hours))
    done = price("--json", "--day", day, *zone, log=LOG.replace("2024-01-15", day), market=market)
    result = summary(done)
    assert result["series"]["market_price"] == pytest.approx([at / 100 for at in range(len(hours))])
    assert result["metrics"]["ev_energy_kwh"] == pytest.approx(62.75)


def test_skipped_rows_reach_the_terminal_and_the_folder(price):
    done = price("--out", "run", log=f"{LOG}\nd,Bonn,2024-01-15 09:00,,3")
    skipped = "Skipped 1 row: 1 end missing or invalid (line 5)."
    assert skipped in done.err
    saved = json.loads(Path("run/summary.json").read_text("utf-8"))
    assert f"fleet: {skipped}" in saved["warnings"]
    assert saved["readings"]["fleet"]["example_lines"] == {"end_missing_or_invalid": [5]}


def test_names_stay_text(price, gridgames, write):
    names = ["=1+1", "+2", "-x", "@SUM(A1)", "../../[bold]y"]
    log = "\n".join([HEADER.replace("site", "[red]site"), *(name + ROWS[0][1:] for name in names)])
    assert price("--out", "run", "--day", "2024-01-15", log=log).status == 0
    tables = [path.read_text("utf-8").splitlines() for path in Path("run").glob("*.csv")]
    cells = {cell for table in tables for row in csv.reader(table) for cell in row}
    assert {f"'{name}" for name in names[:4]} <= cells
    assert not cells & set(names[:4])
    assert list(load_run("run").tables["evs"]["ev"]) == names
    assert gridgames("verify", "run").status == 0
    assert "[red]site" in gridgames("inspect", write(log)).out


def test_each_filter_goes_to_the_file_that_has_its_column(price):
    market = PRICES["Energi Data Service"].text
    flags = ["--json", "--zone", "Europe/Copenhagen", "--column", "DKK", "--where", "site=Köln"]
    assert "`--where`: 'PriceArea' has 'DK1', 'DK2'" in price(*flags, market=market).err
    result = summary(price(*flags, "--where", "PriceArea=DK1", market=market))
    assert (result["currency"], result["metrics"]["evs"]) == ("DKK", 2)
    assert result["series"]["market_price"][0] == pytest.approx(0.0175)


def test_each_unit_goes_to_the_file_that_it_fits(price):
    log = LOG.replace("kWh", "energy").replace(",30", ",30000").replace("12.5", "12500")
    market = MARKET.replace("€/MWh", "price")
    result = summary(price("--json", "--unit", "Wh", "--unit", "p/kWh", log=log, market=market))
    assert (result["currency"], result["series"]["market_price"][0]) == ("GBP", 0.405)
    assert result["metrics"]["ev_energy_kwh"] == pytest.approx(42.52025)


@pytest.mark.parametrize(
    ("files", "flags", "message"),
    [
        ({"log": Path("none.csv")}, [], "--sessions: there is no file none.csv"),
        ({"log": MARKET, "market": LOG}, [], "it looks like a time series"),
        ({}, ["--day", "2024-02-01"], "Give a `--day` within that"),
        ({}, ["--set", "currency=NOK"], "EUR/MWh, but the scenario's currency is NOK"),
        ({"market": MARKET.replace("€/MWh", "x")}, [], "`--unit EUR/MWh`"),
        (
            {"market": MARKET.replace(",40.5", ",")},
            [],
            "00:00-01:00. Mend the file, or give `--fill",
        ),
        ({"market": MARKET.replace("time", "UTC")}, [], "`--zone Europe/London`"),
        ({"log": LOG.replace("2024-01-15", "01/02/2024")}, [], "`--date-order day-first`"),
    ],
)
def test_bad_input_names_the_flag(price, files, flags, message):
    done = price(*flags, **files)
    assert done.status == 2
    assert message in done.err
    assert not Path("runs").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_scenario_file_saved_on_windows(price, gridgames, encoding):
    first = summary(price("--json", "--out", "run", "--where", "site=Köln"))
    scenario = Path("run/scenario.toml")
    scenario.write_text(scenario.read_text("utf-8"), encoding, newline="\r\n")
    assert summary(gridgames("run", scenario, "--json", "--no-report"))["series"] == first["series"]


def test_inspect_speaks_of_its_own_flags(gridgames, write):
    path = write(LOG.replace("2024-01-15", "01/02/2024"))
    assert "Give `--date-order day-first` or" in gridgames("inspect", path).err
    flags = ["--date-order", "month-first", "--where", "site=Bonn", "--unit", "Wh", "--json"]
    reading = summary(gridgames("inspect", path, *flags))
    assert (reading["first_start"], reading["energy_kwh"]) == ("2024-01-02T08:00:00", 0.02025)
    assert any("give `--unit`" in warning for warning in reading["warnings"])


def test_a_terminal_that_knows_only_ascii(gridgames, write):
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "ascii")) as terminal:
        assert gridgames("inspect", write(MARKET)).status == 0
    assert rb"\u20ac/MWh" in terminal.buffer.getvalue()


def test_every_published_log_is_priced_with_prices_of_another_year(price, shared):
    facts = json.loads((shared / "data/facts.json").read_text("utf-8"))
    market = shared / "data/prices/smard_2024_H1.csv"
    for name, fact in facts.items():
        if name.startswith("charging/"):
            log = shared / "data" / name
            result = summary(price("--json", "--column", "3", log=log, market=market))
            mended = fact.get("after_swapping_back_where_day_le_12", fact)
            assert result["metrics"]["evs"] == mended["usable_rows"]

"""`gridgames price --bands`, as an operator would use it."""

import datetime as dt
import json

import pandas as pd
import pytest

from gridgames.experiments import run
from gridgames.experiments.scenarios.bundled import FOLDER
from support.price_lists import garage

LOG = "--sessions", FOLDER / "garage-sessions.csv"
DAILY = "--prices", FOLDER / "garage-prices.csv"
BANDS = "--bands", 2, "--no-report"
LONDON = "octopus_agile_2020_no_header.csv", "--zone", "Europe/London", "--unit", "p/kWh"


def dated_prices(file, first, days, unit="EUR/MWh", zone=None):
    """Each value tells its own weekday and clock hour."""
    hours = pd.date_range(first, periods=24 * days, freq="h", tz=zone)
    values = 100 * (1 + hours.day_of_week) + hours.hour
    pd.DataFrame({"Start": hours, f"Price ({unit})": values}).to_csv(file, index=False)
    return "--prices", file


def summary_of(gridgames, *arguments):
    done = gridgames("price", *arguments, "--json")
    assert done.status == 0, done.err
    return json.loads(done.out) | {"said": done.err}


def test_the_answer_comes_first_and_each_assumption_names_its_flag(gridgames):
    _, first, *lines = gridgames("price", *LOG, *DAILY, *BANDS).out.splitlines()
    assert first.split()[:2] == ["Price", "list"]
    assumed = lines[lines.index("Assumed") + 1 : lines.index("Results")]
    assert [line.split()[0] for line in assumed if "`--" not in line] == ["Prices"]
    assert any("0.18 EUR/kWh" in line and "a guess" in line for line in assumed)


def test_without_bands_it_says_that_it_assumes_managed_charging(gridgames):
    done = gridgames("price", *LOG, *DAILY, "--no-report")
    assert "managed charging" in done.out
    assert "`--bands 2`" in done.out
    refused = gridgames("price", *LOG, *DAILY, "--demand-charge", 8)
    assert (refused.status, "--demand-charge" in refused.err, "--bands 2" in refused.err) == (
        2,
        True,
        True,
    )


@pytest.mark.parametrize(
    ("first", "days", "period", "moved"),
    [
        ("2024-01-20", 32, ("2024-02-01", "2024-02-20"), None),
        ("2024-02-10 12:00", 60, ("2024-02-11", "2024-02-28"), None),
        ("2021-01-01", 90, ("2024-02-01", "2024-02-28"), "+157 weeks"),
        ("2024-02-27", 400, ("2024-02-01", "2024-02-28"), "-52 weeks"),
    ],
)
def test_it_uses_the_shared_days_or_else_the_same_season(
    gridgames, tmp_path, first, days, period, moved
):
    summary = summary_of(gridgames, *LOG, *dated_prices(tmp_path / "p.csv", first, days), *BANDS)
    times = pd.to_datetime(summary["slots"])
    assert (str(times[0].date()), str(times[-1].date())) == period
    expected = (100 * (1 + times.day_of_week) + times.hour) / 1000
    assert summary["series"]["market_price"] == pytest.approx(expected.tolist())
    assert (moved in summary["said"]) if moved else ("weeks" not in summary["said"])


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (("--day", "2024-02-03"), "2024-02-03 to 2024-02-28, 26 of the log's 28 days"),
        (("--day", "2024-02-03", "--days", 9), "2024-02-03 to 2024-02-11, 9 of"),
        (("--day", "2024-02-14"), "2024-02-14 to 2024-02-28, 15 of"),
        (("--days", 10), "2024-02-12 to 2024-02-21, 10 of"),
        (("--days", 20), "error: --days: the files share 17 days from 2024-02-12 on"),
        (("--day", "2024-02-20", "--days", 30), "error: the stays are from 2024-02-01 to"),
    ],
)
def test_a_period_of_your_own_is_honoured_or_refused(gridgames, tmp_path, options, said):
    prices = dated_prices(tmp_path / "p.csv", "2024-02-12", 400)
    done = gridgames("price", *LOG, *prices, *BANDS, *options)
    assert said in done.out + done.err


def test_moved_prices_keep_their_clock_times_over_a_change_of_clocks(gridgames, tmp_path):
    prices = dated_prices(tmp_path / "p.csv", "2023-03-01", 60, zone="Europe/Berlin")
    options = "--zone", "Europe/Berlin", "--move-weeks", 47
    summary = summary_of(gridgames, *LOG, *prices, *BANDS, *options)
    times = pd.to_datetime([slot[:16] for slot in summary["slots"]])
    expected = pd.Series(100 * (1 + times.day_of_week) + times.hour, times) / 1000
    expected["2024-02-18 02:00"] = 0.701  # The clocks skip it 47 weeks earlier.
    assert summary["series"]["market_price"] == pytest.approx(expected.tolist())


def test_a_scenario_aligns_its_files_too(tmp_path):
    _, file = dated_prices(tmp_path / "p.csv", "2026-01-01", 80)
    result = run(garage({"market.price.file": str(file)}))
    assert result.series["market_price"].iloc[5] == pytest.approx(0.405)
    assert any("2024-02-01 has the values of 2026-01-29" in text for text in result.warnings)


def test_a_site_load_shares_the_meter(gridgames, tmp_path):
    hours = pd.date_range("2024-02-01", periods=24 * 20, freq="h")
    pd.DataFrame({"Start": hours, "Load (kW)": 100}).to_csv(tmp_path / "site.csv", index=False)
    alone = summary_of(gridgames, *LOG, *DAILY, *BANDS, "--days", 20)["metrics"]
    shared = summary_of(gridgames, *LOG, *DAILY, *BANDS, "--site-load", "site.csv")["metrics"]
    assert shared["flat_peak_kw"] == pytest.approx(alone["flat_peak_kw"] + 100)


def test_a_demand_charge_on_a_log_of_several_sites_is_questioned(gridgames, tmp_path):
    log = pd.read_csv(FOLDER / "garage-sessions.csv")
    log["Site"] = ["North", "South"] * (len(log) // 2)
    log.to_csv(tmp_path / "log.csv", index=False)
    command = "--sessions", "log.csv", *DAILY, *BANDS, "--demand-charge", 8
    assert "'Site' names several, such as 'North'" in summary_of(gridgames, *command)["said"]
    one = summary_of(gridgames, *command, "--where", "Site=North")
    assert (one["metrics"]["stays"], "names several" in one["said"]) == (68, False)


def test_the_defaults_follow_the_currency(gridgames, tmp_path):
    prices = dated_prices(tmp_path / "p.csv", "2024-02-01", 28, "NOK/MWh")
    said = summary_of(gridgames, *LOG, *prices, *BANDS)["said"]
    assert "all of them at 0.6 NOK/kWh" in said
    assert "steps of 0.1 NOK/kWh" in said


def test_files_that_cannot_be_aligned_are_refused_with_a_remedy_that_works(gridgames, tmp_path):
    prices = dated_prices(tmp_path / "p.csv", "2023-06-01", 40)
    done = gridgames("price", *LOG, *prices, *BANDS)
    assert done.status == 2
    assert "share no days" in done.err
    assert "`--move-weeks 35`" in done.err
    assert gridgames("price", *LOG, *prices, *BANDS, "--move-weeks", 35).status == 0


def test_a_log_too_short_is_refused_with_a_remedy_that_works(gridgames):
    short = *LOG, *DAILY, *BANDS, "--day", dt.date(2024, 2, 25)
    done = gridgames("price", *short)
    assert done.status == 2
    assert "too short to hold days out: it has 4" in done.err
    assert "`--set mechanism.hold_out=false`" in done.err
    assert gridgames("price", *short, "--set", "mechanism.hold_out=false").status == 0


@pytest.mark.parametrize(
    ("log", "prices", "stays", "who"),
    [
        ("trondheim_2018-2020.csv", ("nordpool_2020.csv", "--column", "DK1"), 1270, "driver"),
        ("boulder_2018.csv", ("entsoe_old_DE-LU_2024_unfinished.csv",), 3388, "stay"),
        ("acn_caltech_2020-2021.json", ("nordpool_2020.csv", "--column", "DK1"), None, "driver"),
        ("dundee_2018_summer.csv", LONDON, 3029, "driver"),
        ("perth_kinross_2017.csv", LONDON, 4620, "stay"),
        ("desl_epfl_2022-2023.xlsx", ("smard_2024_H1.csv", "--column", "Schweiz"), None, "stay"),
    ],
)
def test_the_six_real_logs(gridgames, shared, log, prices, stays, who):
    files = (
        "--sessions",
        shared / "data/charging" / log,
        "--prices",
        shared / "data/prices" / prices[0],
    )
    summary = summary_of(gridgames, *files, *prices[1:], *BANDS, "--demand-charge", 8)
    metrics = summary["metrics"]
    assert (summary["status"], summary["certificate"]["scope"]) == ("equilibrium", "global")
    assert metrics["stays"] == (stays or metrics["stays"])
    assert min(metrics["operator_gain"], metrics["drivers_gain"]) >= 0
    assert f"Typical {who}" in summary["headline"]
    assert ("Doubtful" in summary["headline"]) == ("epfl" in log)

"""A pandas Series is read by the times in its index."""

import shutil

import numpy as np
import pandas as pd
import pytest

from gridgames.environment import InputError, read_series
from gridgames.environment.files.feeders import read_feeder
from gridgames.environment.sources import SeriesFile
from gridgames.experiments import load_run, load_scenario, run, save_run, sweep, verify
from gridgames.experiments.scenarios.bundled import FOLDER
from gridgames.mechanisms import GameModel

BY_HOUR = 0.40 + 0.01 * np.arange(24)
FROM_NOON = pd.date_range("2024-03-01 12:00", periods=24, freq="h")
PRICES = pd.Series(np.roll(BY_HOUR, -12), FROM_NOON)


def market_price(changes, source="xiong2022"):
    return GameModel(load_scenario(source, changes)).mechanism.plant.price


@pytest.mark.parametrize(
    "index",
    [
        FROM_NOON,
        FROM_NOON.tz_localize("Europe/Oslo"),
        FROM_NOON.to_period("h"),
        FROM_NOON.strftime("%Y-%m-%d %H:%M"),
        FROM_NOON.strftime("%H:%M"),
        FROM_NOON.time,
        FROM_NOON - pd.Timestamp("2024-03-01"),
        pd.IntervalIndex.from_arrays(FROM_NOON, FROM_NOON + pd.Timedelta(hours=1), "left"),
        pd.MultiIndex.from_arrays([FROM_NOON.date, FROM_NOON.time], names=["date", "time"]),
    ],
    ids=lambda index: f"{type(index).__name__} of {type(index[0]).__name__}",
)
def test_prices_from_noon_keep_their_hours(index):
    assert market_price({"market.price": PRICES.set_axis(index)}) == pytest.approx(BY_HOUR)


def test_two_days_give_their_typical_day_or_the_one_that_is_named():
    index = pd.date_range("2024-03-01", periods=48, freq="h")
    prices = {"market.price": pd.Series([*BY_HOUR, *BY_HOUR + 0.02], index)}
    assert market_price(prices) == pytest.approx(BY_HOUR + 0.01)
    assert market_price(prices | {"time.day": "2024-03-02"}) == pytest.approx(BY_HOUR + 0.02)


def test_it_takes_a_files_keys_and_its_name_may_state_a_unit():
    gappy = (1000 * PRICES.rename("price (CNY/MWh)")).drop(FROM_NOON[3])
    with pytest.raises(InputError, match=r"market\.price\.fill"):
        market_price({"market.price": gappy})
    filled = market_price({"market.price": {"file": gappy, "fill": "linear"}})
    assert filled == pytest.approx(BY_HOUR)


def test_it_may_stand_in_a_dictionary_or_be_a_frame():
    table = load_scenario("xiong2022").model_dump(exclude_unset=True)
    table["market"]["price"] = PRICES.to_frame("price")
    assert market_price({}, table) == pytest.approx(BY_HOUR)


def test_without_times_it_is_a_list_if_its_order_is_plain():
    assert market_price({"market.price": pd.Series(BY_HOUR)}) == pytest.approx(BY_HOUR)
    with pytest.raises(InputError, match="sort_index"):
        market_price({"market.price": PRICES.set_axis(FROM_NOON.hour)})


def test_a_daily_shape_must_start_at_midnight():
    from_midnight = PRICES.set_axis(FROM_NOON.time).sort_index()
    assert market_price({"market.price": {"daily": from_midnight}}) == pytest.approx(BY_HOUR)
    with pytest.raises(InputError, match=r"market\.price\.daily.*from midnight"):
        market_price({"market.price": {"daily": PRICES}})


@pytest.mark.usefixtures("inline")
def test_a_saved_run_and_a_sweep_hold_its_data(tmp_path):
    scenario = load_scenario("xiong2022", {"market.price": PRICES})
    folder = save_run(run(scenario), tmp_path / "run", report=False)
    assert load_run(folder).scenario["market"]["price"]["file"].is_relative_to(folder)
    assert verify(folder).passed
    table = sweep("xiong2022", {"market.price": [PRICES, PRICES + 0.01]}, tmp_path / "sweep")
    assert table["operator_profit"][0] == pytest.approx(load_run(folder).metrics["operator_profit"])
    assert not any("gridgames-" in cell for cell in table["market.price"])


def test_a_saved_run_outlives_the_process_and_names_no_temporary_file(tmp_path):
    stays = pd.read_csv(FOLDER / "depot-sessions.csv", sep=";", decimal=",")
    prices, _ = read_series(FOLDER / "depot-prices.csv")
    changes = {"fleet.file": stays, "market.price.file": prices}
    scenario = load_scenario("depot", changes)
    result = run(scenario)
    assert result.metrics == pytest.approx(run(load_scenario("depot")).metrics)
    folder = save_run(result, tmp_path / "run", report=False)
    temporary = scenario.fleet.file.parents[1]
    shutil.rmtree(temporary)
    saved = [file.read_bytes() for file in folder.rglob("*.*")]
    assert not any(temporary.name.encode() in content for content in saved)
    assert verify(folder).passed
    assert run(load_scenario(folder)).readings == result.readings


def test_a_feeder_takes_its_tables():
    scenario = load_scenario("baran-wu")
    tables = {
        f"feeder.{key}": pd.read_csv(getattr(scenario.feeder, key), comment="#")
        for key in ("file", "lines")
    }
    expected, found = (
        read_feeder(it.feeder)[1] for it in (scenario, load_scenario(scenario, tables))
    )
    assert found["losses_kw"] == expected["losses_kw"]


def test_it_may_stand_deep_in_a_list():
    load = PRICES.rename("load (kW)")
    cast = {"participant": [{"name": "a", "device": [{"kind": "load", "kw": load}]}]}
    device = load_scenario("energy-community", cast).participant[0].device[0]
    assert device.kw == SeriesFile(file=load)


@pytest.mark.usefixtures("inline")
def test_a_sweep_resumes_and_wants_a_list(tmp_path):
    frame = PRICES.to_frame("price (CNY/kWh)")
    vary, fixed = {"market.price.offset": [0.01]}, {"market.price": frame}
    first = sweep("xiong2022", vary, tmp_path, overrides=fixed)
    assert sweep("xiong2022", vary, tmp_path, overrides=fixed).equals(first)
    with pytest.raises(InputError, match="cannot be resumed"):
        sweep("xiong2022", vary, tmp_path, overrides={"market.price": frame * 1.01})
    with pytest.raises(InputError, match="Put it in a list"):
        sweep("xiong2022", {"market.price": frame})

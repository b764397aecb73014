"""The promise, the tests of a tariff, its wording, and the certificate."""

import datetime as dt

import numpy as np
import pytest

from gridgames.environment import InputError
from gridgames.experiments import draw_figures, load_run, run, save_run, verify
from gridgames.experiments.scenarios.bundled import FOLDER
from gridgames.mechanisms import GameModel
from gridgames.mechanisms.time_of_use.bills import Bills
from support import price_lists as by_hand
from support.price_lists import Stay, garage, small_game

DEAR_MORNING = [0.5] * 12 + [0.1] * 12
EVERY_MORNING = [Stay(24 * day + 10, 24 * day + 14, 5, 5) for day in range(9)]
TESTED = {"mechanism.hold_out": True, "tariff.round_to": 0.0001}


@pytest.fixture(scope="module")
def result():
    return run(garage())


@pytest.mark.parametrize(("share", "round_to"), [(0, 0.01), (0, 0.001), (0.5, 0.0001), (1, 0.05)])
def test_the_level_is_the_highest_rounded_one_that_keeps_the_promise(share, round_to):
    result = run(garage({"tariff.drivers_share": share, "tariff.round_to": round_to}))
    metrics, cheapest = result.metrics, result.strategies["hourly_price"].min()
    gain = metrics["flat_bill"] - metrics["ev_bill"] - metrics["inconvenience"]
    assert 0 <= gain - share * metrics["saving"] < round_to * metrics["ev_energy_kwh"]
    assert cheapest / round_to == pytest.approx(round(cheapest / round_to))
    margin = metrics["ev_bill"] - metrics["operator_cost"]
    assert metrics["operator_gain"] == pytest.approx(
        margin - metrics["flat_bill"] + metrics["flat_cost"]
    )


def test_rounding_that_costs_more_than_the_saving_is_said_first_and_auto_avoids_it(tmp_path):
    stays = [Stay(10, 14, 5, 5), Stay(2, 3, 400, 400)]
    coarse, auto = (
        run(small_game(tmp_path, stays, DEAR_MORNING, {"tariff.flat": 0.308} | changes))
        for changes in ({}, {"tariff.round_to": "auto"})
    )
    assert coarse.metrics["operator_gain"] < 0 < auto.metrics["operator_gain"]
    assert next(iter(coarse.headline)) == "Rounding"
    assert "`tariff.round_to = 0.001`" in coarse.headline["Who gets it"]
    assert next(iter(auto.headline)) == "Price list"


def test_the_held_out_days_score_a_tariff_that_has_not_seen_them(tmp_path):
    rng = np.random.default_rng(4)
    stays = by_hand.random_stays(rng, 30, days=9)
    market = np.resize(DEAR_MORNING, 216) + rng.uniform(0, 0.2, 216)
    early, late = ([s for s in stays if (s.arrival_h < 144) == first] for first in (True, False))
    assert any(stay.departure_h > 144 for stay in early)

    def saving(price, counted, on_meter, hours):
        price = np.resize(price, 216)
        before = sum(by_hand.on_arrival_kwh(stay, 216) for stay in on_meter)
        after = sum(by_hand.expected_kwh(stay, price)[0] for stay in on_meter)
        peaks = by_hand.demand_charge(before, 20, hours) - by_hand.demand_charge(after, 20, hours)
        return by_hand.saving_of(counted, market, price) + peaks

    changes = {"market.monthly_charge_per_kw": 20, "tariff.shortest_h": 11, "tariff.step": 0.06}
    result = run(small_game(tmp_path, stays, market, TESTED | changes))
    best = max(by_hand.tariffs(2, 11, 0.06, 1), key=lambda p: saving(p, early, early, range(144)))
    expected = saving(best, late, stays, range(144, 216))
    assert result.metrics["held_out_saving"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("market", "first_line"),
    [
        (DEAR_MORNING * 9, "Price list"),
        (DEAR_MORNING * 6 + DEAR_MORNING[::-1] * 3, "Do not publish yet"),
        ([0.1] * 144 + DEAR_MORNING * 3, "Not confirmed"),
        (DEAR_MORNING * 6 + ([0.14] * 12 + [0.1] * 12) * 3, "Not confirmed"),
        (DEAR_MORNING[::-1] * 9, "Flat is best"),
    ],
)
def test_the_first_line(tmp_path, market, first_line):
    result = run(small_game(tmp_path, EVERY_MORNING, market, TESTED))
    assert next(iter(result.headline)) == first_line


def test_a_saving_from_fast_chargers_or_of_next_to_nothing_is_doubted(tmp_path):
    fast = run(small_game(tmp_path, [Stay(11.5, 12.5, 20, 50)], DEAR_MORNING))
    assert "100% of the energy that moves" in fast.headline["Doubtful"]
    small = run(small_game(tmp_path, [Stay(10, 14, 1, 5), Stay(0, 9, 900, 100)], DEAR_MORNING))
    assert list(small.headline)[:2] == ["Rounding", "Hardly worth it"]


def test_half_and_twice_the_response_score_the_same_tariff(tmp_path):
    rng = np.random.default_rng(1)
    stays, market = by_hand.random_stays(rng, 20, days=3), np.resize(DEAR_MORNING, 72) / 8
    result = run(small_game(tmp_path, stays, market, {"market.monthly_charge_per_kw": 5}))
    price = result.strategies["hourly_price"]
    assert np.ptp(price)
    for name, full_shift_at in (("half", 0.12), ("twice", 0.03)):
        expected = by_hand.saving_of(stays, market, price, 5, full_shift_at=full_shift_at)
        assert result.metrics[f"{name}_response_saving"] == pytest.approx(expected)


def test_at_another_response_the_operators_part_is_that_of_the_published_prices(result):
    bands = [
        {"hours": f"{b.start}-{b.end}", "price": b.price}
        for b in result.tables["tariff"].itertuples()
    ]
    slower = run(garage({"tariff.existing.band": bands, "drivers.full_shift_at": 0.12})).metrics
    kept = slower["existing_operator_gain"] / slower["months"]
    by_factor = result.tables["response"].set_index("factor")
    assert by_factor.loc[0.5, "operator_gain_per_month"] == pytest.approx(kept)
    assert result.headline["Half the response"].endswith(f"you keep {kept:.0f} EUR a month")
    assert by_factor.loc[0, "saving_per_month"] == 0


def test_a_price_in_cents_is_questioned():
    assert any("in cents" in text for text in run(garage({"tariff.flat": 25})).warnings)


def test_where_flat_is_best_the_bands_are_sought_again_for_another_response(tmp_path):
    """A step of 0.06 costs those who move 0.03 a kWh, but keener ones only 0.015."""
    market = [0.12] * 12 + [0.1] * 12
    result = run(small_game(tmp_path, EVERY_MORNING[:1], market, {"tariff.step": 0.06}))
    assert (result.metrics["saving"], result.metrics["half_response_saving"]) == (0, 0)
    assert result.metrics["twice_response_saving"] == pytest.approx(0.8 * 5 * (0.02 - 0.015))


def test_the_answer_comes_in_a_managers_order(result):
    assert list(result.headline)[:5] == [
        "Price list",
        "Saving",
        "Peak",
        "Typical driver",
        "Worst-off driver",
    ]
    drivers = result.tables["drivers"]
    assert drivers["bill"].sum() == pytest.approx(result.metrics["ev_bill"])
    worst = drivers.loc[(drivers["bill"] - drivers["flat_bill"]).idxmax()]
    assert f"pays {worst['bill'] * 29 / 28:.2f} EUR a month" in result.headline["Worst-off driver"]


def test_the_typical_driver_is_in_the_middle_by_energy_and_by_the_change_in_price():
    energy_kwh = np.array([1.0, 10, 10, 10, 10, 10, 900, 1000])
    change = np.array([0.9, 0.3, -0.1, 0.1, 0.0, 0.2, -0.5, 0.01])
    bills = Bills(list("abcdefgh"), energy_kwh, energy_kwh, energy_kwh * (1 + change), energy_kwh)
    assert (bills.names[bills.typical], bills.names[bills.worst_off]) == ("d", "h")


def test_stays_of_unknown_users_are_no_one_driver(tmp_path):
    log = tmp_path / "log.csv"
    text = (FOLDER / "garage-sessions.csv").read_text()
    log.write_text(text.replace("flat 1,", "NA,").replace("flat 2,", ","))
    assert len(run(garage({"fleet.file": str(log)})).tables["drivers"]) == 10


def test_a_log_without_drivers_speaks_of_stays():
    result = run(garage({"fleet.driver_column": 0}))
    assert "drivers" not in result.tables
    assert "of 136 stays would pay more" in result.headline["Worst-off stay"]


def test_the_figures_show_the_rebound(result):
    day = result.tables["mean_day"]
    start = day[day["band"] == "cheap"].iloc[0]
    assert start["ev_mean_kw"] > 5 * start["flat_mean_kw"]
    figures = draw_figures(result)
    assert list(figures)[:3] == ["bands", "peaks", "response"]
    drawn = figures["bands"].axes[1].lines[0].get_ydata()
    assert drawn[:-1] == pytest.approx(day["ev_mean_kw"].to_numpy())
    assert result.tables["days"]["ev_peak_kw"].max() == result.metrics["peak_kw"]


def test_the_agents_exchange_needs_tariffs_and_loads(result):
    log = result.messages
    last = log[log["round"] == 2].set_index("topic")["values"]
    assert set(log[log["round"] == 1]["topic"]) >= {"need", "tariff", "load"}
    assert last["tariff"] == pytest.approx(result.series["price"].to_numpy())
    assert last["load"] == pytest.approx(result.series["ev_kw"].to_numpy())


def test_the_certificate_refutes_worse_play(result):
    model, price = GameModel(garage()), result.strategies["hourly_price"]
    on_arrival_kw = model.mechanism.drivers.plugged.on_arrival_kw

    def certificate(**changes):
        return model.certify({**result.strategies, **changes})

    def failed(**changes):
        return [check.name for check in certificate(**changes).failed_checks]

    flat = certificate(hourly_price=np.full(24, 0.25), charging_kw=on_arrival_kw)
    assert (flat.worst_agent, flat.max_regret) == ("operator", pytest.approx(1))
    unmoved = certificate(charging_kw=on_arrival_kw).regrets
    assert max(row.relative_regret for row in unmoved if row.kind == "driver") > 0.03
    assert failed(hourly_price=price + 0.001) == ["the drivers together are no worse off"]
    assert "the price list keeps its rules" in failed(hourly_price=price - 0.01 * np.eye(24)[12])
    assert "each stay takes its energy" in failed(charging_kw=0.99 * on_arrival_kw)
    assert "each stay keeps to its power and its time" in failed(charging_kw=1.01 * on_arrival_kw)
    model.release()


def test_a_saved_run_opens_and_its_export_is_verified(result, tmp_path):
    folder = save_run(result, tmp_path / "run", report=False)
    assert load_run(folder).documents == result.documents
    assert verify(folder).problems == ()
    export = folder / "tariff.ocpi.json"
    export.write_text(export.read_text().replace("0.219", "0.229"))
    problems = " ".join(verify(folder).problems)
    assert "is 0.229, but recomputing gives 0.219" in problems
    assert "tariff.ocpi.json was changed" in problems


@pytest.mark.parametrize(
    ("rule", "peak_kw", "warning"),
    [("share", 30, "A peak of 30.0 kW"), ("auto", 5, "3 stays began before"), ("leave-out", 5, "")],
)
def test_stays_from_before_the_period_can_make_a_false_peak(tmp_path, rule, peak_kw, warning):
    stays = [Stay(-10, 10, 40, 10)] * 3 + EVERY_MORNING[:1]
    result = run(small_game(tmp_path, stays, DEAR_MORNING, {"fleet.carried_over": rule}))
    assert result.metrics["flat_peak_kw"] == pytest.approx(peak_kw)
    said = [text for text in result.warnings if "before the period" in text]
    assert [text[: len(warning)] for text in said] == [warning] * bool(warning)


@pytest.mark.parametrize(
    ("day", "hours"), [(dt.date(2023, 3, 25), 47), (dt.date(2023, 10, 28), 49)]
)
def test_bands_follow_the_local_clock_when_it_changes(tmp_path, day, hours):
    changes = {"time": {"day": day, "days": 2, "zone": "Europe/Oslo"}}
    changes["market.price"] = {"daily": DEAR_MORNING}
    scenario = small_game(tmp_path, [], DEAR_MORNING, changes)
    by_hand.write_log(scenario.fleet.file, EVERY_MORNING[:2], dt.datetime.combine(day, dt.time()))
    result = run(scenario)
    moved_to = result.series.index[result.series["ev_kw"] > result.series["flat_ev_kw"] + 1e-9]
    assert (len(result.series), [label[11:16] for label in moved_to]) == (hours, ["12:00"] * 2)
    assert result.metrics["months"] == pytest.approx(2 / 31)


def test_a_period_too_short_for_the_test_says_so(tmp_path):
    result = run(small_game(tmp_path, EVERY_MORNING[:2], DEAR_MORNING * 2, TESTED))
    assert np.isnan(result.metrics["held_out_saving"])
    assert any("too short to hold days out" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"time": {"days": 3}}, "time.day: .*no typical day"),
        ({"time.slot_minutes": 90}, "bands start on the hour"),
        ({"time.starts_at": "00:30"}, "some slots lie across one"),
        ({"tariff.bands": 4}, "tariff.bands"),
        ({"tariff.bands": 3, "tariff.step": 0.0001}, "Use a step of 0.0006 or more"),
        ({"ocpi.party_id": "ABCD"}, "ocpi.party_id: .*three letters or digits"),
    ],
)
def test_bad_settings_name_their_remedy(changes, message):
    with pytest.raises(InputError, match=message):
        run(garage(changes))


@pytest.mark.parametrize(("responsive", "loses"), [(0.5, False), (1, True)])
def test_a_tariff_that_loses_at_another_response_is_called_fragile(responsive, loses):
    changes = {"market.monthly_charge_per_kw": 30, "drivers.responsive": responsive}
    result = run(garage(changes))
    others = [result.headline[f"{how} the response"] for how in ("Half", "Twice")]
    assert any(it.startswith("it loses") for it in others) == loses
    assert next(iter(result.headline)) == ("Fragile" if loses else "Price list")

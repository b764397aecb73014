from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.agents.microgrids.beliefs import Types, sobol_points
from gridgames.agents.microgrids.order_book import BookReader
from gridgames.agents.microgrids.scheduler import Scheduler
from gridgames.agents.microgrids.traders import Buyer, Satisfaction, Seller
from gridgames.experiments import run
from gridgames.mechanisms import GameModel
from gridgames.mechanisms.microgrid_trading.regrets import BATCHES, margin
from support.microgrids import FORCED_EV, book_of, community, expected_payoff


def random_market(seed, **keys):
    rng = np.random.default_rng(seed)
    microgrids = [
        {
            "load_kw": rng.uniform(0, 6, 4).tolist(),
            "wind_kw": rng.uniform(0, 9, 4).tolist(),
            "evs": FORCED_EV | {"count": int(rng.integers(3)), "trip_probability": rng.random()},
        }
        for _ in range(rng.integers(2, 6))
    ]
    return community(microgrids, rng.uniform(0.4, 1, 4).tolist(), rng.uniform(0.02, 0.2), **keys)


@settings(max_examples=10)
@given(st.integers(0, 999), st.sampled_from([1, 3, 200]))
def test_a_grid_search_finds_the_certificate_s_regrets_and_no_more(seed, rounds):
    scenario = random_market(seed, mechanism__max_rounds=rounds, mechanism__start=seed % 2)
    model = GameModel(scenario)
    model.run_model()
    result, microgrids = model.result(), model.mechanism.microgrids
    plans, bid, share = (result.strategies[name] for name in ("plan_kwh", "bid", "offered_share"))
    chance, need, surplus = types = Types.stack([m.types(plans[m.seat]) for m in microgrids])
    found = np.zeros(len(microgrids))
    for at, prices in enumerate(result.series.itertuples()):
        own = {"chance": chance, "need": need, "surplus": surplus, "bid": bid, "share": share}
        slot = SimpleNamespace(
            retail=prices.retail_price,
            feed_in=prices.feed_in_price,
            **{name: part[:, at] for name, part in own.items()},
        )
        for seat in range(len(microgrids)):
            for buys, played, grid, odds in (
                (True, slot.bid, np.linspace(slot.feed_in, slot.retail, 4000), slot.chance),
                (False, slot.share, np.linspace(0, 1, 4000), 1 - slot.chance),
            ):
                choices = np.append(played[seat], grid)
                payoffs = expected_payoff(seat, buys, choices, slot, scenario.satisfaction)
                gain = payoffs.max() - payoffs[0]
                found[seat] += 6 * odds[seat] * gain
                stake = max(abs(payoffs[0]), 0.05 * slot.retail * max(need.max(), surplus.max()))
                assert gain / stake <= prices.slot_regret + 1e-6
    book = BookReader(model.mechanism.grid, None, 32).read(types, bid, share * surplus)
    of_plans = [m.prospects(book, plans[m.seat], m.strategy).planning_regret for m in microgrids]
    reported = np.subtract([row.regret for row in result.certificate.regrets], of_plans)
    assert (found <= reported + 1e-5).all()
    assert reported == pytest.approx(found, abs=0.03)


def test_one_small_slot_out_of_equilibrium_fails_the_certificate():
    loads = {"load_kw": [1000, 1000, 1000, 1]}
    scenario = community([{"wind_kw": [500, 500, 500, 0.5]}, loads, loads])
    strategies = {name: part.copy() for name, part in run(scenario).strategies.items()}
    strategies["bid"][1, 3] = 0.9
    certificate = GameModel(scenario).certify(strategies)
    assert certificate.max_regret > 1
    assert all(row.regret < 0.01 * abs(row.payoff) for row in certificate.regrets)


@pytest.fixture(scope="module")
def stored():
    battery = {"capacity_kwh": 60, "power_kw": 8}
    microgrids = [{"load_kw": 10, "battery": battery, "evs": FORCED_EV}, {"wind_kw": 3}]
    scenario = community(microgrids, retail=[0.2, 0.2, 1, 0.2])
    return GameModel(scenario), run(scenario).strategies


@pytest.mark.parametrize(
    ("name", "place", "value", "check"),
    [
        ("bid", (0, 0), 0.21, "bids lie between the grid's prices"),
        ("offered_share", (1, 0), 1.2, "offers lie within the surplus"),
        ("plan_kwh", (0, 0, 1), 70, "plans: state of charge"),
        ("plan_kwh", (0, 0, 0), 0, "plans: charging power"),
        ("static_plan_kwh", (0, 0), 30, "static plans are the cheapest"),
    ],
)
def test_a_broken_rule_fails_its_check(stored, name, place, value, check):
    model, strategies = stored
    assert model.certify(strategies).holds
    changed = strategies[name].copy()
    changed[place] = value
    failed = model.certify({**strategies, name: changed}).failed_checks
    assert check in [each.name for each in failed]


def test_an_idle_battery_has_the_regret_of_the_arbitrage_it_misses():
    battery = {"capacity_kwh": 60, "power_kw": 50, "initial_kwh": 0}
    scenario = community([{"load_kw": 20, "battery": battery}], retail=[0.2, 0.2, 1, 0.2])
    strategies = dict(run(scenario).strategies)
    certificate = GameModel(scenario).certify(strategies | {"plan_kwh": np.zeros((1, 2, 4))})
    assert certificate.regrets[0].regret == pytest.approx(60 * 0.95 - 0.2 * 60 / 0.95)
    assert any("price taker" in note for note in certificate.notes)


def test_at_ten_microgrids_samples_agree_with_all_profiles_within_their_margins():
    errors, margins, payoffs = [], [], []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        chance, bids, shares = rng.uniform(0.1, 0.9, (3, 10))
        need, surplus = rng.uniform(10, 100, (2, 10))
        market = chance, need, surplus, bids, shares * surplus
        exact, sampled = book_of(*market), book_of(*market, sobol_points(10, 32, BATCHES, rng))
        assert (len(exact.profiles.slot), len(sampled.profiles.slot)) == (1024, 256)
        for seat in range(10):
            for truth, trader, choice in (
                (Buyer(exact, seat), Buyer(sampled, seat), bids[[seat]]),
                (*(Seller(b, seat, Satisfaction()) for b in (exact, sampled)), shares[[seat]]),
            ):
                payoffs.append(truth.payoff(choice))
                errors.append(abs(trader.payoff(choice) - payoffs[-1]))
                margins.append(margin(trader, trader.payoffs(choice)))
    misses = np.array(errors) / margins
    assert (misses <= 1).mean() >= 0.9
    assert 0.15 < np.median(misses) < 0.5  # 0.3 for a margin that is neither slack nor tight
    assert np.median(np.divide(margins, payoffs)) < 0.05


def test_a_sampled_certificate_says_so_and_agrees_with_the_full_one():
    homes = [
        {"wind_kw": 1 + number / 4, "evs": FORCED_EV | {"trip_probability": 0.3 + number / 20}}
        for number in range(10)
    ]
    result = run(community(homes, mechanism__profiles=256))
    full = GameModel(community(homes, mechanism__profiles=1024)).certify(result.strategies)
    assert result.status == "equilibrium"
    assert not any("fresh sample" in note for note in full.notes)
    assert "fresh sample" in result.certificate.notes[-1]
    assert 0 < result.metrics["sampling_error"] < 0.01
    assert abs(result.certificate.max_regret - full.max_regret) <= result.metrics["sampling_error"]


@pytest.mark.parametrize("information", ["bayesian", "static"])
def test_a_scheduler_that_misses_the_best_plan_fails_the_certificate(information, monkeypatch):
    def half_blind(self, cost, *rules):
        return solve(self, np.abs(cost), *rules)

    solve = Scheduler._solve
    monkeypatch.setattr(Scheduler, "_solve", half_blind)
    homes = [{"load_kw": 20, "battery": {"capacity_kwh": 60, "power_kw": 8}}]
    result = run(community(homes, [0.2, 0.2, 1, 0.2], mechanism__information=information))
    assert result.certificate.max_regret < 1e-6
    (failed,) = result.certificate.failed_checks
    assert failed.name == "each best plan meets its dual bound"


@pytest.mark.parametrize("trader", [Buyer, Seller])
def test_a_best_response_that_is_not_the_best_fails_the_certificate(trader, monkeypatch):
    choose = trader.choice_at
    monkeypatch.setattr(trader, "choice_at", lambda self, points: 0.9 * choose(self, points))
    homes = [{"wind_kw": 5}, {"load_kw": 10}, {"load_kw": 10}]
    failed = run(community(homes, mechanism__max_rounds=20)).certificate.failed_checks
    assert "no nearby bid or offer beats a best response" in [check.name for check in failed]

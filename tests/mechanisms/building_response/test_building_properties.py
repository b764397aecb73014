"""What holds in every building, recomputed from the results alone."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.environment.sites.building import Schedule
from gridgames.experiments import load_scenario
from gridgames.mechanisms import GameModel
from support.buildings import LOGARITHMIC, run_bundled

TINY = 1e-6
SOURCES = "tenant", "cooling", "ev"


@st.composite
def buildings(draw):
    def one_of(*choices):
        return draw(st.sampled_from(choices))

    seed = draw(st.integers(0, 10**6))
    events = [
        {"hours": hours, "price": one_of(1.5, 0.3, 8), "cap_kw": one_of(1e6, 3, 60)}
        | {"kind": one_of("peak-shaving", "valley-filling")}
        for hours in ["11:00-14:00", "22:00-02:00"][: one_of(2, 1, 0)]
    ]
    return one_of({}, LOGARITHMIC, {"tenants.ideal_kw": {"low": 0, "high": 0.3}}) | {
        "seed": seed,
        "time.slot_minutes": 60,
        "mechanism.solver": one_of("iterative", "exact"),
        "mechanism.rule": one_of("damped", "adaptive"),
        "mechanism.start": one_of(0, 1),
        "market.price": np.random.default_rng(seed).uniform(one_of(0.2, -0.2), 1.4, 24),
        "tariff": one_of(
            {"price": 0.7, "floor": 0.3, "cap": 2.1},
            {"price": 0.7, "cap": 2.1, "time_of_use_payer": "tenants"},
        ),
        "v2g.partial_slots": one_of(True, False),
        "event": events,
        "tenants.count": one_of(20, 1, 100),
        "tenants.adjustable_share": one_of(0.3, 1, {"low": 0, "high": 1}),
        "public.pv_peak_kw": one_of(0, 150, 900),
        "fleet.sample.0.count": one_of(8, 1),
        "v2g.subsidy": one_of(0.4, 0, 1),
    }


@settings(max_examples=20)
@given(buildings())
def test_nobody_loses_and_comfort_holds(changes):
    result = run_bundled(changes)
    series, evs = result.series, result.tables["evs"]
    assert result.status == "equilibrium"
    assert result.metrics["supplier_gain"] >= -TINY
    assert result.tables["tenants"]["gain"].min() >= -TINY

    after, before = result.arrays["ev_kw"], series["baseline_ev_kw"].sum()
    fed_kwh, drawn_kwh = np.maximum(-after, 0).sum(axis=1), np.maximum(after, 0).sum(axis=1)
    gained_kwh = 0.95 * drawn_kwh - fed_kwh / 0.95
    assert gained_kwh.sum() == pytest.approx(0.95 * before)
    assert (evs["arrival_soc"] + gained_kwh / evs["capacity_kwh"]).min() >= 0.9 - TINY
    wear = result.draws["v2g.wear_per_kwh"] * 2 * fed_kwh / 0.95
    losses = 0.7 * (drawn_kwh - fed_kwh - gained_kwh / 0.95)
    gain = changes["v2g.subsidy"] * fed_kwh - wear - losses
    assert gain.min() >= -TINY
    assert evs["gain"].tolist() == pytest.approx(gain, abs=TINY)

    assert series["indoor_c"].between(25 - TINY, 27 + TINY).all()
    assert series["indoor_c"].iloc[-1] <= series["baseline_indoor_c"].iloc[-1] + TINY


@settings(max_examples=20)
@given(buildings())
def test_no_kwh_is_paid_twice(changes):
    result = run_bundled(changes)
    series, metrics = result.series, result.metrics
    fall_kw = sum(series[f"baseline_{use}_kw"] - series[f"{use}_kw"] for use in SOURCES).to_numpy()
    due = 0.0
    for event, slots in zip(changes["event"], ([11, 12, 13], [22, 23, 0, 1]), strict=False):
        response_kw = fall_kw[slots] * (1 if event["kind"] == "peak-shaving" else -1)
        due += event["price"] * np.minimum(response_kw, event["cap_kw"]).sum()
    books = result.tables["books"].set_index("item")["with_scheme"]
    assert books["response revenue"] == pytest.approx(due, abs=TINY)
    parts_kwh = sum(metrics[f"{source}_response_kwh"] for source in SOURCES)
    assert parts_kwh == pytest.approx(metrics["response_kwh"], abs=TINY)


@settings(max_examples=20)
@given(buildings())
def test_adding_storage_never_lowers_profit(changes):
    result = run_bundled(changes | {"mechanism.solver": "exact"})
    nothing, tenants, cooling, evs, both = result.tables["schemes"]["profit"]
    assert nothing <= tenants + TINY
    assert tenants <= min(cooling, evs) + TINY
    assert max(cooling, evs) <= both + TINY
    assert result.metrics["supplier_gain"] == pytest.approx(both - nothing, rel=1e-3)


@settings(max_examples=10)
@given(buildings(), st.sampled_from([1, 200]))
def test_random_incentives_and_cuts_never_beat_the_certificate(changes, max_rounds):
    model = GameModel(load_scenario("huang2024", changes | {"mechanism.max_rounds": max_rounds}))
    model.run_model()
    result, rng = model.result(), np.random.default_rng(changes["seed"])
    at = model.mechanism._profile(result.strategies)
    building, preferences = at.building, at.tenants.preferences
    supplier, *others = result.certificate.regrets
    most = np.array([row.payoff + row.regret for row in others if row.party == at.tenants.name])
    lowest = np.maximum(building.least_incentive, -3)
    for step in np.geomspace(1e-3, 1, 40):
        aim = rng.uniform(lowest, np.minimum(building.most_incentive, 3))
        incentive = at.incentive + step * (aim - at.incentive)
        # The storage's limits are convex, so any blend with its baseline keeps them.
        share = step * rng.random()
        pairs = zip(at.schedule, building.baseline, strict=True)
        schedule = Schedule(*(kw + share * (idle_kw - kw) for kw, idle_kw in pairs))
        cut_kw = preferences.answer_kw(incentive)
        moved = replace(at, incentive=incentive, tenant_cut_kw=cut_kw, schedule=schedule)
        gain = moved.books.profit - at.baseline_profit
        assert gain <= supplier.payoff + supplier.regret + 1e-4

        aim_kw = rng.random(cut_kw.shape) * preferences.limit_kw
        cut_kw = at.tenant_cut_kw + step * (aim_kw - at.tenant_cut_kw)
        assert (at.tenants.gain(at.incentive, cut_kw) <= most + TINY).all()

"""Who pays the time-of-use price, and what the length of the slots changes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from gridgames.environment import InputError
from gridgames.experiments import load_scenario, run
from gridgames.mechanisms import GameModel
from support.buildings import evs, run_bare, run_bundled

EXACT = {"mechanism.solver": "exact"}
TENANTS_PAY = {"tariff.time_of_use_payer": "tenants"}


def test_a_scenario_without_the_keys_keeps_its_result():
    table = load_scenario("huang2024", EXACT).model_dump(exclude_unset=True)
    del table["tariff"]["time_of_use_payer"], table["v2g"]["partial_slots"]
    metrics = run(load_scenario(table)).metrics
    assert metrics["baseline_profit"] == pytest.approx(-2131.37, abs=0.01)
    assert metrics["supplier_gain"] == pytest.approx(1220.38, abs=0.01)


def test_where_tenants_pay_by_time_of_use_the_supplier_is_in_business():
    metrics = run_bundled(EXACT | {"v2g.partial_slots": False}).metrics
    assert metrics["baseline_profit"] == pytest.approx(530, abs=0.5)


def test_the_margin_is_the_event_price_plus_the_flat_price_minus_the_tenants():
    price = [0.7] * 12 + [1.1] + [0.7] * 11
    result = run_bare(TENANTS_PAY | {"market.price": price})
    assert result.series["incentive"]["12:00"] == pytest.approx((1 + 0.7 - 1.1) / 2)
    assert result.metrics["baseline_profit"] == pytest.approx(30 * (1.1 - 0.7))


def test_an_ev_pays_for_charging_on_arrival_wherever_it_is_moved_to():
    price = [0.7] * 12 + [0.4] + [1.2] * 11
    result = run_bare(TENANTS_PAY | {"market.price": price, "fleet": evs("12:00-18:00", 7)})
    assert result.series["ev_kw"]["12:00"] == pytest.approx(0)
    assert result.tables["evs"]["bill"].tolist() == pytest.approx([7 * 0.4])
    assert result.status == "equilibrium"


def test_a_floor_above_the_tenants_price_names_that_price():
    with pytest.raises(InputError, match=r"tariff.floor.*time-of-use price.*Keep market.price"):
        run_bundled({"tariff.floor": 0.5})


def test_an_ev_charges_from_the_minute_that_it_comes():
    stay = {"fleet": evs("22:45-01:30", 10, power_kw=8), "v2g": {"partial_slots": True}}
    drawn_kw = run_bare(stay).series["baseline_ev_kw"]
    assert drawn_kw[drawn_kw > 0].to_dict() == pytest.approx({"22:00": 2, "23:00": 8})


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from(["supplier", "tenants"]))
def test_the_gain_from_evs_does_not_depend_on_the_slots(seed, payer):
    changes = EXACT | {"seed": seed, "tariff.time_of_use_payer": payer, "cooling": None}
    changes |= {"fleet.sample.0.count": 6, "tenants.count": 40, "public.pv_peak_kw": 0}
    # No stay is so long that it touches every hour.
    changes |= {"fleet.sample.0.arrival_h": {"low": 6, "high": 12.5}}
    changes |= {"fleet.sample.0.departure_h": {"low": 12.6, "high": 20}}
    fine, coarse = (run_bundled(changes | {"time.slot_minutes": m}).metrics for m in (15, 60))
    for name in ("baseline_profit", "supplier_gain"):
        assert fine[name] == pytest.approx(coarse[name], rel=1e-6)


def test_the_rest_is_what_chillers_gain_by_changing_their_power_within_the_hour():
    def game(minutes):
        return GameModel(load_scenario("huang2024", EXACT | {"time.slot_minutes": minutes}))

    def cooling_gain(model):
        model.run_model()
        gain = model.result().tables["schemes"].set_index("scheme")["gain"]
        return gain["tenants + cooling"] - gain["tenants"]

    fine = game(15)
    building = fine.mechanism.supplier.building
    zone, price = building.zone.linear_model(), 0.25 * (0.7 + building.events.price)
    steady = np.eye(95, 192) - np.eye(95, 192, k=1)
    held = linprog(
        np.append(price, np.zeros(96)),
        A_eq=np.vstack([zone.balance.toarray(), steady[np.arange(95) % 4 != 3]]),
        b_eq=np.append(zone.rhs, np.zeros(72)),
        bounds=np.column_stack([zone.lower, zone.upper]),
    )
    hourly = cooling_gain(game(60))
    assert price @ building.zone.baseline_kw - held.fun == pytest.approx(hourly)
    assert cooling_gain(fine) > hourly + 1

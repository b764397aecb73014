"""Buildings small enough to solve by hand."""

import numpy as np
import pytest

from support.buildings import evs, run_bare

SLOPE = 1 / 1.2 + 1 / 1.8 + 1 / 2.4
"""The three tenants' cut per unit of incentive: Σ 1 ÷ 2ω."""
RIGID = {"tenants.adjustable_share": 0}


@pytest.mark.parametrize("minutes", [60, 15])
@pytest.mark.parametrize(
    ("plan_kw", "incentive", "response_kwh", "gain"),
    [(10, 0.5, 0.902778, 0.451389), (1, 0.36, 0.65, 0.416)],
)
def test_one_hour_at_a_margin_of_one(minutes, plan_kw, incentive, response_kwh, gain):
    result = run_bare({"tenants.plan_kw": plan_kw, "time.slot_minutes": minutes})
    posted = result.series["incentive"]
    assert (result.status, result.certificate.scope) == ("equilibrium", "global")
    assert posted["12:00"] == pytest.approx(incentive)
    assert np.count_nonzero(posted) == 60 // minutes
    assert result.metrics["response_kwh"] == pytest.approx(response_kwh, abs=1e-6)
    assert result.metrics["supplier_gain"] == pytest.approx(gain, abs=1e-6)


@pytest.mark.parametrize(("plan_kw", "gain"), [(10, 0.451389), (1, 0.416)])
def test_answers_alone_lead_to_the_same_gain(plan_kw, gain):
    result = run_bare({"tenants.plan_kw": plan_kw, "mechanism.solver": "iterative"})
    assert result.status == "equilibrium"
    assert result.metrics["supplier_gain"] == pytest.approx(gain, rel=0.001)


def test_each_tenant_gains_the_square_of_the_incentive_over_four_omega():
    gains = run_bare().tables["tenants"]["gain"]
    assert gains.tolist() == pytest.approx([0.25 / 2.4, 0.25 / 3.6, 0.25 / 4.8])


def test_the_margin_is_event_price_plus_purchase_price_minus_flat_price():
    result = run_bare({"market.price": 1.2})
    assert result.series["incentive"][["11:00", "12:00"]].tolist() == pytest.approx([0.25, 0.75])
    assert result.metrics["baseline_profit"] == pytest.approx(-0.5 * 30 * 24)


def test_valley_filling_mirrors_peak_shaving():
    result = run_bare({"event.0.kind": "valley-filling"})
    assert result.series["incentive"]["12:00"] == pytest.approx(-0.5)
    assert result.series["load_kw"]["12:00"] == pytest.approx(30.902778)
    assert result.metrics["response_kwh"] == pytest.approx(0.902778)
    assert result.metrics["supplier_gain"] == pytest.approx(0.451389)


@pytest.mark.parametrize(
    ("changes", "incentive"),
    [
        ({"event.0.cap_kw": 0.4}, 0.4 / SLOPE),
        ({"tariff.cap": 0.9}, 0.2),
        ({"tariff.floor": 0.6, "event.0.kind": "valley-filling"}, -0.1),
    ],
)
def test_the_contract_and_the_tariffs_bounds_limit_the_incentive(changes, incentive):
    result = run_bare(changes)
    assert result.series["incentive"]["12:00"] == pytest.approx(incentive)
    gain = (1 - abs(incentive)) * SLOPE * abs(incentive)
    assert result.metrics["supplier_gain"] == pytest.approx(gain)


def test_a_logarithmic_tenant_is_paid_for_its_whole_cut_but_only_the_rest_is_response():
    # x = 0.2 ÷ (1 − r ÷ 2) reaches the limit of 0.4 at r = 1, and the gain rises all the way.
    tenant = {"plan_kw": 1, "adjustable_share": 0.4, "preference": 1, "ideal_kw": 0.2}
    result = run_bare({"tenants": tenant | {"model": "logarithmic"}, "event.0.price": 5})
    assert result.series["incentive"]["12:00"] == pytest.approx(1)
    assert result.metrics["response_kwh"] == pytest.approx(0.2)
    assert result.metrics["supplier_gain"] == pytest.approx(5 * 0.2 - 0.4)


def test_tenants_are_never_fined_for_a_cut_that_they_prefer():
    result = run_bare({"tenants.ideal_kw": 0.5, "event.0.kind": "valley-filling"})
    assert result.series["incentive"].min() == 0
    assert "12:00-13:00" in result.warnings[0]


def test_an_ev_moves_its_charging_out_of_the_event():
    result = run_bare(RIGID | {"fleet": evs("12:00-15:00", 5, count=2)})
    assert result.series["ev_kw"]["12:00":"14:00"].tolist() == pytest.approx([0, 10, 0])
    assert result.metrics["ev_response_kwh"] == pytest.approx(10)
    assert result.metrics["supplier_gain"] == pytest.approx(10)


@pytest.mark.parametrize(("subsidy", "fed_back_kwh"), [(0.28, 0), (0.29, 7), (1.01, 0)])
def test_an_ev_feeds_back_only_if_that_pays_both_sides(subsidy, fed_back_kwh):
    owners_cost = 0.7 * (1 / 0.95**2 - 1) + 0.1 * 2 / 0.95  # 0.286 per kWh fed back
    v2g = {"subsidy": subsidy, "wear_per_kwh": 0.1}
    result = run_bare(RIGID | {"fleet": evs("12:00-16:00", 0), "v2g": v2g})
    assert result.metrics["ev_fed_back_kwh"] == pytest.approx(fed_back_kwh)
    assert result.metrics["ev_gain"] == pytest.approx(fed_back_kwh * (subsidy - owners_cost))
    assert result.metrics["supplier_gain"] == pytest.approx(fed_back_kwh * (1 - subsidy))
    assert result.tables["evs"]["departure_soc"].item() == pytest.approx(0.9)
    assert any("no EV feeds back" in text for text in result.warnings) == (subsidy < owners_cost)


def test_the_zone_spends_its_whole_band_on_an_event():
    cooling = {"power_kw": 200, "conductance_kw_per_c": 20, "capacity_kwh_per_c": 40}
    result = run_bare(RIGID | {"cooling": cooling, "weather": {"outdoor_c": 36}})
    kept = np.exp(-20 / 40)
    settles_at_c = (27 - 25 * kept) / (1 - kept)
    assert result.series["indoor_c"][["11:00", "12:00"]].tolist() == pytest.approx([25, 27])
    assert result.metrics["cooling_response_kwh"] == pytest.approx(20 * (settles_at_c - 26) / 3)
    assert result.series["indoor_c"].iloc[-1] == pytest.approx(26)

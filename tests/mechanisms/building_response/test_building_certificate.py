"""The certificate notices strategies that are poor or impossible."""

from dataclasses import replace

import numpy as np
import pytest

from gridgames.experiments import load_scenario
from gridgames.mechanisms import GameModel
from gridgames.mechanisms.building_response.solvers import proposals
from gridgames.mechanisms.building_response.solvers.arbitrage import cheapest_flows
from support.buildings import LOGARITHMIC, evs, run_bare, run_bundled

ONE_SHORT_STEP = {
    "mechanism.solver": "iterative",
    "mechanism.rule": "simultaneous",
    "mechanism.max_step": 0.25,
    "mechanism.max_rounds": 1,
}
"""Posts half of the best incentive, which earns three quarters of the best gain."""


def test_a_large_profit_does_not_hide_a_poor_gain():
    result = run_bare(ONE_SHORT_STEP | {"public": {"lighting_kw": 1e5}})
    assert (result.status, result.ending.cause) == ("not-converged", "round-limit")
    assert result.certificate.max_regret == pytest.approx(1 / 3)


def test_the_storages_gain_does_not_hide_a_poor_incentive():
    result = run_bare(ONE_SHORT_STEP | {"fleet": evs("12:00-15:00", 7)})
    assert result.metrics["supplier_gain"] == pytest.approx(7 + 0.75 * 0.451389)
    assert result.certificate.max_regret == pytest.approx(1 / 4)


def test_many_logarithmic_tenants_get_a_local_certificate():
    changes = {"tenants.count": 501, "time.slot_minutes": 60, "mechanism.solver": "exact"}
    certificate = run_bundled(LOGARITHMIC | changes).certificate
    assert certificate.scope == "local"
    assert "not convex" in certificate.notes[-1]


@pytest.fixture(scope="module")
def played():
    changes = {"time.slot_minutes": 60, "mechanism.solver": "exact"}
    return GameModel(load_scenario("huang2024", changes)), run_bundled(changes).strategies


def certify_with(played, name, change):
    model, strategies = played
    return model.certify({**strategies, name: change(np.array(strategies[name]))})


def test_a_model_that_never_played_certifies_the_strategies(played):
    assert certify_with(played, "incentive", np.copy).holds


@pytest.mark.parametrize(
    ("name", "change", "check"),
    [
        ("cooling_kw", lambda kw: 0.8 * kw, "comfort band"),
        ("cooling_kw", lambda kw: kw * (np.arange(24) < 23), "no heat debt at the end"),
        ("cooling_kw", lambda kw: kw + 100, "cooling power"),
        ("ev_kw", lambda kw: np.where(kw > 0, 0.99 * kw, kw), "EV state of charge"),
        ("ev_kw", lambda kw: 2 * kw, "EV discharging power"),
        ("ev_kw", lambda kw: kw + 0.1, "no EV is worse off"),
        ("tenant_cut_kw", lambda kw: 3 * kw, "tenants' adjustable share"),
        ("tenant_cut_kw", lambda kw: -kw, "no tenant is worse off"),
        ("incentive", lambda price: price + 2, "incentive within its bounds"),
        ("incentive", lambda price: price / 2, "no payoff exceeds its maximum"),
        ("claim_kw", lambda kw: 1.01 * kw, "each kWh of response is paid once"),
    ],
)
def test_a_broken_rule_fails_its_check(played, name, change, check):
    assert check in [failed.name for failed in certify_with(played, name, change).failed_checks]


def test_a_tenant_that_does_not_answer_has_regret(played):
    certificate = certify_with(
        played, "tenant_cut_kw", lambda kw: kw * (np.arange(100) != 6)[:, None]
    )
    assert certificate.worst_agent == "tenant 7"
    assert not certificate.holds


def test_a_scheduler_that_misses_what_the_evs_could_do_fails_the_certificate(monkeypatch):
    def never_feeding_back(batteries, charge_price, discharge_price):
        held = replace(batteries, max_discharge_kw=0 * batteries.max_discharge_kw)
        return cheapest_flows(held, charge_price, discharge_price)

    monkeypatch.setattr(proposals, "cheapest_flows", never_feeding_back)
    certificate = run_bundled({"time.slot_minutes": 60, "mechanism.solver": "exact"}).certificate
    assert certificate.max_regret < 1e-6
    (failed,) = certificate.failed_checks
    assert failed.name == "the storage's best use meets its dual bound"

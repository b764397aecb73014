"""The supplier, facing tenants and EVs that no formula describes."""

import numpy as np
import pytest

from gridgames.agents import ParkedEV, Supplier, Tenant
from gridgames.environment import InputError
from gridgames.experiments import run
from support.buildings import bare
from support.subclasses import altered, built_in, rows_of, stage

ITERATIVE = {"mechanism.solver": "iterative", "mechanism.tolerance": 1e-5}


def test_the_supplier_learns_a_threshold_from_the_answers():
    """Each cuts 2 kW from an incentive of 0.3 on. A kWh cut earns 1, so the gain is 6 × 0.7."""
    agents = altered(Tenant, change=lambda tenant, usual, incentive: 2.0 * (incentive >= 0.3))
    result = run(bare(ITERATIVE), agents=agents)
    assert result.metrics["supplier_gain"] == pytest.approx(4.2, rel=1e-4)
    assert result.certificate.scope == "local"


def test_a_tenant_that_cuts_half_as_much_forgoes_a_quarter_of_its_gain():
    def half(tenant, usual, incentive):
        return usual / 2 if tenant.name == "tenant 2" else usual

    result = run(bare(ITERATIVE), agents=altered(Tenant, change=half))
    regrets = [row.relative_regret for row in rows_of(result, "tenant")]
    assert regrets == pytest.approx([0, 0.25, 0], abs=1e-9)
    assert result.series["incentive"].iloc[12] == pytest.approx(0.5, abs=0.01)
    assert result.ending.cause == "own-agents"


def test_a_tenants_own_payoff_is_searched():
    """With ω doubled, the cut r ÷ 2ω gains nothing, and r ÷ 4ω would gain r² ÷ 8ω, at r = 0.5."""

    def touchier(tenant, usual, incentive, cut_kw):
        return usual - tenant.preferences.discomfort(cut_kw).sum()

    result = run(bare(), agents=altered(Tenant, "payoff", touchier))
    regrets = [row.regret for row in rows_of(result, "tenant")]
    assert regrets == pytest.approx(0.25 / 8 / np.array([0.6, 0.9, 1.2]), rel=1e-3)


def test_a_supplier_that_counts_the_tenants_gain_as_its_own_passes_on_the_whole_reward():
    def generous(supplier, gain, incentive, cut_kw, schedule):
        return gain + incentive @ cut_kw / 2

    result = run(bare(ITERATIVE), agents=altered(Supplier, "payoff", generous))
    assert result.series["incentive"].iloc[12] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("agents", [altered(Tenant), altered(Supplier, "payoff")])
def test_the_exact_solver_names_one_that_can_serve(agents):
    with pytest.raises(InputError, match=r"`exact` assumes .* Use `iterative`"):
        run(bare(), agents=agents)


def test_evs_that_defy_their_requests_do_so_and_are_shown_what_they_lose():
    def defiant(ev, _):
        ev.schedule_kw = ev.on_arrival_kw

    result = run(stage(ParkedEV), agents=altered(ParkedEV, "step", defiant))
    assert result.metrics["ev_response_kwh"] == 0
    lost = sum(row.regret for row in rows_of(result, "ev"))
    assert lost == pytest.approx(built_in(ParkedEV).metrics["ev_gain"], rel=0.05)


def test_a_supplier_that_would_rather_leave_the_evs_alone_is_in_no_equilibrium():
    def wary(supplier, gain, incentive, cut_kw, schedule):
        return gain + 100 * schedule.ev_kw.clip(max=0).sum()

    result = run(stage(Supplier), agents=altered(Supplier, "payoff", wary))
    [supplier] = rows_of(result, "operator")
    assert supplier.payoff < 0 < supplier.payoff + supplier.regret

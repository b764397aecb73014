"""What holds for each exported agent, in its own game."""

import mesa
import numpy as np
import pytest

from gridgames import agents as a
from gridgames.agents.decider import Decider, Mover
from gridgames.environment import InputError
from gridgames.experiments import run, save_run, verify
from gridgames.mechanisms import GameModel
from support.subclasses import STAGES, altered, built_in, stage

every_role = pytest.mark.parametrize("role", STAGES, ids=lambda role: role.__name__)
JUDGED = [role for role in STAGES if role.has_stake]


def at_floor(self, usual):
    return self.limits.floor


def as_planned(self, usual, *heard):
    return self.demand.dissatisfaction.plan_kw


def on_arrival(self, usual, *heard):
    return self.on_arrival_kw


# How each class departs, and two things that must then be equal.
DEPARTURES = {
    a.SiteOperator: (
        lambda self, usual: np.full(24, self.flat),
        lambda r: (r.series["ev_kw"], r.series["flat_ev_kw"]),
    ),
    a.Driver: (on_arrival, lambda r: (r.series["ev_kw"], built_in(a.Driver).series["flat_ev_kw"])),
    a.Retailer: (
        lambda self, usual: self.rules.most_earning(np.arange(24.0)),
        lambda r: (r.series["price"].iloc[-1], r.series["cap_price"].iloc[-1]),
    ),
    a.EV: (on_arrival, lambda r: (r.series["ev_kw"], built_in(a.EV).series["flat_ev_kw"])),
    a.BookingEV: (
        on_arrival,
        lambda r: (r.series["first_pass_net_load_kw"], r.series["disordered_net_load_kw"]),
    ),
    a.BookingDesk: (
        lambda self, usual, booked_kw: 5 + booked_kw / 100,
        lambda r: (r.series["price"], 5 + r.series["ev_kw"] / 100),
    ),
    a.NetworkOperator: (at_floor, lambda r: (r.series["no_price"].max(), 0.8 * 1.21)),
    a.DGO: (at_floor, lambda r: (r.series["price"], r.series["price_floor"])),
    a.SellersCoalition: (at_floor, lambda r: (r.series["price"], r.series["price_floor"])),
    a.ChargingAgent: (as_planned, lambda r: (r.series["ev_kw"], r.series["planned_ev_kw"])),
    a.BuyersCoalition: (as_planned, lambda r: (r.series["ev_kw"], r.series["planned_ev_kw"])),
    a.Supplier: (lambda self, usual: 0 * usual, lambda r: (r.metrics["tenant_gain"], 0)),
    a.Tenant: (
        lambda self, usual, _: np.minimum(usual / 2, 0.1),
        lambda r: (r.strategies["tenant_cut_kw"].max(), 0.1),
    ),
    a.ParkedEV: (
        lambda *_: (False, False),
        lambda r: (r.series["ev_kw"], r.series["baseline_ev_kw"]),
    ),
    a.Microgrid: (
        lambda self, usual: [usual[0], np.full(24, 0.25)],
        lambda r: (r.strategies["offered_share"].mean(), 0.25),
    ),
    a.Market: (
        lambda self, usual: [usual[0], 0 * usual[1]],
        # A buyer that is shown no offers bids the least that it may.
        lambda r: (np.ptp(r.strategies["bid"], axis=0).max(), 0),
    ),
}


def test_these_are_all_the_exported_agents():
    exported = [getattr(a, name) for name in a.__all__]
    deciders = {cls for cls in exported if isinstance(cls, type) and issubclass(cls, Decider)}
    # Those of the general mechanisms are tested with them.
    general = {a.Participant, a.Seller, a.Operator, a.FeederOperator}
    assert deciders - general == set(STAGES) == set(DEPARTURES)
    assert all(issubclass(role, mesa.Agent) for role in STAGES)


@every_role
def test_what_best_response_says_is_what_happens(role, tmp_path):
    change, sides = DEPARTURES[role]
    agents = altered(role, change=change)
    result = run(stage(role), agents=agents)
    np.testing.assert_allclose(*sides(result), atol=1e-4)
    assert result.metrics != pytest.approx(built_in(role).metrics, nan_ok=True)
    assert not result.certificate.failed_checks
    # Drivers who never move are offered the flat tariff, at which they lose nothing.
    if role.has_stake and role not in (a.Retailer, a.Driver):
        assert result.ending.cause == "own-agents" or role is a.EV
        assert result.certificate.max_regret > 0.01
    folder = save_run(result, tmp_path / "run", report=False)
    assert verify(folder, agents=agents).problems == ()
    assert verify(folder).problems == ()


@every_role
@pytest.mark.parametrize("method", ["best_response", "step"])
def test_asking_each_in_turn_gives_what_the_built_in_path_gives(role, method):
    asked = []
    result = run(
        stage(role), agents=altered(role, method, lambda s, usual, *_: asked.append(s) or usual)
    )
    assert asked
    usual = built_in(role)
    assert result.status == usual.status
    if role is a.ChargingAgent:  # The DGO then searches by trials, and ends a little elsewhere.
        assert result.metrics["dgo_profit"] == pytest.approx(usual.metrics["dgo_profit"], rel=1e-4)
    elif method == "best_response" or not issubclass(role, Mover):
        # A mover with its own step is played on until it rests, and so beyond the usual end.
        for name, strategy in usual.strategies.items():
            np.testing.assert_allclose(result.strategies[name], strategy, atol=1e-9, err_msg=name)


@pytest.mark.parametrize("role", JUDGED, ids=lambda role: role.__name__)
def test_the_certificate_uses_the_payoff_of_a_subclass(role):
    usual = built_in(role)
    model = GameModel(stage(role), agents=altered(role, "payoff", lambda s, paid, *_: paid + 1e6))
    own = {agent.name for agent in model.agents if type(agent).__name__.startswith("My")}
    certificate = model.certify(usual.strategies)
    model.release()
    assert certificate.scope == "local"
    for was, now in zip(usual.certificate.regrets, certificate.regrets, strict=True):
        assert now.payoff - was.payoff == pytest.approx(1e6 * (now.agent in own), abs=1e-3)
    # A constant is no reason to act otherwise, and must hide no regret.
    assert certificate.holds == usual.certificate.holds
    if role is not a.Microgrid:
        assert certificate.max_regret >= 0.8 * usual.certificate.found_regret - 1e-6


@every_role
def test_a_method_patched_onto_the_built_in_class_is_called_too(role, monkeypatch):
    monkeypatch.setattr(role, "best_response", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        run(stage(role))


@every_role
@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda *_: None, "is of type NoneType"),
        (lambda *_: 0.5, r"has the shape \(\)"),
        (lambda self, usual, *_: np.nan * np.array(usual), "holds NaN"),
    ],
)
def test_a_decision_that_cannot_be_played_is_blamed_on_its_class(role, change, fault):
    with pytest.raises(InputError, match=f"My{role.__name__}: the decision of .* {fault}"):
        run(stage(role), agents=altered(role, change=change))

import importlib

import numpy as np
import pytest
from gridgames_cournot import Cournot, Generator

from gridgames import agents as a
from gridgames.environment import InputError
from gridgames.experiments import run
from gridgames.mechanisms import GameModel, register_mechanism
from support.subclasses import altered, built_in, stage


class Forgetful(a.EV):
    def best_response(self):
        return 0


class Weak(a.EV):
    power_kw = 1


class Squatter(a.Retailer):
    def __init__(self, model, plant, rules, tariff):
        super().__init__(model, plant, rules.reachable(), tariff)


@pytest.mark.parametrize(
    ("agents", "message"),
    [
        ([Weak], "not a dictionary"),
        ({"EV": Weak}, "the key 'EV' is not a class"),
        ({a.Retailer: Weak}, "'Weak' is not a subclass of Retailer"),
        (altered(a.Tenant), "has no Tenant to replace. Its agents are EV, Retailer."),
        ({a.EV: Forgetful}, r"Define it as best_response\(self, price\)"),
        ({a.EV: Weak}, "Weak.power_kw: .* Change it in the scenario"),
        (altered(a.EV, "step", lambda ev, _: setattr(ev, "count", 1)), "MyEV.count: it is a fact"),
        (altered(a.EV, "step", lambda ev, _: ev.latest("price")), "topic 'price'.*tariff"),
        ({a.Retailer: Squatter}, "replaces its plant or its rules"),
        (altered(a.Market, "payoff"), "nothing would use its payoff"),
        (altered(a.EV, "payoff", lambda *_: [1, 2]), "MyEV.payoff: .* Return one finite number"),
    ],
)
def test_what_cannot_be_honoured_is_refused(agents, message):
    with pytest.raises(InputError, match=message):
        run(stage(a.EV), agents=agents)


def test_a_plug_in_offers_its_agents_or_refuses_them(cournot):
    idle = altered(Generator, change=lambda self, usual: 0 * usual)
    with pytest.raises(InputError, match=r"model\.agent_classes"):
        run(cournot(), agents=idle)

    class Open(Cournot):
        def __init__(self, model, scenario):
            super().__init__(model, scenario)
            newcomer = model.agent_classes[Generator](model, "newcomer", 0, np.full(24, 100.0))
            model.post.connect(self.market, newcomer)
            newcomer.announce()
            self.generators.append(newcomer)

    register_mechanism("open", Open)
    result = run(cournot({"mechanism.name": "open"}), agents=idle)
    assert result.strategies["output_kw"][-1].max() < 0.1
    assert result.certificate.worst_agent == "newcomer"


def test_a_damped_agent_is_not_held_in_an_equilibrium_that_it_means_to_leave():
    def raised(self, usual):
        return 3 * usual

    slow = stage(a.Supplier, {"mechanism.tolerance": 0.05, "mechanism.damping": 0.05})
    result = run(slow, agents=altered(a.Supplier, change=raised))
    assert result.convergence["max_regret"].min() < 0.05
    assert (result.status, result.ending.best_round) == ("not-converged", len(result.convergence))


def test_under_a_simultaneous_rule_nobody_hears_a_step_of_the_same_round():
    heard = []

    def listening(self, usual):
        heard.append(self.heard("network price")["network operator"].round)
        return usual

    model = GameModel(
        stage(a.DGO, {"mechanism.rule": "simultaneous"}), agents=altered(a.DGO, change=listening)
    )
    model.step()
    model.release()
    assert heard == [0]


def test_a_misspelt_method_gets_a_warning():
    typo = type("Typo", (a.EV,), {"best_responce": lambda self, price: 0 * price})
    assert "Is a method misspelt?" in run(stage(a.EV), agents={a.EV: typo}).warnings[0]


def test_a_microgrids_own_plan_also_holds_in_the_week_without_a_market():
    def resting(self, usual, prices):
        return [np.full(24, usual[0, -1]), usual[1]]

    result = run(stage(a.Microgrid), agents=altered(a.Microgrid, "best_plan", resting))
    assert result.metrics["static_battery_throughput_kwh"] == pytest.approx(0, abs=1e-6)
    assert built_in(a.Microgrid).metrics["static_battery_throughput_kwh"] > 1
    assert not result.certificate.failed_checks


def test_a_baseline_says_that_a_subclass_has_no_say():
    result = run(stage(a.DGO, {"mechanism.case": "day-ahead"}), agents=altered(a.DGO))
    assert any("baseline" in warning and "MyDGO" in warning for warning in result.warnings)


def test_a_class_also_plays_in_the_cases_that_a_coalition_is_compared_with():
    cheap = altered(a.DGO, change=lambda self, usual: self.limits.floor)
    result = run(stage(a.BuyersCoalition), agents=cheap)
    alone = run(stage(a.DGO), agents=cheap).metrics["dgo_profit"]
    assert alone < built_in(a.DGO).metrics["dgo_profit"]
    assert result.tables["shapley"].set_index("member")["alone"]["DGO"] == pytest.approx(alone)
    assert any("plays only in the cases" in warning for warning in result.warnings)


def test_a_microgrid_with_its_own_plan_is_asked_for_it():
    asked = []
    idle = altered(a.Microgrid, "best_plan", lambda self, *_: asked.append(self) or self.plan_kwh)
    result = run(stage(a.Microgrid, {"mechanism.tolerance": 1}), agents=idle)
    assert len(asked) > len(set(asked))
    assert (result.strategies["plan_kwh"] == result.strategies["static_plan_kwh"]).all()


@pytest.mark.parametrize(
    "name",
    ["certificate", "mechanism", "model", "post", "registry", "result", "scenario", "update_rules"],
)
def test_the_published_module_paths_still_import(name):
    core = importlib.import_module(f"gridgames.mechanisms.core.{name}")
    assert importlib.import_module(f"gridgames.mechanisms.{name}") is core

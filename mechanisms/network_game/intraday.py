"""The world on the day, and what each party earns in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridgames.agents.network.charging_agent import Demand
from gridgames.agents.network.dissatisfaction import Dissatisfaction
from gridgames.agents.network.procurement import Procurement
from gridgames.agents.network.trade import FeederBooks, NetworkBooks, Trade
from gridgames.environment.arrays import Floats
from gridgames.environment.assets.feeder import Feeder
from gridgames.environment.errors import InputError
from gridgames.environment.inputs import Inputs
from gridgames.environment.markets.price_limits import PriceLimits
from gridgames.mechanisms.core.audit import Check
from gridgames.mechanisms.network_game.settings import NetworkGameScenario
from gridgames.mechanisms.virtual_price.day_ahead import DayAhead

NO, DGO, CA = "network operator", "DGO", "charging agent"


@dataclass(frozen=True)
class Accounts:
    payoff: dict[str, float]
    """Of each of the three, in currency, before a coalition shares anything out."""
    network_bill: float
    ev_bill: float
    regular_bill: float
    regular_surcharge: float
    """What the regular load pays beyond the reference tariff."""
    dissatisfaction: float
    cut_kwh: float

    @property
    def welfare(self) -> float:
        """What the DGO takes from the regular load by its price is a transfer, and no gain."""
        return sum(self.payoff.values()) - self.regular_surcharge


class Intraday:
    def __init__(self, scenario: NetworkGameScenario, inputs: Inputs) -> None:
        self.scenario, self.hours = scenario, inputs.horizon.slot_hours
        self.day = day = DayAhead(scenario, inputs)
        network, dgo = scenario.network, scenario.dgo
        reference = inputs.series("network.price", network.price, "price", minimum=0)
        self.no_limits = PriceLimits.stated("network", network, reference, inputs)
        self.dgo_limits = PriceLimits.stated("dgo", dgo, day.tariff, inputs)
        self.no_reference = self.no_limits.nearest(reference)
        self.dgo_reference = self.dgo_limits.nearest(day.tariff)
        self.renewable_kw = day.wind.actual_kw + day.pv.actual_kw
        self.feeder = Feeder(
            day.regular_kw - self.renewable_kw,
            network.transformer_kw,
            dgo.curtailment_penalty,
            dgo.shedding_penalty,
        )
        self.network_books = NetworkBooks(network.cost, self.hours)
        captive_kw = day.regular_kw * dgo.prices_regular_load
        self.joint_price = (
            self.dgo_limits.most_earning(captive_kw) if captive_kw.any() else self.dgo_reference
        )
        """The DGO's, where the charging agent is its partner: only a captive load's bill counts."""
        self.feeder_books = FeederBooks(
            self.feeder,
            float(day.tariff @ (day.regular_kw - captive_kw)) * self.hours,
            captive_kw,
            scenario.wind.cost * day.wind.actual_kw + scenario.pv.cost * day.pv.actual_kw,
            self.hours,
        )
        self.at_cost = Procurement.at_cost(self.feeder, network.cost)
        self._require_selling_to_pay()

    def _require_selling_to_pay(self) -> None:
        """Else the operator might price itself out on purpose, which its answer does not cover."""
        cost, limits = self.scenario.network.cost, self.no_limits
        penalty = self.feeder.shedding_penalty
        dearest = cost.per_kwh + cost.quadratic * self.feeder.wanted_kw(
            self.day.flexibility.most_kw
        )
        if ((limits.floor <= penalty) & (penalty < np.minimum(dearest, limits.cap))).any():
            raise InputError(
                "dgo.shedding_penalty",
                f"{penalty:g} is below the network's cost, which reaches {dearest.max():.4g} per "
                "kWh, so the network operator could sell only at a loss",
                "Raise the penalty, or lower network.cost.",
            )

    def demand(self, case: str) -> Demand:
        """Without a day-ahead stage, charging on arrival is the plan."""
        return self._unplanned if case == "disordered" else self._planned

    @cached_property
    def _planned(self) -> Demand:
        return self._demand_around(self.day.first_pass_kw)

    @cached_property
    def _unplanned(self) -> Demand:
        return self._demand_around(self.day.disordered_kw)

    def _demand_around(self, plan_kw: Floats) -> Demand:
        agent, tariff = self.scenario.charging_agent, self.day.tariff
        usual_bill = float(tariff @ plan_kw or tariff.mean() * plan_kw.sum()) * self.hours
        worst = agent.beta * (agent.alpha**agent.chi - 1)
        worth = agent.dissatisfaction_weight / agent.bill_weight * usual_bill / worst
        shape = agent.alpha, agent.beta, agent.chi
        drivers = Dissatisfaction(plan_kw, *shape, worth, self.day.horizon.hours)
        return Demand(self.day.flexibility, drivers)

    def accounts(self, case: str, at: Trade) -> Accounts:
        """Eqs. 12 to 15 and 21 of Lin et al. 2023. The DGO also bills the regular load."""
        fleet, demand, dgo = self.day.fleet, self.demand(case), self.feeder_books
        missing_kwh = float(fleet.count @ fleet.energy_kwh - at.ev_kw.sum() * self.hours)
        cut_kwh = max(0.0, round(missing_kwh, 6)) if case == "cooperative" else 0.0
        payoff = {
            NO: self.network_books.profit(at),
            DGO: dgo.profit(at) - self.scenario.charging_agent.cut_price * cut_kwh,
            CA: demand.payoff(at.dgo_price, at.ev_kw),
        }
        bills = self.network_books.bill(at), dgo.ev_bill(at), dgo.regular_bill(at)
        surcharge = float((at.dgo_price - self.day.tariff) @ dgo.captive_kw) * self.hours
        return Accounts(payoff, *bills, surcharge, demand.dissatisfaction.of(at.ev_kw), cut_kwh)

    def checks(self, at: Trade, schedule_kw: Floats, cut_kwh: float) -> list[Check]:
        day, scale = self.day, float(at.ev_kw.max())
        checks = [
            *day.schedule_checks(schedule_kw, cut_kwh),
            Check.equal(
                "the EVs' schedules add up to the charging load",
                day.fixed_kw + day.fleet.count @ schedule_kw,
                at.ev_kw,
            ),
            Check.within(
                "the purchase is within the shortfall and the transformer's limit",
                at.purchase_kw,
                0,
                self.feeder.wanted_kw(at.ev_kw),
                scale=scale,
            ),
        ]
        sellers = (NO, at.no_price, self.no_limits), (DGO, at.dgo_price, self.dgo_limits)
        for seller, price, limits in sellers:
            checks += [
                Check.within(f"the {seller}'s price is in bounds", price, limits.floor, limits.cap),
                Check.within(f"the {seller}'s mean price is capped", price.mean(), 0, limits.mean),
            ]
        return checks

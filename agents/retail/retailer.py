"""The operator that prices EV charging: a retailer, or a virtual power plant."""

from typing import Protocol

import numpy as np
from scipy import sparse

from gridgames.agents.decider import Mover
from gridgames.agents.messages import Message
from gridgames.agents.party import Arena, Player
from gridgames.agents.strategy_set import StrategySet
from gridgames.environment.arrays import Floats
from gridgames.environment.assets.plant import Dispatch, Plant
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.markets.tariff import TariffRules
from gridgames.environment.names import Numbered


class Planning(Protocol):
    """The optimisation behind the retailer's decisions. It knows only what the retailer heard."""

    def tariff(self) -> Floats | None:
        """The tariff to post next, if it has one."""

    def suggestion_kw(self, price: Floats) -> Floats | None:
        """The schedules that go with this tariff, if it knows them."""


class Retailer(Mover, Player):
    """Posts the charging tariff, in `retail-pricing`.

    Its strategy is the tariff. It knows the EVs only by what they declare and answer.
    """

    kind = "operator"

    def __init__(self, model: Arena, plant: Plant, rules: TariffRules, tariff: Floats) -> None:
        super().__init__(model, "operator")
        self.plant = plant
        """Its market, and its battery, wind and flexible load."""
        self.rules = rules
        """The rules of its tariff: `floor`, `cap`, `mean` and `nearest(price)`."""
        self.strategy = tariff
        self.planner: Planning | None = None

    def best_response(self) -> Floats:
        """Its solver's tariff. Without one, the best if the last schedules did not change."""
        planned = self.planner.tariff() if self.planner else None
        return self._most_earning() if planned is None else planned.copy()

    def payoff(self, price: Floats, load_kw: Floats, dispatch: Dispatch) -> float:
        """Profit = EV bills + sales − purchases − peak charge − wear − cost of shifting load."""
        return float(price @ load_kw) * self.plant.slot_hours - self.plant.cost(dispatch)

    @property
    def strategy_set(self) -> StrategySet:
        return StrategySet.of_prices(self.rules)

    def _most_earning(self) -> Floats:
        load_kw = self.answered_kw()
        dearest, cheapest = (self.rules.most_earning(sign * load_kw) for sign in (1, -1))
        energy_kwh = load_kw * self.plant.slot_hours
        most, least = float(dearest @ energy_kwh), float(cheapest @ energy_kwh)
        if most <= max(self.rules.bill_cap, least):
            return dearest
        share = max(self.rules.bill_cap - least, 0) / (most - least)
        return cheapest + share * (dearest - cheapest)

    def announce(self, suggested_kw: Floats | None = None) -> None:
        """Post the tariff to all who declared. A suggestion has their rows in the same order."""
        if suggested_kw is None and self.planner:
            suggested_kw = self.planner.suggestion_kw(self.strategy)
        first = 0
        for sender, need in self.heard("need").items():
            rows = slice(first, first := first + len(need.values))
            terms = {} if suggested_kw is None else {"suggested_kw": suggested_kw[rows]}
            self.send_price(sender, "tariff", self.strategy, **terms)

    def answered_kw(self) -> Floats:
        """The total of the latest schedules. Before there are any, of charging on arrival."""
        if not (answers := self.heard("schedule").values()):
            fleet = self.declared_fleet()
            return fleet.count @ fleet.on_arrival_kw()
        return np.sum([answer.values.sum(axis=0) for answer in answers], axis=0)

    def declared_fleet(self) -> Fleet:
        return Fleet.joined([self._declared(need) for need in self.heard("need").values()])

    def _declared(self, need: Message) -> Fleet:
        plugged = need.terms["plugged"]
        fixed_kw = sparse.csr_array(plugged.shape)
        if (fixed := self.heard("fixed load").get(need.sender)) and fixed.members is not None:
            rows, slots = np.nonzero(fixed.values)
            entries = fixed.values[rows, slots], (fixed.members[rows], slots)
            fixed_kw = sparse.csr_array(entries, shape=plugged.shape)
        return Fleet(
            slot_hours=self.plant.slot_hours,
            plugged=plugged,
            flexible_kwh=need.values[:, 0],
            power_kw=need.terms["power_kw"],
            fixed_kw=fixed_kw,
            count=need.terms["count"],
            names=Numbered(need.sender, len(plugged)),
            group=np.zeros(len(plugged), dtype=np.int64),
            group_names=[need.sender],
        )

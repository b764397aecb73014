"""The charging agent, which chooses a fleet's load for the drivers."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, fields
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from gridgames.agents.decider import Decider
from gridgames.agents.messages import Message
from gridgames.agents.network.dissatisfaction import BilledCost, Dissatisfaction
from gridgames.agents.network.trade import Trade
from gridgames.agents.party import Arena, Player
from gridgames.environment.arrays import Floats
from gridgames.environment.evs.flexibility import Flexibility, Optimum

MOST_REMEMBERED = 2_000
LEAST_RELIEF = 1e-9
"""As a share of the highest price. Below it the load's answer to a price is as good as a jump."""


@dataclass(frozen=True)
class Demand:
    """How a fleet's load answers prices: what the charging agent knows, and declares."""

    flexibility: Flexibility
    dissatisfaction: Dissatisfaction

    @property
    def slot_hours(self) -> float:
        return self.dissatisfaction.hours / len(self.dissatisfaction.plan_kw)

    def discomfort(self, load_kw: Floats) -> float:
        """Dissatisfaction in currency."""
        return self.dissatisfaction.worth * self.dissatisfaction.of(load_kw)

    def payoff(self, price: Floats, load_kw: Floats) -> float:
        """−(λ1·u1 + λ2·u2) of Lin et al. 2023, eq. 21, scaled so that the bill counts as it is."""
        return -float(price @ load_kw) * self.slot_hours - self.discomfort(load_kw)

    def answer(self, price: Floats, guess: Optimum | None = None, trust: bool = False) -> Optimum:
        return self.flexibility.minimise(BilledCost(price, self.dissatisfaction), guess, trust)

    def load_kw(self, price: Floats) -> Floats:
        """The load of `answer`. A search meets many prices more than once."""
        return self._loads(np.asarray(price, dtype=float).tobytes()).copy()

    @cached_property
    def _loads(self) -> Callable[[bytes], Floats]:
        return lru_cache(MOST_REMEMBERED)(lambda price: self.answer(np.frombuffer(price)).load_kw)

    def steering(self, price: Floats, answer: Optimum, margin: Floats) -> Floats:
        """The gradient of margin · load by the price. Load moves only within its block."""
        load_kw, block = answer
        drivers, free = self.dissatisfaction, self.flexibility.is_free(load_kw)
        relief = np.maximum(drivers.relief(load_kw), LEAST_RELIEF * (price.max() or 1))
        give = free / (drivers.rate_per_kw * relief)
        usual = np.bincount(block, give * margin) / np.maximum(np.bincount(block, give), 1e-300)
        return give * (usual[block] - margin)

    def terms(self) -> dict[str, Any]:
        return asdict(self.flexibility) | asdict(self.dissatisfaction)

    @classmethod
    def declared(cls, message: Message) -> "Demand":
        def stated(form: Any) -> Any:
            return form(*(message.terms[field.name][()] for field in fields(form)))

        return cls(stated(Flexibility), stated(Dissatisfaction))


class ChargingAgent(Decider, Player):
    """Chooses the fleet's load for the drivers, in `network-game`.

    It is the last to move, so it always goes the whole way to its best response.
    """

    kind = "charging-agent"

    def __init__(self, model: Arena, name: str, demand: Demand, seller: str) -> None:
        super().__init__(model, name)
        self.demand, self._seller = demand, seller
        self.strategy = demand.dissatisfaction.plan_kw
        """The fleet's load in each slot."""

    def step(self) -> None:
        price = self.latest("charging price")
        self.strategy = self.checked(self.best_response(price), price.shape).copy()
        self.announce()

    def best_response(self, price: Floats) -> Floats:
        """The fleet's load with the least bill and dissatisfaction together."""
        return self.demand.load_kw(price)

    def payoff(self, trade: Trade) -> float:
        """Minus its bill and the drivers' dissatisfaction, in currency."""
        return self.demand.payoff(trade.dgo_price, trade.ev_kw)

    @property
    def plan_kw(self) -> Floats:
        """The load that the drivers booked on the day before."""
        return self.demand.dissatisfaction.plan_kw.copy()

    def declare(self) -> None:
        """Tell the seller of the plan and of how it would change, in pools that name no EV.

        A subclass with a rule of its own adds that the seller cannot rely on this.
        """
        caveat: dict[str, Any] = {"unreliable": True} if self.overrides.decision else {}
        self.send_quantity(self._seller, "plan", self.strategy, **self.demand.terms(), **caveat)

    def comply(self) -> None:
        self.strategy = self.heard("joint plan")[self._seller].values
        self.announce()

    def announce(self) -> None:
        self.send_quantity(self._seller, "charging load", self.strategy)

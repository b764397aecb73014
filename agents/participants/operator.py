"""The operator who looks for the price at which the cast's draws fit what it trades outside."""

from collections.abc import Mapping

import numpy as np

from gridgames.agents.decider import Mover
from gridgames.agents.participants.exchange import Exchange, Outlet
from gridgames.agents.party import Arena, Player
from gridgames.environment.arrays import Floats


class Operator(Mover, Player):
    """Its strategy is the price. It knows the others only by their draws and their room to move."""

    kind = "operator"
    has_stake = False

    def __init__(self, model: Arena, outlet: Outlet, price: Floats) -> None:
        super().__init__(model, "operator")
        self.outlet, self.strategy = outlet, price
        self.audience: Mapping[str, int | None] = {}
        """Whom it quotes to, with the size of each crowd."""
        self.terms: dict[str, float] = {}
        """What it tells everyone with each price."""
        self.exchange: Exchange | None = None
        self._reckoned: tuple[int, Floats] = 0, price

    @property
    def net_kw(self) -> Floats:
        """The total of the latest draws."""
        return np.sum([draws.sum(axis=0) for draws in self._by_party("draw")], axis=0)

    def best_response(self) -> Floats:
        """The price at which it would itself trade about what the others now draw."""
        if self._reckoned[0] != self.model.round:
            draws_kw, outlet = self._by_party("draw"), self.outlet
            if self.exchange is None:
                self.exchange = Exchange(self._by_party("room"), draws_kw, outlet.price_unit)
            self._reckoned = (
                self.model.round,
                self.exchange.next_price(self.strategy, draws_kw, outlet),
            )
        return self._reckoned[1].copy()

    def payoff(self) -> float:
        """It only follows a rule."""
        return 0.0

    def announce(self) -> None:
        exchange, shared = self.exchange, {name: np.array([it]) for name, it in self.terms.items()}
        price = self.strategy + exchange.lead if exchange else self.strategy
        inertia = exchange.inertia if exchange else None
        for row, (name, members) in enumerate(self.audience.items()):
            terms = dict(shared)
            if exchange and inertia is not None:
                terms |= {"inertia": inertia[row], "step": np.array([exchange.step])}
            if members is not None:
                terms = {key: np.broadcast_to(it, (members, len(it))) for key, it in terms.items()}
            self.send_price(name, "price", price, **terms)

    def _by_party(self, topic: str) -> list[Floats]:
        heard = self.heard(topic)
        return [np.atleast_2d(heard[name].values) for name in self.audience]

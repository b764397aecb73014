"""The operator who looks for the price at which the cast's draws fit what it trades outside."""

import numpy as np

from gridgames.agents.participants.exchange import Exchange, Outlet
from gridgames.agents.participants.price_seeker import PriceSeeker
from gridgames.agents.party import Arena
from gridgames.environment.arrays import Floats


class Operator(PriceSeeker):
    """Moves the price of a general mechanism until the draws fit what it trades outside."""

    kind = "operator"

    def __init__(self, model: Arena, outlet: Outlet, price: Floats) -> None:
        super().__init__(model, "operator", price)
        self.outlet = outlet
        self.terms: dict[str, float] = {}
        """What it tells everyone with each price."""
        self.exchange: Exchange | None = None

    @property
    def net_kw(self) -> Floats:
        """The total of the latest draws."""
        return np.sum([draws.sum(axis=0) for draws in self._by_party("draw")], axis=0)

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

    def _search(self, draws_kw: list[Floats]) -> Floats:
        if self.exchange is None:
            self.exchange = Exchange(self._by_party("room"), draws_kw, self.outlet.price_unit)
        return self.exchange.next_price(self.strategy, draws_kw, self.outlet)

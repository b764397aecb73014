"""How the grand coalition shares its cost, and who would gain most by leaving it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridgames.agents.programs.interior_point import NoSolutionError
from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import InputError
from gridgames.environment.markets.outside import OutsideMarket
from gridgames.mechanisms.bargaining.coalitions import Coalitions, Shares
from gridgames.mechanisms.bargaining.settings import BargainingSettings
from gridgames.mechanisms.core.mechanism import Model
from gridgames.mechanisms.general.limits import require_keepable
from gridgames.mechanisms.general.participants import Draws, Participants

MOST_EXACT = 10
MOST_SAMPLED = 80
"""Beyond this many members, even four orders of joining take minutes."""
EFFORT = 15_000
"""The default number of orders keeps the members of all their coalitions to about this many."""


class Secession(NamedTuple):
    gain: float
    members: list[int]
    tried: int
    """How many coalitions were compared."""
    is_exact: bool


class Split:
    def __init__(
        self, model: Model, settings: BargainingSettings, cast: Participants, market: OutsideMarket
    ) -> None:
        self._inputs, self._settings, self._cast, self._market = (
            model.inputs,
            settings,
            cast,
            market,
        )
        self.coalitions = Coalitions(cast.programs, market, model.show_progress)
        size = self.coalitions.size
        self.is_exact = size <= MOST_EXACT and settings.orders is None
        if settings.split == "shapley" and size > MOST_SAMPLED and settings.orders is None:
            raise InputError(
                "mechanism.split",
                f"Shapley values for {size:,} members would take very long",
                'Choose "prices" or "nash", or set mechanism.orders to try all the same.',
            )

    @cached_property
    def alone(self) -> Floats:
        costs = []
        for member, party in enumerate(self._cast.holdings):
            try:
                costs.append(self.coalitions.cost([member]))
            except NoSolutionError:
                require_keepable([party], np.inf, self._market.export_limit_kw, self._cast.horizon)
                raise
        return np.array(costs)

    @cached_property
    def shapley(self) -> Shares:
        coalitions = self.coalitions
        return coalitions.shapley() if self.is_exact else coalitions.sampled_shapley(self.orders)

    @cached_property
    def orders(self) -> Ints:
        """Half of the orders of joining. The others are these, backwards."""
        size = self.coalitions.size
        usual = min(max(2 * EFFORT // size**2, 4), 100) * (size <= MOST_SAMPLED)
        shape = (self._settings.orders or usual) // 2, size
        return self._inputs.drawn("mechanism.orders", lambda rng: rng.random(shape)).argsort(axis=1)

    def costs(self, draws: Draws, price: Floats) -> Floats:
        """They add up to what the plan really costs. All share alike in what is left over."""
        costs = self.alone
        if self._settings.split == "shapley":
            costs = self.shapley.cost
        elif self._settings.split == "prices":
            costs = draws.party_costs + draws.parties_kw @ price * self._market.slot_hours
        total = draws.party_costs.sum() + self._market.cost(draws.net_kw)
        return costs + (total - costs.sum()) / len(costs)

    def secession(self, costs: Floats) -> Secession:
        size, cost_of = self.coalitions.size, self.coalitions.cost
        parts = {frozenset([member]) for member in range(size)}
        if self.is_exact:
            parts |= set(map(frozenset, self.coalitions.every()))
        else:
            orders = [*self.orders.tolist(), *self.orders[:, ::-1].tolist()]
            parts |= {frozenset(order[:joined]) for order in orders for joined in range(size)}
        proper = sorted(sorted(part) for part in parts if 0 < len(part) < size)
        gains = [float(costs[part].sum()) - cost_of(part) for part in proper]
        if max(gains, default=0) <= 0:
            return Secession(0.0, [], len(proper), self.is_exact)
        best = int(np.round(np.array(gains) / max(gains), 5).argmax())
        return Secession(max(gains), proper[best], len(proper), self.is_exact)

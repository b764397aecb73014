"""The operator of a price that follows the load, where the others answer one another."""

import numpy as np

from gridgames.agents.messages import Message
from gridgames.agents.party import Arena, Crowd, Party, Player
from gridgames.environment.arrays import Floats
from gridgames.environment.markets.sloped_price import SlopedPrice


class LoadPricer(Player):
    """It decides nothing: it tells each what the price would be without their own draw."""

    kind = "operator"

    def __init__(self, model: Arena, rule: SlopedPrice) -> None:
        super().__init__(model, "operator")
        self._rule, self._total_kw = rule, np.zeros(len(rule.base))
        self._draws_kw: dict[str, Floats] = {}

    def receive(self, message: Message) -> None:
        super().receive(message)
        rows = slice(None) if message.members is None else message.members
        now_kw = np.atleast_2d(message.values)
        known_kw = self._draws_kw.setdefault(message.sender, np.zeros(now_kw.shape))
        self._total_kw += (now_kw - known_kw[rows]).sum(axis=0)
        known_kw[rows] = now_kw

    def open(self, party: Party, price: Floats) -> None:
        """Before anyone has drawn anything."""
        shape = (len(party.names), 1) if isinstance(party, Crowd) else 1
        self.send_price(party.name, "price", price, slope=np.full(shape, self._rule.slope_per_kw))

    def quote(self, name: str) -> None:
        price = self._rule.at(self._total_kw - self._draws_kw[name][0])
        self.send_price(name, "price", price, slope=[self._rule.slope_per_kw])

    def quote_crowd(self, name: str, row: int | None = None) -> None:
        """To one member, or to each its own."""
        own_kw = self._draws_kw[name][slice(None) if row is None else slice(row, row + 1)]
        slope = np.full((len(own_kw), 1), self._rule.slope_per_kw)
        price = self._rule.at(self._total_kw - own_kw)
        self.send_price(name, "price", price, members=row, slope=slope)

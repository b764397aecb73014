"""The operator of the market among microgrids. It has no payoff: it passes on what it hears."""

from collections.abc import Sequence

import numpy as np

from gridgames.agents.messages import Message
from gridgames.agents.microgrids.beliefs import Types
from gridgames.agents.microgrids.order_book import BookReader, OrderBook
from gridgames.agents.party import Arena, Player
from gridgames.environment.arrays import ratio

MARKET = "market"


class Market(Player):
    kind = "operator"

    def __init__(self, model: Arena, members: Sequence[str], reader: BookReader) -> None:
        super().__init__(model, MARKET)
        self._members, self._reader = members, reader
        self._book: OrderBook | None = None
        self._know_the_types: set[str] = set()

    def receive(self, message: Message) -> None:
        super().receive(message)
        self._book = None
        if message.topic == "types":
            self._know_the_types.clear()

    def post_orders(self, member: str) -> None:
        """Everyone's bids and offers, and their types where those are news."""
        book = self._current_book()
        chance, need_kw, _ = book.types
        if member not in self._know_the_types:
            self._know_the_types.add(member)
            demand_kw = (chance * need_kw).sum(axis=0)
            self.send_quantity(member, "types", demand_kw, **book.types._asdict())
        mean_bid = ratio((chance * book.bids).sum(axis=0), chance.sum(axis=0), book.grid.feed_in)
        self.send_price(member, "orders", mean_bid, bids=book.bids, offers_kw=book.offers_kw)

    def post_grid_prices(self) -> None:
        """All that there is to say when the market is closed."""
        retail, feed_in = self._reader.grid
        for member in self._members:
            self.send_price(member, "grid prices", retail, feed_in=feed_in)

    def _current_book(self) -> OrderBook:
        if self._book is None:
            declared, bids, offers = (
                [self.heard(topic)[member] for member in self._members]
                for topic in ("types", "bid", "offer")
            )
            self._book = self._reader.read(
                Types.stack([Types(need_kw=each.values, **each.terms) for each in declared]),
                np.array([bid.values for bid in bids]),
                np.array([offer.values for offer in offers]),
            )
        return self._book

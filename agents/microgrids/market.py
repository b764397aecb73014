"""The operator of the market among microgrids. It passes on what it hears."""

from collections.abc import Sequence

import numpy as np

from gridgames.agents.decider import Decider
from gridgames.agents.messages import Message
from gridgames.agents.microgrids.beliefs import Types
from gridgames.agents.microgrids.order_book import BookReader, OrderBook
from gridgames.agents.party import Arena, Player
from gridgames.environment.arrays import Floats, ratio

MARKET = "market"


class Market(Decider, Player):
    """Passes the bids and offers among the microgrids, in `microgrid-trading`.

    It follows its rule, and the certificate does not judge it.
    """

    kind = "operator"
    has_stake = False

    def __init__(self, model: Arena, members: Sequence[str], reader: BookReader) -> None:
        super().__init__(model, MARKET)
        self._members, self._reader = members, reader
        self.customer = members[0]
        """The microgrid whose turn it is."""
        self._book: OrderBook | None = None
        self._know_the_types: set[str] = set()

    def step(self) -> None:
        """Tell the customer of everyone's bids and offers, and of their types if those are news."""
        book, member = self._current_book(), self.customer
        chance, need_kw, _ = book.types
        if member not in self._know_the_types:
            self._know_the_types.add(member)
            demand_kw = (chance * need_kw).sum(axis=0)
            self.send_quantity(member, "types", demand_kw, **book.types._asdict())
        bids, offers_kw = self.checked(self.best_response(), (2, *chance.shape))
        mean_bid = ratio((chance * bids).sum(axis=0), chance.sum(axis=0), book.grid.feed_in)
        self.send_price(member, "orders", mean_bid, bids=bids, offers_kw=offers_kw)

    def best_response(self) -> Floats:
        """The bids and the offers in kW that it shows, each microgrids × slots: the true ones."""
        book = self._current_book()
        return np.array([book.bids, book.offers_kw])

    def payoff(self) -> float:
        """It takes no fee."""
        return 0.0

    def receive(self, message: Message) -> None:
        super().receive(message)
        self._book = None
        if message.topic == "types":
            self._know_the_types.clear()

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

"""The DGO on the day before, which quotes each EV a virtual price."""

from typing import Any

import numpy as np

from gridgames.agents.decider import Decider
from gridgames.agents.messages import Message
from gridgames.agents.network.booking import PriceCurve
from gridgames.agents.party import Arena, Player
from gridgames.environment.arrays import Floats


class BookingDesk(Decider, Player):
    """Quotes each EV a price that rises with the booked load, in `virtual-price`.

    It follows its pricing rule, and the certificate does not judge it.
    """

    kind = "dgo"
    has_stake = False

    def __init__(self, model: Arena, name: str, curve: PriceCurve, base_signal: Floats) -> None:
        super().__init__(model, name)
        self.curve, self._base_signal = curve, base_signal
        self.customer = "", 0
        """The crowd and the row of the EV whose turn it is."""
        self._booked_kw = np.zeros(len(base_signal))
        self._bookings: dict[int, Floats] = {}

    def step(self) -> None:
        """Quote the price at the load that all others have booked, and how it would rise."""
        curve, (crowd, row) = self.curve, self.customer
        others_kw = self._booked_kw - self._bookings.get(row, 0.0)
        signal = self.signal(others_kw)
        terms: dict[str, object] = {}
        if row in self._bookings:
            terms = {"slope_per_kw": [self.slope_per_kw(others_kw, self._bookings[row])]}
            if curve.cap < np.inf:
                terms |= {"floor": [curve.floor], "cap": [curve.cap], "unclipped": [signal]}
        self.send_price(crowd, "virtual price", curve.price(signal), members=row, **terms)

    def quote_all(self) -> None:
        """What `step` would tell each EV under the built-in rule, in one batch. All have booked."""
        curve, rows = self.curve, len(self._bookings)
        signal = self.signal(self._booked_kw - np.array([self._bookings[it] for it in range(rows)]))
        shape = {"slope_per_kw": curve.slope_per_kw}
        shape |= {"floor": curve.floor, "cap": curve.cap} if curve.cap < np.inf else {}
        terms: dict[str, Any] = {name: np.full(rows, it) for name, it in shape.items()}
        terms |= {"unclipped": signal} if curve.cap < np.inf else {}
        self.send_price(self.customer[0], "virtual price", curve.price(signal), **terms)

    def best_response(self, booked_kw: Floats) -> Floats:
        """The price in each slot when this load is booked, before any floor or cap."""
        return self._base_signal + self.curve.slope_per_kw * booked_kw

    def payoff(self) -> float:
        """Nobody pays the virtual price."""
        return 0.0

    def signal(self, booked_kw: Floats) -> Floats:
        """Its `best_response` to one load, or to a row of them for each EV."""
        if not self.overrides:
            return self.best_response(booked_kw)
        if booked_kw.ndim > 1:
            return np.array([self.signal(row_kw) for row_kw in booked_kw])
        return self.checked(self.best_response(booked_kw), booked_kw.shape)

    def slope_per_kw(self, others_kw: Floats, booked_kw: Floats) -> float:
        """How much this booking raises its own price under the rule, on average and per kW."""
        usual = self.curve.slope_per_kw
        if not (self.overrides and booked_kw.any()):
            return usual
        rise = self.signal(others_kw + booked_kw) - self.signal(others_kw)
        slope = float(rise @ booked_kw / (booked_kw @ booked_kw))
        return usual if np.isclose(slope, usual, atol=0) else slope * (slope > 1e-9 * usual)

    def receive(self, message: Message) -> None:
        super().receive(message)
        if message.topic == "fixed load":
            self._booked_kw += message.values.sum(axis=0)
            return
        rows = range(len(message.values)) if message.members is None else message.members.tolist()
        for row, booking_kw in zip(rows, np.atleast_2d(message.values), strict=True):
            self._booked_kw += booking_kw - self._bookings.get(row, 0.0)
            self._bookings[row] = booking_kw

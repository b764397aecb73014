"""EVs that book their charging one by one, against the prices that they are quoted."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridgames.agents.decider import Mover, fact
from gridgames.agents.messages import Message
from gridgames.agents.network.booking import PriceCurve
from gridgames.agents.overrides import Overrides, overrides_of
from gridgames.agents.party import Arena, Crowd, Member
from gridgames.agents.strategy_set import StrategySet
from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.evs.fleet import Fleet


class Quote(NamedTuple):
    curve: PriceCurve
    """Flat in an EV's first quote, which does not say how the price would rise."""
    signal: Floats
    true_signal: Callable[[Floats], Floats] | None = None
    """For a booking, where the desk's rule is not a straight line. Only an audit knows it."""

    def price(self, booking_kw: Floats | float = 0.0) -> Floats:
        """In each slot, once this much more is booked."""
        if self.true_signal:
            return self.curve.price(self.true_signal(booking_kw + 0 * self.signal))
        return self.curve.price(self.signal, booking_kw)

    @classmethod
    def of(cls, message: Message) -> "Quote":
        terms = message.terms
        shape = [
            float(terms[name][0]) for name in ("slope_per_kw", "floor", "cap") if name in terms
        ]
        signal = terms["unclipped"][0] if "unclipped" in terms else message.values
        return cls(PriceCurve(*shape or [0.0]), signal)


class BookingEV(Mover, Member):
    """An EV that books its charging on the day before, in `virtual-price`.

    It pays the least virtual cost for its energy. A group of EVs books as one large EV.
    """

    crowd: "BookingEVs"
    quote: Quote
    """The latest quote that was addressed to it. It sees no others."""

    def best_response(self) -> Floats:
        """Its cheapest booking in kW, at the prices of its `quote`."""
        if self.crowd.answers_kw is not None:
            return self.crowd.answers_kw[self.first_row]
        return self.cheapest_kw(self.quote)

    def payoff(self, quote: Quote, booking_kw: Floats) -> float:
        """Minus its virtual cost."""
        return -float(quote.price(booking_kw) @ booking_kw) * self.crowd.fleet.slot_hours

    def cheapest_kw(self, quote: Quote) -> Floats:
        """The built-in answer. It allows for its own effect on the price, if it is told of it."""
        if not quote.curve.slope_per_kw:
            return cheapest_slots_kw(self.crowd.fleet, self.first_row, quote.signal)
        return best_bookings_kw(self.crowd.fleet, self.rows, quote.curve, quote.signal[None])[0]

    def announce(self) -> None:
        crowd = self.crowd
        if crowd.answers_kw is None:
            crowd.send_quantity(crowd.desk, "booking", self.strategy, members=self.first_row)

    @cached_property
    def strategy_set(self) -> StrategySet:
        most_kw, hours = self.crowd.fleet.most_kw(self.rows)[0], self.crowd.fleet.slot_hours
        return StrategySet.with_total(0 * most_kw, most_kw, self.energy_kwh / hours)

    @property
    def on_arrival_kw(self) -> Floats:
        """Its booking if it charges as soon as it can."""
        return cheapest_slots_kw(self.crowd.fleet, self.first_row, np.zeros(self.crowd.fleet.slots))

    @fact
    def plugged(self) -> Bools:
        """The slots that it may choose."""
        return self.crowd.fleet.plugged[self.first_row]

    @fact
    def power_kw(self) -> float:
        """The most that it can draw."""
        return float(self.crowd.fleet.power_kw[self.first_row])

    @fact
    def energy_kwh(self) -> float:
        """What it books: all but what it must draw in partial slots."""
        return float(self.crowd.fleet.flexible_kwh[self.first_row])

    @property
    def overrides(self) -> Overrides:
        return self.crowd.overrides


class BookingEVs(Crowd):
    kind = "ev"
    members: list[BookingEV]
    answers_kw: Floats | None = None
    """While all answer one batch of quotes: their best responses, worked out on the arrays."""

    def __init__(
        self, model: Arena, name: str, fleet: Fleet, desk: str, member_class: type[BookingEV]
    ) -> None:
        self.fleet, self.desk = fleet.pooled, desk
        self.member_class, self.overrides = member_class, overrides_of(member_class)
        super().__init__(model, name, fleet.names)
        for ev, nothing_kw in zip(self.members, np.zeros(fleet.plugged.shape), strict=True):
            ev.strategy = nothing_kw

    def receive(self, message: Message) -> None:
        super().receive(message)
        quote = Quote.of(message)
        if message.members is not None:
            self.members[message.members[0]].quote = quote
            return
        signals = message.terms.get("unclipped", message.values)
        for ev, signal in zip(self.members, signals, strict=True):
            ev.quote = Quote(quote.curve, signal)
        self.answers_kw = np.vstack(
            [
                best_bookings_kw(self.fleet, it, quote.curve, signals[it])
                for it in self.fleet.blocks()
            ]
        )

    def announce(self) -> None:
        """The bookings with which all have answered a batch of quotes, in a batch."""
        self.answers_kw = None
        self.send_quantity(self.desk, "booking", [ev.strategy for ev in self.members])

    def declare_fixed_load(self) -> None:
        """Tell the DGO of what is drawn in partial slots, whatever the price."""
        fixed_kw = self.fleet.fixed_kw
        if len(rows := np.flatnonzero(fixed_kw.sum(axis=1))):
            self.send_quantity(self.desk, "fixed load", fixed_kw[rows].toarray(), members=rows)

    def book_on_arrival(self) -> None:
        """Disordered charging, in which nobody decides anything."""
        for ev, booking_kw in zip(self.members, self.fleet.from_homecoming_kw(), strict=True):
            ev.strategy = booking_kw
            ev.announce()


def cheapest_slots_kw(fleet: Fleet, row: int, price: Floats) -> Floats:
    """Full power in the cheapest slots of a stay, the earliest first (Lin et al. 2023, eq. 9)."""
    # Rounding keeps the last bits of a price from breaking a tie.
    return fleet.fill_one(row, price.round(10), fleet.homecoming_slot[row])


def best_bookings_kw(fleet: Fleet, rows: slice, curve: PriceCurve, signal: Floats) -> Floats:
    """The bookings of EVs that allow for their own effect on the price."""
    need = fleet.flexible_kwh[rows] / fleet.slot_hours
    return curve.best_booking_kw(signal, fleet.most_kw(rows), need)

"""EVs that book their charging one by one, and the DGO that quotes them virtual prices."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridgames.agents.messages import Message
from gridgames.agents.network.booking import PriceCurve, cheapest_slots_kw
from gridgames.agents.party import Arena, Crowd, Member, Player
from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.evs.windows import arrival_slots


@dataclass(frozen=True)
class Needs:
    """What each row of a fleet books. A group of identical EVs books as one large EV."""

    fleet: Fleet

    @cached_property
    def power_kw(self) -> Floats:
        return self.fleet.count * self.fleet.power_kw

    @cached_property
    def energy_kw_slots(self) -> Floats:
        return self.fleet.count * self.fleet.flexible_kwh / self.fleet.slot_hours

    @cached_property
    def arrival(self) -> Ints:
        fleet = self.fleet
        slots = np.concatenate([arrival_slots(fleet.plugged[rows]) for rows in fleet.blocks()])
        return fleet.arriving_at(slots)

    def most_kw(self, rows: slice) -> Floats:
        return self.fleet.count[rows, None] * self.fleet.most_kw(rows)

    def cheapest_kw(self, row: int, price: Floats) -> Floats:
        """The booking of an EV that takes the price as given."""
        slots = self._twice[self.arrival[row] :][: self.fleet.slots]
        stay = slots[self.fleet.plugged[row][slots]]
        return cheapest_slots_kw(price, stay, self.power_kw[row], self.energy_kw_slots[row])

    def best_kw(self, rows: slice, curve: PriceCurve, signal: Floats) -> Floats:
        """The bookings of EVs that allow for their own effect on the price."""
        return curve.best_booking_kw(signal, self.most_kw(rows), self.energy_kw_slots[rows])

    def on_arrival_kw(self) -> Floats:
        """Disordered charging: everyone at full power until done."""
        booked_kw = np.zeros(self.fleet.plugged.shape)
        for slot in np.unique(self.arrival):
            rows = np.flatnonzero(self.arrival == slot)
            booked_kw[rows] = self.fleet.fill(self._twice[slot:][: self.fleet.slots], rows)
        one_level = np.zeros(self.fleet.slots, dtype=np.int64)
        booked_kw = self.fleet.with_long_stays(booked_kw, one_level, slice(None))
        return booked_kw * self.fleet.count[:, None]

    @cached_property
    def _twice(self) -> Ints:
        return np.tile(np.arange(self.fleet.slots), 2)


class BookingEV(Member):
    """Pays the least virtual cost for its energy. It sees only the quotes addressed to it."""

    crowd: "BookingEVs"
    strategy: Floats
    quote: Message

    def take_cheapest(self) -> None:
        self.strategy = self.crowd.needs.cheapest_kw(self.first_row, self.quote.values)

    def best_response(self) -> Floats:
        terms = self.quote.terms
        limits = [float(terms[name][0]) for name in ("floor", "cap") if name in terms]
        curve = PriceCurve(float(terms["slope_per_kw"][0]), *limits)
        signal = terms.get("unclipped", self.quote.values[None])
        return self.crowd.needs.best_kw(self.rows, curve, signal)[0]

    def announce(self) -> None:
        self.crowd.send_quantity(self.crowd.desk, "booking", self.strategy, members=self.first_row)


class BookingEVs(Crowd):
    kind = "ev"
    member_class = BookingEV
    members: list[BookingEV]

    def __init__(self, model: Arena, name: str, needs: Needs, desk: str) -> None:
        super().__init__(model, name, needs.fleet.names)
        self.needs, self.desk = needs, desk

    def receive(self, message: Message) -> None:
        super().receive(message)
        assert message.members is not None
        self.members[message.members[0]].quote = message

    def declare_fixed_load(self) -> None:
        """Tell the DGO of what is drawn in partial slots, whatever the price."""
        fleet = self.needs.fleet
        rows = np.flatnonzero(fleet.fixed_kw.sum(axis=1))
        if len(rows):
            fixed_kw = fleet.fixed_kw[rows].toarray() * fleet.count[rows, None]
            self.send_quantity(self.desk, "fixed load", fixed_kw, members=rows)


class BookingDesk(Player):
    """The DGO on the day before. It follows its pricing rule, and has no payoff of its own."""

    kind = "dgo"

    def __init__(self, model: Arena, name: str, curve: PriceCurve, base_signal: Floats) -> None:
        super().__init__(model, name)
        self._curve, self._base_signal = curve, base_signal
        self._booked_kw = np.zeros(len(base_signal))
        self._bookings: dict[int, Floats] = {}

    def receive(self, message: Message) -> None:
        super().receive(message)
        if message.topic == "fixed load":
            self._booked_kw += message.values.sum(axis=0)
            return
        assert message.members is not None
        row = int(message.members[0])
        self._booked_kw += message.values - self._bookings.get(row, 0.0)
        self._bookings[row] = message.values

    def quote(self, crowd: str, row: int) -> None:
        """The price at the load that all others have booked, and how it would rise."""
        curve, others_kw = self._curve, self._booked_kw - self._bookings.get(row, 0.0)
        signal = self._base_signal + curve.slope_per_kw * others_kw
        terms: dict[str, object] = {}
        if row in self._bookings:
            terms = {"slope_per_kw": [curve.slope_per_kw]}
            if curve.cap < np.inf:
                terms |= {"floor": [curve.floor], "cap": [curve.cap], "unclipped": [signal]}
        self.send_price(crowd, "virtual price", curve.price(signal), members=row, **terms)

"""Drivers who see a price list, get no suggestion, and weigh a saving against the bother."""

from contextlib import AbstractContextManager

import numpy as np

from gridgames.agents.decider import fact
from gridgames.agents.followers import ChargingFollower, Followers
from gridgames.agents.messages import Message, price_message
from gridgames.agents.party import Arena
from gridgames.agents.time_of_use.response import Charging, Response
from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.evs.plugged_slots import PluggedSlots
from gridgames.environment.horizon import Horizon
from gridgames.environment.stays import Stays


class Driver(ChargingFollower):
    """The driver of one stay, in `time-of-use`.

    Its prices and powers are those of the slots of that stay alone.
    """

    crowd: "Drivers"

    def step(self) -> None:
        self.schedule_kw = self.best_response(self._tariff())
        self.announce()

    def best_response(self, price: Floats) -> Floats:
        """The expected schedule, if it moves each kWh that saves more than moving costs it."""
        crowd = self.crowd
        if crowd.usual is not None and np.array_equal(price, self._tariff()):
            return crowd.usual.power_kw[self._own].copy()
        everywhere = np.zeros(crowd.plugged.slots)
        everywhere[self.slots] = self.checked(price, self.most_kw.shape)
        return crowd.response.best(crowd.plugged.part(self.rows), everywhere).power_kw

    def payoff(self, price: Floats) -> float:
        """Minus its bill and its inconvenience, for its `schedule_kw`."""
        crowd = self.crowd
        bother = crowd.response.inconvenience(crowd.plugged.part(self.rows), self.schedule_kw)
        return -float(self.schedule_kw @ price * self.slot_hours + bother.sum())

    @fact
    def slots(self) -> slice:
        """The slots of the period in which it is plugged in."""
        slot = self.crowd.plugged.slot[self._own]
        return slice(int(slot[0]), int(slot[-1]) + 1)

    @fact
    def clock_h(self) -> Floats:
        """The hour of the day at which each of its slots starts."""
        return self.crowd.horizon.clock_h[self.slots]

    @fact
    def most_kw(self) -> Floats:
        """Its power × the share of each slot for which it is plugged in."""
        return self.crowd.plugged.most_kw[self._own]

    @fact
    def on_arrival_kw(self) -> Floats:
        """Its schedule if it charges as soon as it can."""
        return self.crowd.plugged.on_arrival_kw[self._own]

    @fact
    def energy_kwh(self) -> float:
        """The energy that it must take."""
        return float(self.crowd.stays.energy_kwh[self.rows].sum())

    @fact
    def slot_hours(self) -> float:
        """The length of a slot."""
        return self.crowd.plugged.slot_hours

    @fact
    def user(self) -> str:
        """What the log calls the person; empty if it does not say."""
        users = self.crowd.stays.drivers
        return users[self.first_row] if users else ""

    def _tariff(self) -> Floats:
        return self.crowd.latest_message("tariff").values[self.slots].copy()

    @property
    def _own(self) -> slice:
        return self.crowd.plugged.cells(self.rows)


class Drivers(Followers[Driver]):
    """A driver for each stay of a log. Here `chosen_kw` has a value for each cell of `plugged`."""

    kind = "driver"

    def __init__(
        self,
        model: Arena,
        stays: Stays,
        horizon: Horizon,
        response: Response,
        operator: str,
        member_class: type[Driver] = Driver,
    ) -> None:
        self.stays, self.horizon, self.response = stays, horizon, response
        self.plugged = PluggedSlots.of(stays, horizon)
        self.chosen_kw = self.plugged.on_arrival_kw
        self.usual: Charging | None = None
        """While they take turns: the built-in answers to the tariff, which all get at once."""
        self._operator = operator
        super().__init__(model, "drivers", stays.names, member_class)
        self._opening = self.state()

    def declare(self) -> None:
        stays = self.stays
        self.send_quantity(
            self._operator,
            "need",
            stays.energy_kwh[:, None],
            unit="kWh",
            arrival_h=stays.arrival_h,
            departure_h=stays.departure_h,
            power_kw=stays.power_kw,
        )

    def announce(self) -> None:
        load_kw = self.plugged.load_kw(self.chosen_kw)
        bother = self.inconvenience(self.chosen_kw, self.latest("tariff"))
        self.send_quantity(self._operator, "load", load_kw, metered=True, inconvenience=bother)

    def step_together(self) -> None:
        self.chosen_kw = self.response.best(self.plugged, self.latest("tariff")).power_kw

    def step_each(self) -> None:
        self.usual = self.response.best(self.plugged, self.latest("tariff"))
        try:
            super().step_each()
        finally:
            self.usual = None
        self._require_possible()

    def afresh(self) -> AbstractContextManager[list[Message]]:
        """Meanwhile they are as before play, so that every trial finds the same people."""
        return self.off_the_record(self._opening)

    def would_charge(self, price: Floats) -> Charging:
        if not self.overrides:
            return self.response.best(self.plugged, price)
        with self.afresh() as said:
            self.receive(price_message(self._operator, self.name, 0, "tariff", price))
            self.step()
            return Charging(self.chosen_kw, said[-1].terms["inconvenience"])

    def inconvenience(self, power_kw: Floats, price: Floats) -> Floats:
        """What each stay's payoff falls short of minus its bill."""
        if not self.overrides.payoff:
            return self.response.inconvenience(self.plugged, power_kw)
        with self.off_the_record():
            self.chosen_kw = power_kw
            payoffs = [each.checked_payoff(each.payoff(price[each.slots])) for each in self.members]
        return -np.array(payoffs) - self.plugged.bills(power_kw, price)

    def _require_possible(self) -> None:
        plugged, drawn_kw = self.plugged, self.chosen_kw
        slack_kw = 1e-6 * self.stays.power_kw
        beyond_kw = np.maximum(-drawn_kw, drawn_kw - plugged.most_kw)
        missing_kwh = self.stays.energy_kwh - plugged.per_stay(drawn_kw)
        faults = {
            "draws less than 0 or more than its most_kw": (
                np.maximum.reduceat(beyond_kw, plugged.first_cell[:-1]) > slack_kw
            ),
            "does not take its energy_kwh": np.abs(missing_kwh) > slack_kw,
        }
        for fault, wrong in faults.items():
            if wrong.any():
                cause = f"{self.names[int(wrong.argmax())]} {fault}"
                remedy = "Move energy between its slots, within most_kw."
                raise InputError(self.member_class.__name__, cause, remedy)

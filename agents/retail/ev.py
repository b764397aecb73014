"""EVs that buy their energy at a posted tariff, as cheaply as they can."""

from functools import cached_property

import numpy as np

from gridgames.agents.decider import fact
from gridgames.agents.followers import ChargingFollower, Followers
from gridgames.agents.party import Arena
from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.errors import InputError
from gridgames.environment.evs.fleet import Fleet, row_blocks
from gridgames.environment.markets.tariff import TIE, price_levels

INDIFFERENCE = 100 * TIE
"""A suggestion is as cheap if it costs less than this share of the highest price more per kWh."""


class EV(ChargingFollower):
    """One EV in `retail-pricing`, or a group of `count` identical ones.

    Powers and energies are those of one EV.
    """

    crowd: "EVs"

    def step(self) -> None:
        tariff = self.latest("tariff")
        self.schedule_kw = self.best_response(tariff)
        if self.has_heard("tariff", "suggested_kw"):
            self._consider(tariff, self.latest("tariff", "suggested_kw"))
        self.announce()

    def best_response(self, price: Floats) -> Floats:
        """The earliest of its cheapest slots, at full power."""
        return self.cheapest_kw(price)

    def payoff(self, price: Floats) -> float:
        """Minus the bill of its whole group, for its `schedule_kw`."""
        return -float(np.sum(self.count * (self.schedule_kw @ price))) * self.slot_hours

    @property
    def on_arrival_kw(self) -> Floats:
        """Its schedule if it charges as soon as it can."""
        return self.cheapest_kw(np.zeros(self.crowd.fleet.slots))

    @fact
    def plugged(self) -> Bools:
        """The slots that it may choose."""
        return self.crowd.fleet.plugged[self._own]

    @fact
    def fixed_kw(self) -> Floats:
        """What it must draw in the slots that it spans only in part."""
        return self.crowd.fleet.dense_fixed_kw[self._own]

    @fact
    def energy_kwh(self) -> float:
        """The energy that it must take."""
        return self.crowd.fleet.flexible_kwh[self._own] + self.fixed_kw.sum(-1) * self.slot_hours

    @fact
    def power_kw(self) -> float:
        """The most that it can draw."""
        return self.crowd.fleet.power_kw[self._own]  # type: ignore[return-value]

    @fact
    def count(self) -> float:
        """How many identical EVs it stands for."""
        return self.crowd.fleet.count[self._own]  # type: ignore[return-value]

    @fact
    def slot_hours(self) -> float:
        """The length of a slot."""
        return self.crowd.fleet.slot_hours

    def cheapest_kw(self, price: Floats) -> Floats:
        """The built-in answer to any price."""
        fleet, row, levels = self.crowd.fleet, self.first_row, price_levels(np.asarray(price))
        if self.size == 1 and row not in self.crowd.long_stays:
            return fleet.fill_one(row, levels, fleet.first_slot[row]) + self.fixed_kw
        chosen_kw = fleet.fill_earliest(levels, self.rows) + fleet.fixed_kw[self.rows].toarray()
        return chosen_kw[0] if self.size == 1 else chosen_kw

    def _consider(self, price: Floats, suggested_kw: Floats) -> None:
        suits = _suits(self.crowd.fleet.part(self.rows), price, np.atleast_2d(suggested_kw))
        suits = suits if self.size == 1 else suits[:, None]
        self.schedule_kw = np.where(suits, suggested_kw + self.fixed_kw, self.schedule_kw)


class EVs(Followers[EV]):
    """The EVs of one group, sample or log. Until they hear a tariff they charge on arrival."""

    kind = "ev"

    def __init__(
        self, model: Arena, name: str, fleet: Fleet, seller: str, member_class: type[EV] = EV
    ) -> None:
        self.fleet, self._seller = fleet, seller
        self.long_stays = frozenset(fleet.long_stays.rows.tolist())
        self._room_kw: Floats | None = None
        super().__init__(model, name, fleet.names, member_class)

    @cached_property
    def chosen_kw(self) -> Floats:  # type: ignore[override]
        return self.fleet.on_arrival_kw()

    def answer_into(self, room_kw: Floats) -> None:
        """Step, with the schedules kept in this part of a larger array. It saves a copy."""
        self._room_kw = room_kw
        self.step()
        self._room_kw = None

    def declare(self, room_kw: Floats) -> None:
        """State window, energy and power. `room_kw` receives the charging on arrival."""
        fleet = self.fleet
        self._choose(np.zeros(fleet.slots), None, room_kw)
        self.send_quantity(
            self._seller,
            "need",
            fleet.flexible_kwh[:, None],
            unit="kWh",
            plugged=fleet.plugged,
            power_kw=fleet.power_kw,
            count=fleet.count,
        )
        if len(pressed := np.flatnonzero(np.diff(fleet.fixed_kw.indptr))):
            fixed_kw = fleet.fixed_kw[pressed].toarray()
            self.send_quantity(self._seller, "fixed load", fixed_kw, members=pressed)

    def announce(self) -> None:
        count = self.fleet.count[:, None]
        load_kw = self.chosen_kw[:] if (count == 1).all() else count * self.chosen_kw
        self.send_quantity(self._seller, "schedule", load_kw)

    def step_together(self) -> None:
        tariff = self.heard("tariff")[self._seller]
        room_kw = np.empty(self.fleet.plugged.shape) if self._room_kw is None else self._room_kw
        self._choose(tariff.values, tariff.terms.get("suggested_kw"), room_kw)

    def step_each(self) -> None:
        super().step_each()
        self._require_possible()
        if self._room_kw is not None:
            self._room_kw[:] = self.chosen_kw

    def _choose(self, price: Floats, suggested_kw: Floats | None, out: Floats) -> None:
        """Each takes the suggestion if it suits it, and else the earliest of its cheapest slots."""
        fleet, levels = self.fleet, price_levels(price)
        if suggested_kw is None:
            for rows, chosen_kw in fleet.filled_blocks(levels):
                out[rows] = chosen_kw
        else:
            out[:] = suggested_kw
            declining = np.flatnonzero(~_suits(fleet, price, suggested_kw))
            for block in row_blocks(len(declining), fleet.slots):
                out[declining[block]] = fleet.fill_earliest(levels, declining[block])
        if fleet.fixed_kw.nnz:
            fixed = fleet.fixed_kw.tocoo()
            out[fixed.row, fixed.col] += fixed.data
        self.chosen_kw = out

    def _require_possible(self) -> None:
        """No plant could be run for a load that the EVs cannot draw."""
        for rows in self.fleet.blocks():
            batteries, drawn_kw = self.fleet.vehicles(rows).batteries, self.chosen_kw[rows]
            slack = 1e-6 * self.fleet.power_kw[rows, None]
            faults = {
                "feeds back": drawn_kw < -slack,
                "draws more than it can": drawn_kw > batteries.max_charge_kw + slack,
                "takes more than its energy_kwh": (
                    batteries.stored_kwh(drawn_kw, 0 * drawn_kw) > batteries.max_kwh + slack
                ),
            }
            for fault, wrong in faults.items():
                if wrong.any():
                    row, slot = np.argwhere(wrong)[0]
                    ev = self.members[rows.start + row]
                    when = ev.model.inputs.horizon.labels[slot]
                    raise InputError(
                        type(ev).__name__,
                        f"{ev.name} {fault}, with {drawn_kw[row, slot]:.6g} kW at {when}",
                        "Keep a schedule within plugged, power_kw and energy_kwh.",
                    )


def _suits(fleet: Fleet, price: Floats, suggested_kw: Floats) -> Bools:
    """Whether the suggestion is possible for each EV, and as cheap as its own best response."""
    slack_kw = INDIFFERENCE * fleet.power_kw
    possible = np.empty(len(fleet), dtype=bool)
    for rows in fleet.blocks():
        block, slack = suggested_kw[rows], slack_kw[rows, None]
        possible[rows] = ((block >= -slack) & (block <= fleet.most_kw(rows) + slack)).all(axis=1)
    missing_kwh = fleet.flexible_kwh - suggested_kw.sum(axis=1) * fleet.slot_hours
    bills = (suggested_kw @ price + fleet.fixed_kw @ price) * fleet.slot_hours
    allowance = INDIFFERENCE * np.abs(price).max() * fleet.flexible_kwh
    cheap = bills <= fleet.least_bills(price) + allowance
    return possible & (np.abs(missing_kwh) <= slack_kw * fleet.slot_hours) & cheap

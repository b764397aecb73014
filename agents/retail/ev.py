"""EVs that buy their energy at a posted tariff, as cheaply as they can."""

import numpy as np

from gridgames.agents.party import Arena, Crowd, Member
from gridgames.environment.arrays import Floats
from gridgames.environment.evs.fleet import Fleet, row_blocks
from gridgames.environment.markets.tariff import TIE, price_levels

INDIFFERENCE = 100 * TIE
"""A suggestion is as cheap if it costs less than this share of the highest price more per kWh."""


class EV(Member):
    """One EV, or a group of identical ones."""

    crowd: "EVs"

    @property
    def schedule_kw(self) -> Floats:
        """Its power in each slot; a row per EV if it holds a block of them."""
        return self.crowd.schedule_kw[self.first_row if self.size == 1 else self.rows]

    def payoff(self, price: Floats) -> float:
        """Minus its bill."""
        return -float(self.crowd.fleet.count[self.rows] @ self.crowd.bills(price, self.rows))

    def best_response(self, price: Floats) -> Floats:
        """The earliest of its cheapest slots, at full power."""
        schedules = self.crowd.best_response(price, self.rows)
        return schedules[0] if self.size == 1 else schedules


class EVs(Crowd):
    """The EVs of one group, sample or log. Until they hear a tariff they charge on arrival."""

    kind = "ev"
    member_class = EV

    def __init__(self, model: Arena, name: str, fleet: Fleet) -> None:
        super().__init__(model, name, fleet.names)
        self.fleet = fleet
        self.schedule_kw = np.empty((0, fleet.slots))

    def bills(self, price: Floats, rows: slice = slice(None)) -> Floats:
        return self.schedule_kw[rows] @ price * self.fleet.slot_hours

    def best_response(self, price: Floats, rows: slice = slice(None)) -> Floats:
        chosen = self.fleet.fill_earliest(price_levels(price), rows)
        return chosen + self.fleet.fixed_kw[rows].toarray()

    def declare(self, operator: str, schedule_kw: Floats) -> None:
        """State window, energy and power. `schedule_kw` receives the charging on arrival."""
        fleet = self.fleet
        self._choose(np.zeros(fleet.slots), None, schedule_kw)
        self.send_quantity(
            operator,
            "need",
            fleet.flexible_kwh[:, None],
            unit="kWh",
            plugged=fleet.plugged,
            power_kw=fleet.power_kw,
            count=fleet.count,
        )
        if len(pressed := np.flatnonzero(np.diff(fleet.fixed_kw.indptr))):
            fixed_kw = fleet.fixed_kw[pressed].toarray()
            self.send_quantity(operator, "fixed load", fixed_kw, members=pressed)

    def answer(self, operator: str, schedule_kw: Floats) -> None:
        """Answer the latest tariff. `schedule_kw` receives each EV's choice."""
        tariff = self.heard("tariff")[operator]
        self._choose(tariff.values, tariff.terms.get("suggested_kw"), schedule_kw)
        count = self.fleet.count[:, None]
        load_kw = schedule_kw[:] if (count == 1).all() else count * schedule_kw
        self.send_quantity(operator, "schedule", load_kw)

    def _choose(self, price: Floats, suggested_kw: Floats | None, out: Floats) -> None:
        """Each takes the suggestion if it suits it, and else the earliest of its cheapest slots."""
        fleet, levels = self.fleet, price_levels(price)
        if suggested_kw is None:
            for rows, chosen_kw in fleet.filled_blocks(levels):
                out[rows] = chosen_kw
        else:
            out[:] = suggested_kw
            declining = np.flatnonzero(~self._accepts(price, suggested_kw))
            for block in row_blocks(len(declining), fleet.slots):
                out[declining[block]] = fleet.fill_earliest(levels, declining[block])
        if fleet.fixed_kw.nnz:
            fixed = fleet.fixed_kw.tocoo()
            out[fixed.row, fixed.col] += fixed.data
        self.schedule_kw = out

    def _accepts(self, price: Floats, suggested_kw: Floats) -> np.ndarray:
        """Whether the suggestion is possible for each EV, and as cheap as its own best response."""
        fleet = self.fleet
        slack_kw = INDIFFERENCE * fleet.power_kw
        possible = np.empty(len(fleet), dtype=bool)
        for rows in fleet.blocks():
            block, slack = suggested_kw[rows], slack_kw[rows, None]
            possible[rows] = ((block >= -slack) & (block <= fleet.most_kw(rows) + slack)).all(
                axis=1
            )
        missing_kwh = fleet.flexible_kwh - suggested_kw.sum(axis=1) * fleet.slot_hours
        bills = (suggested_kw @ price + fleet.fixed_kw @ price) * fleet.slot_hours
        allowance = INDIFFERENCE * np.abs(price).max() * fleet.flexible_kwh
        cheap = bills <= fleet.least_bills(price) + allowance
        return possible & (np.abs(missing_kwh) <= slack_kw * fleet.slot_hours) & cheap

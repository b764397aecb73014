"""The EVs of a `[fleet]`, as a crowd that answers on its arrays."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from gridgames.agents.messages import Message
from gridgames.agents.participants.anchor import Anchor
from gridgames.agents.participants.customer import Contract, Customer
from gridgames.agents.party import Arena, Crowd, Member
from gridgames.agents.programs.presolve import Presolved, presolve
from gridgames.agents.programs.program import Program
from gridgames.agents.programs.trade import charging
from gridgames.agents.strategy_set import StrategySet
from gridgames.environment.arrays import Bools, Floats, ratio
from gridgames.environment.evs.cheapest import cheapest_at_own_prices_kw, cheapest_kw
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.evs.pools import Pools
from gridgames.environment.evs.water_filling import water_fill
from gridgames.environment.evs.windows import earlier_slots
from gridgames.environment.markets.tariff import price_levels


class FleetEV(Member):
    """One EV, or one group of identical EVs. It moves by itself only where all take turns."""

    crowd: "FleetEVs"

    @property
    def strategy(self) -> Floats:
        return self.crowd.draw_kw[self.first_row].copy()

    @strategy.setter
    def strategy(self, draw_kw: Floats) -> None:
        if not self.crowd.draw_kw.flags.writeable:
            self.crowd.draw_kw = self.crowd.draw_kw.copy()
        self.crowd.draw_kw[self.first_row] = draw_kw

    @property
    def strategy_set(self) -> StrategySet:
        fleet, row = self.crowd.fleet, self.first_row
        fixed_kw, most_kw = fleet.dense_fixed_kw[row], fleet.most_kw(self.rows)[0]
        total = fixed_kw.sum() + fleet.flexible_kwh[row] / fleet.slot_hours
        return StrategySet.with_total(fixed_kw, fixed_kw + most_kw, total)

    def best_response(self) -> Floats:
        quote = self.crowd.quote_for(self.first_row)
        return cheapest_kw(self.crowd.fleet, quote.values, 2 * _term(quote, "slope"), self.rows)[0]

    def announce(self) -> None:
        for listener in self.crowd.heard("price"):
            self.crowd.send_quantity(listener, "draw", self.strategy[None], members=self.first_row)


class FleetEVs(Crowd):
    """The EVs of one group, sample or log. They hear the same terms as a `Participant`."""

    kind = "ev"
    member_class = FleetEV

    def __init__(self, model: Arena, name: str, fleet: Fleet) -> None:
        super().__init__(model, name, fleet.names)
        self.fleet = fleet.pooled
        self.draw_kw = np.zeros(fleet.plugged.shape)
        """A row per member: the draw of all its EVs."""
        self.contract: Contract | None = None
        """How they buy, where they buy from sellers."""
        self._shares = np.zeros(0)
        """Of each pool's power."""
        self._anchor = Anchor(self._shares, self._shares)
        self._quotes: dict[int | None, Message] = {}

    @property
    def strategy(self) -> Floats:
        return self.draw_kw

    @strategy.setter
    def strategy(self, draw_kw: Floats) -> None:
        self.draw_kw = draw_kw

    def step(self) -> None:
        self.draw_kw = self.best_response()
        self.announce()

    def receive(self, message: Message) -> None:
        super().receive(message)
        last = self._shares if self._is_pooled(message) else self.draw_kw
        self._anchor = self._anchor.hearing(message, last)
        if message.topic == "price":
            self._quotes[None if message.members is None else int(message.members[0])] = message

    def quote_for(self, row: int) -> Message:
        """The last price that was addressed to this member, or else to all."""
        return self._quotes.get(row) or self._quotes[None]

    def best_response(self) -> Floats:
        if self.contract:
            return self._at_tariffs(self.contract)
        quote = self.latest_message("price")
        if self.heard("fee"):
            return self._with_fees(quote, self.latest_message("fee"))
        price, curvature = quote.values, 2 * _term(quote, "slope")
        if "inertia" not in quote.terms:
            if self._is_pooled(quote):
                before = earlier_slots(self.pools.plugged, price_levels(price), self.fleet.cyclic)
                self._shares = np.clip(self.pools.need_slots[:, None] - before, 0, 1)
            return cheapest_kw(self.fleet, price, curvature)
        per_share = self._inertia_per_share(quote)
        if not self._is_pooled(quote):
            inertia = per_share / self.fleet.power_kw[:, None]
            return cheapest_kw(
                self.fleet, price - inertia * self._anchor.point, curvature + inertia
            )
        pools, pulled = self.pools, price - per_share * self._anchor.point
        self._shares = water_fill(pulled, per_share, pools.plugged.astype(float), pools.need_slots)
        return self._with_fixed(pools.schedules_kw(self._shares))

    def _is_pooled(self, quote: Message) -> bool:
        """At one plain price, EVs that differ only in their size do the same."""
        return not ("slope" in quote.terms or self.heard("fee") or self.fleet.smoothing_per_kwh)

    def _inertia_per_share(self, quote: Message) -> Floats:
        """Each EV bears a part of the crowd's inertia, in proportion to its power."""
        room_kw = self._room_kw
        return _term(quote, "inertia") * np.where(room_kw > 0, room_kw, 1e-6 * room_kw.max() + 1e-9)

    def _with_fees(self, quote: Message, fee: Message) -> Floats:
        price = quote.values + fee.values
        if "inertia" not in quote.terms and "inertia" not in fee.terms:
            return cheapest_at_own_prices_kw(self.fleet, price)
        inertia = self._inertia_per_share(quote) / self.fleet.power_kw[:, None]
        inertia += fee.terms.get("inertia", 0.0)
        price -= inertia * self._anchor.point
        return cheapest_kw(self.fleet, price, inertia)

    def _with_fixed(self, chosen_kw: Floats) -> Floats:
        fixed = self.fleet.fixed_kw.tocoo()
        chosen_kw[fixed.row, fixed.col] += fixed.data
        return chosen_kw

    def announce(self) -> None:
        if self.contract:
            self.contract.order(self, self.draw_kw)
        else:
            for operator in (self.latest_message("price").sender, *self.heard("fee")):
                self.send_quantity(operator, "draw", self.draw_kw)

    def declare(self, operator: str) -> None:
        self.send_quantity(operator, "room", self.fleet.most_kw())

    @cached_property
    def pools(self) -> Pools:
        return Pools.of(self.fleet)

    @cached_property
    def program(self) -> Program:
        """Of all its EVs together."""
        return self._presolved.program

    @cached_property
    def customers(self) -> list[Customer]:
        """With one seller, the whole crowd. With several, each member splits its own purchase."""
        fleet, contract = self.fleet, self.contract
        assert contract is not None
        if len(contract.sellers) == 1:
            return [Customer(self.program, contract)]
        need = fleet.flexible_kwh / (fleet.power_kw * fleet.slot_hours)
        programs = (
            self._charging(fleet.plugged[[row]], fleet.power_kw[[row]], need[[row]], [row])
            for row in range(len(fleet))
        )
        return [Customer(program.program, contract) for program in programs]

    def schedules_of(self, x: Floats) -> Floats:
        """Each member's draw, from an answer to `program`."""
        pools, pool_kw = self.pools, np.zeros(self.pools.plugged.shape)
        pool_kw[pools.plugged] = self._presolved.restore(x)
        return self._with_fixed(pools.schedules_kw(ratio(pool_kw, pools.power_kw[:, None])))

    @cached_property
    def _presolved(self) -> Presolved:
        pools = self.pools
        return self._charging(pools.plugged, pools.power_kw, pools.need_slots, slice(None))

    def _charging(
        self, plugged: Bools, power_kw: Floats, need_slots: Floats, rows: list[int] | slice
    ) -> Presolved:
        """The program of these rows of the fleet, or of pools that stand for them."""
        fleet, fixed_kw = self.fleet, self.fleet.fixed_kw[rows]
        smoothing = fleet.smoothing_per_kwh * fleet.slot_hours
        program = charging(plugged, power_kw, need_slots, fixed_kw.sum(axis=0), smoothing)
        in_partial_slots = (fixed_kw**2).sum(axis=1) @ (smoothing / (2 * fleet.power_kw[rows]))
        return presolve(replace(program, constant=float(in_partial_slots)))

    @cached_property
    def _room_kw(self) -> Floats:
        return self.pools.power_kw @ self.pools.plugged

    def _at_tariffs(self, contract: Contract) -> Floats:
        if len(contract.sellers) > 1:
            prices = contract.prices(self)
            return np.array([each.own.draw.at(each.earliest(prices)) for each in self.customers])
        quote = self.latest_message("price")
        own_kw = cheapest_kw(self.fleet, quote.values, 0.0)
        if (suggested_kw := quote.terms.get("suggested_kw")) is None:
            return own_kw
        allowance = contract.indifference(quote.values) * own_kw.sum(axis=1)
        rougher = self.fleet.smoothing_costs(suggested_kw) - self.fleet.smoothing_costs(own_kw)
        dearer = (suggested_kw - own_kw) @ quote.values + rougher / self.fleet.slot_hours
        cheap = dearer <= allowance
        return np.where(cheap[:, None], suggested_kw, own_kw)


def _term(quote: Message, name: str) -> Floats:
    """A term that is the same for every member."""
    return quote.terms[name][0] if name in quote.terms else np.zeros(1)

"""The rounds on a feeder: beside the price, a network operator moves a fee for each bus."""

from typing import NamedTuple

import numpy as np

from gridgames.agents.participants.feeder_operator import Capacity, FeederOperator
from gridgames.environment.arrays import Floats
from gridgames.environment.feeders.feeder import ROUNDING, FeederState
from gridgames.environment.feeders.linear_limits import LinearLimits
from gridgames.mechanisms.clearing_price.infeasibility import require_fit, require_relief
from gridgames.mechanisms.core.audit import Check, Standing
from gridgames.mechanisms.core.mechanism import Frame, Strategies
from gridgames.mechanisms.core.update_rules import UpdateRule
from gridgames.mechanisms.general.feeders.connections import Connections
from gridgames.mechanisms.general.game import CastT, GeneralMechanism
from gridgames.mechanisms.general.participants import Draws
from gridgames.mechanisms.general.price_rounds import PriceRounds

SUSPICIOUS_FEE = 10
"""Times the usual price. From there on, each doubling of the fee asks whether anything fits."""
CELLS_PER_ANSWER = 500
"""A power flow over this many buses and slots takes about as long as one participant's answer."""


class Congestion(NamedTuple):
    """What follows from the draws and the limits' prices, with a column per slot."""

    operator: FeederOperator
    limit_prices: Floats
    fee: Floats
    """At the buses where anyone stands, as is the next."""
    by_bus_kw: Floats
    state: FeederState
    headroom_kw: Floats

    @property
    def limits(self) -> LinearLimits:
        return self.operator.capacity.limits

    def standing(self, turnover: float) -> Standing:
        """The network operator could earn more only by selling room that has a price and is left
        unused. Room that is overdrawn counts as much, and cannot make up for that."""
        hours = self.state.feeder.horizon.slot_hours
        rent = float(np.vdot(self.fee, self.by_bus_kw)) * hours
        best = rent + float(np.abs(self.limit_prices * self.headroom_kw).sum()) * hours
        stake = max(abs(rent), turnover)
        return Standing(self.operator, rent, best, turnover, self.fee, "price-taking", stake=stake)

    def checks(self) -> list[Check]:
        over, off_band = self.state.worst_excesses
        unit, lost = self.operator.capacity.price_unit, 1 - self.state.flow.carried.min()
        return [
            Check("feeder: the power flow converges", float(lost), 0.0),
            Check("feeder: ratings of lines and transformers", over, ROUNDING),
            Check("feeder: voltages", off_band, ROUNDING),
            Check.within("feeder: no limit has a negative price", self.limit_prices, 0, scale=unit),
        ]

    def frame(self) -> Frame:
        """For the replay's map: the extremes of the whole horizon."""
        fees, voltage_pu = self.limits.fees_everywhere(self.limit_prices), self.state.voltage_pu
        return {
            "max_loading": self.state.loading.max(axis=1),
            "min_voltage_pu": voltage_pu.min(axis=1),
            "max_voltage_pu": voltage_pu.max(axis=1),
            "min_fee": fees.min(axis=1),
            "max_fee": fees.max(axis=1),
        }


class CongestionRounds(PriceRounds):
    def __init__(
        self, game: GeneralMechanism[CastT], connections: Connections, rule: UpdateRule
    ) -> None:
        cells = len(connections.feeder.network.buses) * game.horizon.slots
        super().__init__(game, game.market, rule, cells // CELLS_PER_ANSWER)
        self.connections, cast, model = connections, game.cast, game.model
        self.limits = LinearLimits(connections.feeder, connections.buses, connections.power_flow)
        require_relief(connections, self.limits, cast)
        self._capacity = Capacity(self.limits, game.market.price_unit)
        role = model.agent_classes[FeederOperator]
        self.network_operator = role(model, self._capacity, connections.seats)
        self.network_operator.audience = self.operator.audience
        model.post.connect(self.network_operator, *cast.parties)
        self.operators.append(self.network_operator)
        self._suspicious_fee = SUSPICIOUS_FEE * game.market.price_unit

    def strategies(self) -> Strategies:
        return {**super().strategies(), "limit_prices": self.network_operator.strategy}

    def congestion(self, draws: Draws, strategies: Strategies) -> Congestion:
        limit_prices = strategies["limit_prices"].reshape(self._capacity.room_kw.shape)
        by_bus_kw = self.connections.by_bus(draws.by_party)
        state = self.connections.state(by_bus_kw)
        # Without a solution, the flow is that of a part of the load.
        unsolved_kw = self.limits.slopes @ (by_bus_kw * (1 - state.flow.carried))
        headroom_kw = self.limits.headroom_kw(state.flow) - unsolved_kw
        fee = self.limits.fees(limit_prices)
        return Congestion(self.network_operator, limit_prices, fee, by_bus_kw, state, headroom_kw)

    def _aim(self, margin: float) -> None:
        super()._aim(margin)
        self._capacity.margin = margin
        if (fee := np.abs(self.network_operator.fee).max()) > self._suspicious_fee:
            self._suspicious_fee = 2 * fee
            game, price = self._game, self.operator.strategy
            require_fit(self.connections, self._capacity, game.cast, game.market, price)

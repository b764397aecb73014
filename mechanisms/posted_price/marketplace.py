"""The sellers and their customers, and what any tariffs lead to."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridgames.agents.messages import PriceMessage
from gridgames.agents.participants.customer import Contract, Customer
from gridgames.agents.participants.seller import Seller
from gridgames.agents.participants.supply import Dispatch, Supply
from gridgames.agents.programs.branch_and_bound import BranchAndBound
from gridgames.agents.programs.presolve import presolve
from gridgames.agents.programs.program import Affine, Program, together
from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError, SolverError
from gridgames.environment.markets.outside import OutsideMarket
from gridgames.environment.markets.price_limits import PriceLimits
from gridgames.environment.markets.tariff import TIE, TariffRules
from gridgames.mechanisms.core.mechanism import Model
from gridgames.mechanisms.general.participants import Participants
from gridgames.mechanisms.posted_price.settings import PostedScenario

MOST_SPLITTING_EVS = 500


class Sales(NamedTuple):
    """One seller's."""

    load_kw: Floats
    revenue: float
    dispatch: Dispatch
    profit: float
    overload_kw: float


class Marketplace:
    """Prices have a row per seller. Draws are given by party, each with a row per agent."""

    def __init__(
        self, model: Model, scenario: PostedScenario, cast: Participants, market: OutsideMarket
    ) -> None:
        self.cast, self.market = cast, market
        self.sellers = [self._seller(model, scenario, k) for k in range(len(scenario.sellers))]
        names, self.several = [each.name for each in self.sellers], len(self.sellers) > 1
        if self.several and (evs := len(cast.fleet or ())) > MOST_SPLITTING_EVS:
            cause = (
                f"{evs:,} EVs cannot each choose among sellers; the limit is {MOST_SPLITTING_EVS}"
            )
            raise InputError("fleet", cause, "Use groups of identical EVs, or one seller.")
        loyalties = [each.loyalty for each in scenario.participant]
        loyalties += [scenario.fleet.loyalty if scenario.fleet else 0.0] * len(cast.crowds)
        floor = np.min([seller.rules.floor for seller in self.sellers], axis=0)
        self.contracts = [
            Contract(names, market, floor, it, cast.horizon.cyclic) for it in loyalties
        ]
        self.customers: list[Customer] = []
        for owner, contract in zip(cast.owners, self.contracts, strict=False):
            owner.customer = Customer(owner.portfolio.program, contract)
            self.customers.append(owner.customer)
        for crowd in cast.crowds:
            crowd.contract = self.contracts[-1]
            self.customers += crowd.customers
        for index, seller in enumerate(self.sellers):
            rivals = [each for each in self.sellers if each is not seller]
            seller.audience = [each.name for each in (*rivals, *cast.parties)]
            model.post.connect(seller, *self.sellers[:index], *cast.parties)
        self.is_heeded = not any(owner.overrides.decision for owner in cast.owners)
        """Whether the customers answer as their programs say."""

    def either_or_may_bind(self) -> bool:
        """The built-in devices can only waste energy by doing both, so that matters only where
        energy may be worth less than nothing. Of any other device, nothing is known."""
        exports, lowest = self.market.export == "any", self.contracts[0].floor.min()
        if exports:
            lowest = min(lowest, self.market.sell_price.min())
        for portfolio in self.cast.portfolios:
            unknown = any(it.statement.either_or for it in portfolio.devices if not it.is_built_in)
            must_dump = not exports and portfolio.may_pay_to_feed_in
            if len(portfolio.program.pairs) and (lowest < 0 or must_dump or unknown):
                return True
        return False

    def sales(self, seller: int, prices: Floats, draws_kw: Sequence[Floats]) -> Sales:
        supply, load_kw = self.sellers[seller].supply, self.loads_kw(prices, draws_kw)[seller]
        return self.accounted(seller, prices[seller], load_kw, supply.serve(load_kw))

    def accounted(self, seller: int, price: Floats, load_kw: Floats, dispatch: Dispatch) -> Sales:
        supply, revenue = (
            self.sellers[seller].supply,
            float(price @ load_kw) * self.market.slot_hours,
        )
        profit = revenue - supply.cost(dispatch)
        return Sales(load_kw, revenue, dispatch, profit, supply.overload_kw(dispatch))

    def loads_kw(self, prices: Floats, draws_kw: Sequence[Floats]) -> Floats:
        parts = zip(self.contracts, draws_kw, strict=True)
        return np.sum([it.split_kw(draw_kw, prices).sum(axis=1) for it, draw_kw in parts], axis=0)

    def answers_kw(self, prices: Floats) -> list[Floats]:
        """What everyone would draw if nobody suggested anything. Nothing of it is remembered."""
        draws_kw = []
        for party in self.cast.parties:
            with party.off_the_record():
                for seller, price in zip(self.sellers, prices, strict=True):
                    link = {"sender": seller.name, "receiver": party.name, "round": 0}
                    party.receive(PriceMessage(**link, topic="price", unit="per kWh", values=price))
                party.step()
                draws_kw.append(np.atleast_2d(party.strategy))
        return draws_kw

    def preferred_kw(self, prices: Floats) -> list[Floats]:
        """Of the answers that cost the customers the same, those that a lone seller likes best."""
        if self.several or not self.is_heeded:
            return self.answers_kw(prices)
        faces = [presolve(customer.face(prices)[1]) for customer in self.customers]
        buying = together([face.program for face in faces])
        buying = buying.paying(-prices[0] * self.market.slot_hours, buying.draw)
        supply = self.sellers[0].supply.program(buying.reach_kw, may_overload=True)
        small = presolve(together([buying, supply]).drawing(0))
        try:
            x = small.restore(BranchAndBound(small.program).solve(0 * prices[0]).x)
        except SolverError:
            return self.answers_kw(prices)
        parts = np.split(x, np.cumsum([face.program.size for face in faces]))
        own = [
            face.restore(x)[: it.own.size]
            for face, x, it in zip(faces, parts, self.customers, strict=False)
        ]
        owners, crowds = self.cast.owners, self.cast.crowds
        return [
            *(owner.portfolio.plan(x).draw_kw[None] for owner, x in zip(owners, own, strict=False)),
            *(crowd.schedules_of(x) for crowd, x in zip(crowds, own[len(owners) :], strict=True)),
        ]

    def followers(self, seller: int, prices: Floats) -> Program:
        """All customers, at the rivals' tariffs. They draw what they buy from this seller."""
        # A battery that gains nothing by wasting energy needs no rule against it.
        programs = [
            replace(it.program, pairs=it.program.pairs[len(it.own.pairs) :])
            for it in self.customers
        ]
        joint, slots = together(programs), prices.shape[1]
        rivals = prices * (np.arange(len(prices)) != seller)[:, None]
        own = slice(seller * slots, (seller + 1) * slots)
        paying = joint.paying(rivals.ravel() * self.market.slot_hours, joint.draw)
        return replace(paying, draw=Affine(joint.draw.matrix[own], joint.draw.offset[own]))

    def _seller(self, model: Model, scenario: PostedScenario, index: int) -> Seller:
        settings, market, inputs = scenario.sellers[index], self.market, model.inputs
        key, tariff = scenario.tariff_of(index)
        rules = (PriceLimits if tariff.mean is None else TariffRules).of(
            tariff, market.price, inputs, key
        )
        below = rules.floor < market.sell_price - TIE * market.price_unit
        if market.export == "any" and below.any():
            slot = below.argmax()
            raise InputError(
                f"{key}.floor",
                f"it is below the selling price at {inputs.horizon.describe(below)}, first "
                f"with {rules.floor[slot]:.6g} against {market.sell_price[slot]:.6g}, so that "
                "participants could buy only to sell",
                'Raise it, lower market.sell_factor, or set market.export = "none".',
            )
        if settings.cost is not None:
            market = replace(
                market, price=inputs.series(f"seller.{index}.cost", settings.cost, "price")
            )
        portfolio = self.cast.workshop.portfolio(settings.name, f"seller.{index}", settings.device)
        return model.agent_classes[Seller](model, settings.name, Supply(portfolio, market), rules)

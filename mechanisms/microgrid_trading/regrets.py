"""Each microgrid's regret: in every slot and for each of its types, and across the slots."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import stdtrit

from gridgames.agents.microgrids.beliefs import Types
from gridgames.agents.microgrids.microgrid import Microgrid, Prospects
from gridgames.agents.microgrids.order_book import BookReader, OrderBook
from gridgames.agents.microgrids.traders import Trader
from gridgames.environment.arrays import Floats, ratio
from gridgames.mechanisms.core.audit import Scope, Standing
from gridgames.mechanisms.core.certificate import stake_of
from gridgames.mechanisms.core.mechanism import Strategies

BATCHES = 8
"""The fresh sample is this many independent batches, whose spread gives the sampling error."""


@dataclass(frozen=True)
class Examination:
    book: OrderBook
    standings: Sequence[Standing]
    slot_regret: Floats
    """In each slot, the largest relative regret of any type of any microgrid."""
    sampled_slots: int
    payoff_error: float
    """The widest 95% margin on any type's expected payoff in a slot, as a share of its stake."""
    regret_error: float
    """The same for its regret."""

    @classmethod
    def of(
        cls,
        microgrids: Sequence[Microgrid],
        reader: BookReader,
        strategies: Strategies,
        tolerance: float | None = None,
    ) -> "Examination":
        """With a `tolerance` it is an estimate, which finds the best plans only where they decide
        whether that tolerance is kept."""
        plans, bids, shares = (strategies[name] for name in ("plan_kwh", "bid", "offered_share"))
        types = Types.stack([m.types(plan) for m, plan in zip(microgrids, plans, strict=True)])
        book = reader.read(types, bids, shares * types.surplus_kw)
        sampled = int((book.profiles.point == 0).sum())
        scope: Scope = "local" if sampled else "global"
        orders = np.stack([bids, shares], axis=1)
        markets = [_in_the_market(m, book, it) for m, it in zip(microgrids, orders, strict=True)]
        standings, worst = [], np.max([measures for _, measures in markets], axis=0)
        for microgrid, plan, strategy, (gain, measures) in zip(
            microgrids, plans, orders, markets, strict=True
        ):
            is_large = partial(_exceeds, tolerance, worst[0].max(), gain) if tolerance else None
            payoff, turnover, planning_regret = microgrid.prospects(book, plan, strategy, is_large)
            best = payoff + planning_regret + gain
            standings.append(
                Standing(
                    microgrid,
                    payoff,
                    best,
                    turnover,
                    strategy,
                    scope="price-taking" if microgrid.can_shift else scope,
                    worst_part=measures[0].max(),
                )
            )
        return cls(book, standings, worst[0], sampled, worst[1].max(), worst[2].max())


def _exceeds(tolerance: float, worst_slot: float, gain: float, prospects: Prospects) -> bool:
    stake = stake_of(prospects.payoff, prospects.turnover)
    return bool(worst_slot > tolerance or prospects.planning_regret + gain > tolerance * stake)


def _in_the_market(microgrid: Microgrid, book: OrderBook, choices: Floats) -> tuple[float, Floats]:
    """Its expected gain from best responses; and by slot, for the worse of its types, the relative
    regret and the margins of payoff and regret."""
    chance, answers = book.types.buyer_probability[microgrid.seat], microgrid.answer_to(book)
    total, measures = 0.0, []
    for trader, choice, answer, odds in zip(
        microgrid.traders(book), choices, answers, (chance, 1 - chance), strict=True
    ):
        payoffs = trader.payoffs(choice)
        payoff, gains = trader.mean(payoffs), trader.payoffs(answer) - payoffs
        gain = trader.mean(gains)
        total += odds @ gain * microgrid.site.horizon.slot_hours
        stake = stake_of(payoff, trader.turnover(payoff))
        measures.append(ratio([gain, margin(trader, payoffs), margin(trader, gains)], stake))
    return total, np.maximum(*measures)


def margin(trader: Trader, by_row: Floats) -> Floats:
    """In each slot, half the 95% confidence interval of a mean over sampled profiles."""
    profiles, rows = trader.book.profiles, trader.rows
    size, slots = (profiles.point.max() + 1) // BATCHES, len(trader.meets_someone)
    if not size:
        return np.zeros(slots)
    sampled = profiles.point[rows] >= 0
    cell = (profiles.slot * BATCHES + profiles.point // size)[rows[sampled]]
    means = np.bincount(cell, by_row[sampled], slots * BATCHES).reshape(slots, BATCHES) / size
    return confidence_margin(means.T)


def confidence_margin(samples: Floats) -> Floats:
    """Half of Student's 95% interval for the mean of independent samples, along the first axis."""
    count = len(samples)
    return stdtrit(count - 1, 0.975) * samples.std(axis=0, ddof=1) / np.sqrt(count)

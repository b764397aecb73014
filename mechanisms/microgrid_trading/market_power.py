"""What each microgrid could gain if it did not take the prices as given."""

from collections.abc import Sequence

import numpy as np

from gridgames.agents.microgrids.microgrid import Microgrid
from gridgames.agents.microgrids.price_maker import PriceMaker
from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core.certificate import stake_of
from gridgames.mechanisms.microgrid_trading.regrets import Examination

SEARCHED_PROFILES = 32
FIRST_REACH = 1.0
FURTHER_REACHES = (0.4, 0.4, 0.15, 0.15, 0.05, 0.02)
MOST_PURSUED = 8
"""Every microgrid gets the first step, and this many of the most promising get the rest."""


def joint_deviations(
    microgrids: Sequence[Microgrid], found: Examination, plans_kwh: Floats
) -> dict[str, float]:
    """The best payoff found for each that has a plan. It is scored on the certificate's book."""
    rough = found.book.thinned(SEARCHED_PROFILES)
    makers = {each.seat: PriceMaker(each, rough) for each in microgrids if each.can_shift}
    best, promise = {}, {}
    for seat, maker in makers.items():
        start = maker.with_best_orders(plans_kwh[seat])
        best[seat] = maker.improve(start, FIRST_REACH)
        stake = stake_of(found.standings[seat].payoff, found.standings[seat].turnover)
        promise[seat] = (best[seat].payoff - start.payoff) / max(float(stake), 1e-300)
    pursued = sorted(promise, key=promise.__getitem__, reverse=True)[:MOST_PURSUED]
    payoffs = {}
    for seat, deviation in best.items():
        judge = PriceMaker(microgrids[seat], found.book)
        if seat in pursued:
            for reach in FURTHER_REACHES:
                deviation = makers[seat].improve(deviation, reach)
            deviation = judge.with_best_orders(deviation.plan_kwh)
        unmoved = judge.scored(plans_kwh[seat], microgrids[seat].answer_to(found.book))
        tried = judge.scored(deviation.plan_kwh, deviation.strategy)
        payoffs[microgrids[seat].name] = float(np.fmax(tried.payoff, unmoved.payoff))
    return payoffs

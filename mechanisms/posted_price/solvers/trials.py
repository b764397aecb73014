"""Looks for a good tariff by trying tariffs, where no model of the customers holds."""

from collections.abc import Callable
from itertools import product

import numpy as np

from gridgames.agents.payoff_search import Choices, search_payoff
from gridgames.environment.arrays import Floats
from gridgames.environment.markets.price_limits import PriceLimits
from gridgames.environment.markets.tariff import TariffRules

LEVELS = 13


def try_tariffs(
    rules: TariffRules, earned: Callable[[Floats], float], best: Callable[[], Floats]
) -> None:
    """`best` gives the best tariff that `earned` has been asked about so far."""
    slots = len(rules.floor)
    # Profit jumps where a customer switches, which slopes do not show.
    levels = rules.floor + np.linspace(0, 1, LEVELS)[:, None] * (rules.cap - rules.floor)
    for level in levels:
        earned(level)
    for slot, level in product(range(slots), levels[::2]):
        earned(np.where(np.arange(slots) == slot, level, best()))
    most = rules.mean * slots
    least = -np.inf if isinstance(rules, PriceLimits) else most
    search_payoff(earned, [best()], Choices(rules.floor, rules.cap, (least, most)))

"""`averaged`."""

from collections import Counter

from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core.update_rules.rule import UpdateRule, part_way


class Averaged(UpdateRule):
    """Fictitious play: a strategy is the mean of all its best responses so far."""

    def __init__(self) -> None:
        self._answers: Counter[int] = Counter()

    def next_strategy(self, seat: int, strategy: Floats, response: Floats) -> Floats:
        self._answers[seat] += 1
        return part_way(strategy, response, 1 / self._answers[seat])

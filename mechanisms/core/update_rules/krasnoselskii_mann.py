"""`damped`."""

from typing import Self

from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core.update_rules.rule import RuleSettings, UpdateRule, part_way


class Damped(UpdateRule):
    """Krasnoselskii-Mann: s ← s + damping · (best response − s)."""

    def __init__(self, damping: float) -> None:
        self._damping = damping

    @classmethod
    def of(cls, settings: RuleSettings) -> Self:
        return cls(settings.damping)

    def next_strategy(self, seat: int, strategy: Floats, response: Floats) -> Floats:
        return part_way(strategy, response, self._damping)

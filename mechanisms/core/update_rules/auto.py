"""`auto`."""

from collections.abc import Sequence
from typing import Self

from gridgames.mechanisms.core.update_rules.anderson import Anderson
from gridgames.mechanisms.core.update_rules.fictitious_play import Averaged
from gridgames.mechanisms.core.update_rules.krasnoselskii_mann import Damped
from gridgames.mechanisms.core.update_rules.random_order import RandomOrder
from gridgames.mechanisms.core.update_rules.rule import RuleSettings, Turn, UpdateRule


class Auto(UpdateRule):
    """Starts in a random order, and takes a more cautious rule whenever play goes in circles."""

    takes_turns = True

    def __init__(self, damping: float) -> None:
        self._playing: UpdateRule = RandomOrder()
        self._left: list[tuple[str, UpdateRule]] = [
            (f"damped {damping:g}", Damped(damping)),
            ("anderson", Anderson(damping)),
            (f"damped {damping / 4:g}", Damped(damping / 4)),
            ("averaged", Averaged()),
        ]

    @classmethod
    def of(cls, settings: RuleSettings) -> Self:
        return cls(settings.damping)

    def move(self, turns: Sequence[Turn]) -> None:
        self._playing.move(turns)

    @property
    def can_change(self) -> bool:
        return bool(self._left)

    def change(self) -> str:
        name, self._playing = self._left.pop(0)
        return name

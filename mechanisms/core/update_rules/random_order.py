"""`random-order`."""

from collections.abc import Sequence

from gridgames.mechanisms.core.update_rules.gauss_seidel import InTurn
from gridgames.mechanisms.core.update_rules.rule import Turn, referee_of


class RandomOrder(InTurn):
    """Gauss-Seidel with random reshuffling: the order is drawn anew in every round."""

    is_random = True

    def move(self, turns: Sequence[Turn]) -> None:
        order = referee_of(turns).rng.permutation(len(turns))
        super().move([turns[place] for place in order])

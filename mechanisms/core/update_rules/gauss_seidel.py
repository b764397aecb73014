"""`in-turn`."""

from gridgames.mechanisms.core.update_rules.rule import UpdateRule


class InTurn(UpdateRule):
    """Gauss-Seidel: each hears those who moved before it in the same round."""

    takes_turns = True

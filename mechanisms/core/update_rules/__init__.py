"""How best responses become the next strategies: one file for each rule."""

from gridgames.mechanisms.core.movers import Mover
from gridgames.mechanisms.core.update_rules.aitken import Adaptive
from gridgames.mechanisms.core.update_rules.fictitious_play import Averaged
from gridgames.mechanisms.core.update_rules.gauss_seidel import InTurn
from gridgames.mechanisms.core.update_rules.krasnoselskii_mann import Damped
from gridgames.mechanisms.core.update_rules.registry import register_rule, update_rule
from gridgames.mechanisms.core.update_rules.rule import UpdateRule

__all__ = [
    "Adaptive",
    "Averaged",
    "Damped",
    "InTurn",
    "Mover",
    "UpdateRule",
    "register_rule",
    "update_rule",
]

"""Finds update rules by name."""

from typing import Literal

from gridgames.environment.errors import InputError
from gridgames.environment.plug_ins import PlugIns
from gridgames.mechanisms.core.update_rules.aitken import Adaptive
from gridgames.mechanisms.core.update_rules.anderson import Anderson
from gridgames.mechanisms.core.update_rules.auto import Auto
from gridgames.mechanisms.core.update_rules.bandit_gradient import NoRegret
from gridgames.mechanisms.core.update_rules.fictitious_play import Averaged
from gridgames.mechanisms.core.update_rules.gauss_seidel import InTurn
from gridgames.mechanisms.core.update_rules.krasnoselskii_mann import Damped
from gridgames.mechanisms.core.update_rules.random_order import RandomOrder
from gridgames.mechanisms.core.update_rules.rule import RuleSettings, UpdateRule

RuleName = Literal[
    "simultaneous", "in-turn", "damped", "averaged", "adaptive", "random-order", "anderson", "auto"
]
"""The built-in rules that go by best responses."""
BUILT_IN: dict[str, type[UpdateRule]] = {
    "simultaneous": UpdateRule,
    "in-turn": InTurn,
    "damped": Damped,
    "averaged": Averaged,
    "adaptive": Adaptive,
    "random-order": RandomOrder,
    "anderson": Anderson,
    "auto": Auto,
    "no-regret": NoRegret,
}
RULES = PlugIns("gridgames.rules", UpdateRule, "mechanism.rule")
RULES.registered.update(BUILT_IN)


def register_rule(name: str, rule: type[UpdateRule]) -> None:
    """Make a rule known to this process without packaging it, as in a notebook."""
    if not (isinstance(name, str) and name.strip()):
        raise InputError("register_rule", f"{name!r} is not a name", "Give the rule one.")
    if name in BUILT_IN:
        raise InputError("register_rule", f"{name!r} is a built-in rule", "Choose another name.")
    if not (isinstance(rule, type) and issubclass(rule, UpdateRule)):
        cause = f"{getattr(rule, '__name__', rule)!r} is not a subclass of UpdateRule"
        raise InputError("register_rule", cause, "Give the subclass itself.")
    RULES.registered[name] = rule


def rule_names() -> list[str]:
    """The built-in ones first."""
    return list(dict.fromkeys([*BUILT_IN, *RULES.names()]))


def update_rule(settings: RuleSettings) -> UpdateRule:
    """A fresh rule, as `mechanism.rule` and `mechanism.damping` ask."""
    return RULES.find(settings.rule).of(settings)

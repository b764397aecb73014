"""The rules of play: the Mesa model, update rules, the certificate and the games."""

import sys

from gridgames.mechanisms.core.audit import Audit, Check, Standing
from gridgames.mechanisms.core.certificate import Certificate
from gridgames.mechanisms.core.charts import BarChart, DayChart, HeatMap, Panel, StepChart
from gridgames.mechanisms.core.mechanism import Mechanism, Outcome, Progress, Strategies
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.registry import register_mechanism
from gridgames.mechanisms.core.result import Result
from gridgames.mechanisms.core.scenario import IterationSettings, MechanismSettings, Scenario
from gridgames.mechanisms.core.update_rules import UpdateRule, register_rule, update_rule

__all__ = [
    "Audit",
    "BarChart",
    "Certificate",
    "Check",
    "DayChart",
    "GameModel",
    "HeatMap",
    "IterationSettings",
    "Mechanism",
    "MechanismSettings",
    "Outcome",
    "Panel",
    "Progress",
    "Result",
    "Scenario",
    "Standing",
    "StepChart",
    "Strategies",
    "UpdateRule",
    "register_mechanism",
    "register_rule",
    "update_rule",
]

# These modules of the core were first published one level up, and programs import them from there.
for _name in [
    "certificate",
    "mechanism",
    "model",
    "post",
    "registry",
    "result",
    "scenario",
    "update_rules",
]:
    globals()[_name] = sys.modules[f"{__name__}.{_name}"] = sys.modules[f"{__name__}.core.{_name}"]

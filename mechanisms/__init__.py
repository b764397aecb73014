"""The rules of play: the Mesa model, update rules, the certificate and the games."""

from gridgames.mechanisms.audit import Audit, Check, Standing
from gridgames.mechanisms.certificate import Certificate
from gridgames.mechanisms.charts import BarChart, DayChart, HeatMap, Panel
from gridgames.mechanisms.mechanism import Mechanism, Outcome, Progress, Strategies
from gridgames.mechanisms.model import GameModel
from gridgames.mechanisms.registry import register_mechanism
from gridgames.mechanisms.result import Result
from gridgames.mechanisms.scenario import IterationSettings, MechanismSettings, Scenario
from gridgames.mechanisms.update_rules import update_rule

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
    "Strategies",
    "register_mechanism",
    "update_rule",
]

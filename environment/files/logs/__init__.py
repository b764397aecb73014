"""A table as a charging log, and its stays on a horizon."""

from gridgames.environment.files.logs.amount_columns import may_be_energy, quantity_in
from gridgames.environment.files.logs.log import Log, read_log
from gridgames.environment.files.logs.on_horizon import place

__all__ = ["Log", "may_be_energy", "place", "quantity_in", "read_log"]

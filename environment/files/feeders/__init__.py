"""Feeder files: MATPOWER, pandapower's and power-grid-model's JSON, and tables of buses and lines.

Each format's reader fills a `Draft`, which becomes a checked `Network`. No file is ever executed.
Importing this package is cheap: the solver is loaded only once a feeder is read.
"""

from gridgames.environment.files.feeders.detection import is_feeder_file, is_feeder_table
from gridgames.environment.files.feeders.reader import read_feeder

__all__ = ["is_feeder_file", "is_feeder_table", "read_feeder"]

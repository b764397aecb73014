"""The general mechanism `bargaining`."""

from gridgames.mechanisms.bargaining.game import Bargaining

__all__ = ["Bargaining"]

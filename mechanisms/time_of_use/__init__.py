"""An operator publishes two or three prices by the clock, for the real days of a charging log."""

from gridgames.mechanisms.time_of_use.game import TimeOfUse

__all__ = ["TimeOfUse"]

"""The general mechanism `clearing-price`."""

from gridgames.mechanisms.clearing_price.game import ClearingPrice

__all__ = ["ClearingPrice"]

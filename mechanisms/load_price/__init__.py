"""The general mechanism `load-price`."""

from gridgames.mechanisms.load_price.game import LoadPrice

__all__ = ["LoadPrice"]

"""The general mechanism `posted-price`."""

from gridgames.mechanisms.posted_price.game import PostedPrice

__all__ = ["PostedPrice"]

"""The day-ahead stage of Lin et al. 2023: EVs book one by one against a virtual price."""

from gridgames.mechanisms.virtual_price.game import VirtualPrice

__all__ = ["VirtualPrice"]

"""Microgrids that trade under incomplete information (Yu et al. 2020)."""

from gridgames.mechanisms.microgrid_trading.game import MicrogridTrading

__all__ = ["MicrogridTrading"]

"""The intraday stage of Lin et al. 2023: network operator, DGO and charging agent."""

from gridgames.mechanisms.network_game.game import NetworkGame

__all__ = ["NetworkGame"]

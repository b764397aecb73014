"""An operator prices EV charging (Xiong et al. 2022; Liu et al. 2023)."""

from gridgames.mechanisms.retail_pricing.game import RetailPricing

__all__ = ["RetailPricing"]

"""A wind turbine's power curve, and the Weibull law of the wind's speed."""

import math

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.settings import NonNegative, Positive, Section


class Turbine(Section):
    rated_kw: NonNegative
    """Output at the rated speed and above."""
    cut_in_m_s: NonNegative = 3.0
    """The wind speed at which it starts."""
    rated_m_s: Positive = 12.0
    """The wind speed at which it reaches its rated output."""
    cut_out_m_s: Positive = 25.0
    """The wind speed above which it stops."""

    @model_validator(mode="after")
    def _speeds_rise(self) -> "Turbine":
        if not self.cut_in_m_s < self.rated_m_s <= self.cut_out_m_s:
            raise InputError(
                "rated_m_s",
                f"{self.rated_m_s:g} m/s is not between cut_in_m_s, {self.cut_in_m_s:g}, "
                f"and cut_out_m_s, {self.cut_out_m_s:g}",
                "Give the three speeds in rising order.",
            )
        return self

    def power_kw(self, speed_m_s: ArrayLike) -> Floats:
        """P = rated · (v³ − v_in³) ÷ (v_rated³ − v_in³), within limits (Lin et al. 2023, A2)."""
        speed = np.asarray(speed_m_s, dtype=float)
        share = (speed**3 - self.cut_in_m_s**3) / (self.rated_m_s**3 - self.cut_in_m_s**3)
        return np.where(speed > self.cut_out_m_s, 0.0, self.rated_kw * np.clip(share, 0, 1))


def weibull_speed_m_s(quantile: ArrayLike, mean_m_s: ArrayLike, shape: float) -> Floats:
    """v = c·(−ln(1 − q))^(1/k), with c = mean ÷ Γ(1 + 1/k) (Lin et al. 2023, A1)."""
    scale = np.asarray(mean_m_s, dtype=float) / math.gamma(1 + 1 / shape)
    return scale * (-np.log1p(-np.asarray(quantile, dtype=float))) ** (1 / shape)

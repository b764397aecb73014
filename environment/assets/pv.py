"""Photovoltaic output, and the Beta law of its irradiance."""

import numpy as np
from numpy.typing import ArrayLike

from gridgames.environment.arrays import Floats

STANDARD_IRRADIANCE_W_M2 = 1000.0


def pv_power_kw(irradiance_w_m2: ArrayLike, peak_kw: float) -> Floats:
    """P = η·S·irradiance (Lin et al. 2023, A7), where η·S is the output at 1,000 W/m²."""
    irradiance = np.maximum(np.asarray(irradiance_w_m2, dtype=float), 0)
    return peak_kw * irradiance / STANDARD_IRRADIANCE_W_M2


def daylight(clock_h: ArrayLike, sunrise_h: float, sunset_h: float) -> Floats:
    """A clear day's irradiance as a share of noon's: half a sine wave from sunrise to sunset."""
    phase = (np.asarray(clock_h, dtype=float) % 24 - sunrise_h) / (sunset_h - sunrise_h)
    return np.where((phase > 0) & (phase < 1), np.sin(np.pi * phase), 0.0)


def beta_shapes(mean: float, sd: float) -> tuple[float, float]:
    """The method of moments: α = μ·n and β = (1 − μ)·n, where n = μ(1 − μ)/σ² − 1.

    Lin et al. 2023 print 1 + μ in A4, which gives a law with another deviation than σ.
    """
    size = mean * (1 - mean) / sd**2 - 1
    return mean * size, (1 - mean) * size

"""Replays a finished plan on sampled days, to show what it risks.

Purchases, battery and flexible load stay as planned. A shortfall is bought in real time at a
premium, and a surplus is lost.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from gridgames.environment.arrays import Floats
from gridgames.environment.inputs import Inputs
from gridgames.mechanisms.retail_pricing.settings import SettlementSettings
from gridgames.mechanisms.retail_pricing.strategy_profile import StrategyProfile

MOST_DRAWN_SINGLY = 500
"""The absent load of more rows than this is drawn as a normal of the same mean and covariance."""
MANY_SLOTS = 1_500
TAIL = 0.05


@dataclass(frozen=True)
class SettledDays:
    profit: Floats
    shortfall_kwh: Floats

    def metrics(self) -> dict[str, float]:
        worst = np.sort(self.profit)[: int(np.ceil(TAIL * len(self.profit)))]
        return {
            "settled_profit_mean": float(self.profit.mean()),
            "settled_profit_q05": float(np.quantile(self.profit, TAIL)),
            "settled_profit_worst_5_percent": float(worst.mean()),
            "shortfall_share_of_days": float((self.shortfall_kwh > 0).mean()),
        }


def settle(
    profile: StrategyProfile, settings: SettlementSettings, wind_deviation: float, inputs: Inputs
) -> SettledDays:
    plant, dispatch, hours = profile.plant, profile.dispatch, profile.plant.slot_hours
    wind_kw = plant.wind_forecast_kw * (1 + wind_deviation * _wind_errors(settings, inputs))
    absent_kw = _absent_load_kw(profile, settings, inputs)
    missing_kw = dispatch.wind_kw - wind_kw - absent_kw
    shortfall_kw = np.where(missing_kw > 1e-9 * plant.wind_forecast_kw.max(), missing_kw, 0)
    real_time_price = plant.price + settings.premium * np.abs(plant.price)
    higher_peak_kw = (dispatch.purchase_kw + shortfall_kw).max(axis=1) - dispatch.purchase_kw.max()
    loss = (absent_kw @ profile.price + shortfall_kw @ real_time_price) * hours
    loss += plant.peak_charge_per_kw * higher_peak_kw
    return SettledDays(profile.profit - loss, shortfall_kw.sum(axis=1) * hours)


def _wind_errors(settings: SettlementSettings, inputs: Inputs) -> Floats:
    """Days × slots, uniform on −1 to 1 in each slot, and linked in time by a Gaussian copula."""
    horizon, memory_h = inputs.horizon, settings.wind_memory_h
    shape = (settings.days, horizon.slots)
    normal = inputs.drawn("settlement.wind", lambda rng: rng.standard_normal(shape)).copy()
    kept = np.exp(-horizon.slot_hours / memory_h) if memory_h else 0.0
    for slot in range(1, horizon.slots):
        normal[:, slot] = kept * normal[:, slot - 1] + np.sqrt(1 - kept**2) * normal[:, slot]
    return 2 * ndtr(normal) - 1


def _absent_load_kw(
    profile: StrategyProfile, settings: SettlementSettings, inputs: Inputs
) -> Floats:
    fleet, chance, days = profile.fleet, settings.absence, settings.days
    if chance == 0:
        return np.zeros((days, fleet.slots))
    evs = np.maximum(fleet.count.round(), 1).astype(np.int64)
    # With more slots than rows, the covariance would be the larger array.
    if len(fleet) <= MOST_DRAWN_SINGLY or fleet.slots > max(len(fleet), MANY_SLOTS):
        absent = inputs.drawn(
            "settlement.absence", lambda rng: rng.binomial(evs, chance, (days, len(evs))) / evs
        )
        return (absent * fleet.count) @ profile.schedule_kw
    variance, schedule_kw = chance * (1 - chance) * fleet.count**2 / evs, profile.schedule_kw
    covariance = sum(schedule_kw[b].T * variance[b] @ schedule_kw[b] for b in fleet.blocks())
    values, vectors = np.linalg.eigh(covariance)
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    normal = inputs.drawn(
        "settlement.absence", lambda rng: rng.standard_normal((days, fleet.slots))
    )
    return np.clip(chance * profile.load_kw + normal @ root, 0, profile.load_kw)

"""When sampled EVs play as cohorts, and how single EVs are then checked."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridgames.environment.errors import InputError
from gridgames.environment.evs.pooled_fleet import PooledFleet, SingleEVs
from gridgames.environment.inputs import Inputs
from gridgames.mechanisms.core.audit import Check
from gridgames.mechanisms.retail_pricing.settings import RetailScenario
from gridgames.mechanisms.retail_pricing.strategy_profile import StrategyProfile

MOST_SINGLE_CELLS = 50_000_000
"""EVs × slots. Played singly, they take some 40 bytes each."""
EVS_PER_WINDOW = 10
"""With fewer for each possible window, there would be about as many cohorts as EVs."""
SPOT_CHECKED_CELLS = 2_000_000


def pools(scenario: RetailScenario, inputs: Inputs, own_evs: bool) -> bool:
    asked, slots = scenario.mechanism.cohorts, inputs.horizon.slots
    absent = scenario.settlement is not None and scenario.settlement.absence > 0
    if asked and (own_evs or absent):
        cause = "your own EV class" if own_evs else "settlement.absence"
        raise InputError("mechanism.cohorts", f"{cause} needs single EVs", "Leave this key out.")
    sampled = sum(sample.count for sample in scenario.fleet.sample)
    if asked is not None or sampled <= max(MOST_SINGLE_CELLS / slots, EVS_PER_WINDOW * slots**2):
        return bool(asked)
    # A saved run keeps the choice with its draws. One that was saved without it had single EVs.
    was_saved = any(key.startswith("fleet.sample") for key in inputs.draws)
    choice = np.array([not (own_evs or absent or was_saved)], dtype=float)
    return bool(inputs.drawn("fleet.cohorts", lambda _: choice)[0])


def single_checks(profile: StrategyProfile, evs: SingleEVs) -> list[Check]:
    """That each schedule is possible, and the cheapest at the profile's tariff."""
    own = replace(profile, fleet=evs.fleet, schedule_kw=evs.schedule_kw)
    scale = np.abs(profile.price).max() * evs.fleet.count * evs.fleet.power_kw
    excess = (own.bills - own.least_bills) / np.where(scale > 0, scale, 1)
    return [*own.ev_checks(), Check.equal("EVs: least bill", excess, 0, scale=evs.fleet.slots)]


def spot_checks(evs: PooledFleet, profile: StrategyProfile) -> Iterator[Check]:
    """Single EVs, built without cohorts, must find the cohorts' best answers best for them too."""
    if evs.samples:
        best_kw = evs.fleet.fill(np.argsort(profile.price))
        most = SPOT_CHECKED_CELLS // evs.fleet.slots
        checks = [
            check for some in evs.some(most, best_kw) for check in single_checks(profile, some)
        ]
        worst = max(checks, key=lambda check: (not check.passed, check.violation))
        yield replace(worst, name="single EVs answer as their cohorts do")

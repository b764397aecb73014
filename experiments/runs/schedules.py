"""Each EV's own schedule from a result of `retail-pricing`, however large its fleet."""

import sys
from collections.abc import Iterator

import pandas as pd

from gridgames.environment.errors import InputError
from gridgames.experiments.scenarios.loading import load_scenario
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.result import Result
from gridgames.mechanisms.retail_pricing import RetailPricing
from gridgames.mechanisms.retail_pricing.pooling import single_checks
from gridgames.mechanisms.retail_pricing.strategy_profile import StrategyProfile


def ev_schedules(result: Result, start: int = 0, stop: int | None = None) -> Iterator[pd.DataFrame]:
    """The kW that the EVs from `start` to before `stop` draw, in blocks of EVs × slots.

    EVs are counted from 0 through the groups, the samples and the log. A group is one row. Where
    a schedule follows from cohorts, it is checked to be possible and the EV's cheapest.
    """
    if result.mechanism != "retail-pricing":
        cause = f"it is a run of {result.mechanism}, not of retail-pricing"
        raise InputError("result", cause, "Look for its schedules in result.arrays.")
    if start < 0 or (stop is not None and stop < start):
        raise InputError("start", f"there are no EVs from {start} to {stop}", "Count from 0 up.")
    model = GameModel(load_scenario(result.scenario), draws=result.draws)
    model.release()
    assert isinstance(model.mechanism, RetailPricing)
    return _blocks(model.mechanism, result, range(start, sys.maxsize if stop is None else stop))


def _blocks(game: RetailPricing, result: Result, wanted: range) -> Iterator[pd.DataFrame]:
    profile = StrategyProfile.of(game.rules, game.plant, game.fleet, result.strategies)
    for evs in game.evs.each(wanted, profile.schedule_kw):
        names = pd.Index(evs.fleet.names, name="ev")
        checks = single_checks(profile, evs) if evs.fleet.group_names[0] in game.evs.samples else []
        if failed := [check.name for check in checks if not check.passed]:
            cause = f"the schedules from {names[0]} on fail the check {failed[0]!r}"
            raise InputError("result", cause, "See whether the run passes `gridgames verify`.")
        yield pd.DataFrame(evs.schedule_kw, names, result.series.index)

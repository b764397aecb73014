"""The information settings on the same drawn weeks, with confidence intervals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd

from gridgames.environment.arrays import Floats
from gridgames.environment.markets.clearing import GridPrices
from gridgames.environment.sites.microgrid import Site
from gridgames.mechanisms.core.mechanism import Model, Strategies
from gridgames.mechanisms.core.model import side_game
from gridgames.mechanisms.microgrid_trading.regrets import confidence_margin
from gridgames.mechanisms.microgrid_trading.settings import (
    CompareSettings,
    Information,
    TradingScenario,
)
from gridgames.mechanisms.microgrid_trading.settlement import Settlement


class Community(Protocol):
    """What the comparison needs of the game that asks for it."""

    model: Model
    scenario: TradingScenario
    grid: GridPrices
    sites: list[Site]


@dataclass(frozen=True)
class Comparison:
    weeks: pd.DataFrame
    """A row per week and setting: its status and metrics."""
    intervals: pd.DataFrame
    """A row per metric and setting: the mean, and its difference from `bayesian`, each with its
    95% margin. The difference is taken week by week, so the luck of the draw cancels."""
    microgrid_intervals: pd.DataFrame
    """The same for each microgrid's own figures."""


def compare_information(game: Community, strategies: Strategies) -> Comparison:
    settings, labels, totals, own = game.scenario.compare.settings, [], [], []
    for label, settled in _settled_weeks(game, strategies):
        labels.append(label)
        totals.append(settled.metrics())
        own.append(settled.by_microgrid())
    own_intervals = {
        name: _intervals([{key: row[key][seat] for key in row} for row in own], settings)
        for seat, name in enumerate(game.scenario.names)
    }
    return Comparison(
        pd.DataFrame(labels).join(pd.DataFrame(totals)),
        _intervals(totals, settings),
        pd.concat(own_intervals, names=["microgrid"]).reset_index(0).reset_index(drop=True),
    )


def _settled_weeks(
    game: Community, strategies: Strategies
) -> Iterator[tuple[dict[str, Any], Settlement]]:
    """Only under `complete` do strategies depend on the week, so only it is played for each."""
    model, weeks = game.model, game.scenario.compare.weeks
    played: dict[str, tuple[str, Strategies]] = {"static": ("baseline", strategies)}
    for week in range(1, weeks + 1):
        model.show_progress(f"comparing the information settings: week {week} of {weeks}")
        trips_km = [site.drawn_trips(model.inputs, week) for site in game.sites]
        for setting in game.scenario.compare.settings:
            if setting == "complete" or setting not in played:
                played[setting] = _play(game, setting, trips_km)
            status, chosen = played[setting]
            trading = setting != "static"
            settled = Settlement.of(game.sites, game.grid, trips_km, chosen, trading=trading)
            yield {"week": week, "information": setting, "status": status}, settled


def _play(
    game: Community, information: Information, trips_km: list[Floats]
) -> tuple[str, Strategies]:
    scenario = game.scenario.model_copy(update={"compare": CompareSettings()})
    this_week = {site.trips_key(0): km for site, km in zip(game.sites, trips_km, strict=True)}
    model = side_game(game.model, scenario, draws=this_week, information=information)
    model.run_model()
    return model.conclusion()


def _intervals(figures: list[dict[str, float]], settings: Sequence[Information]) -> pd.DataFrame:
    """From the figures of each setting in the first week, then in the second, and so on."""
    rows = []
    for metric in figures[0]:
        by_week = np.reshape([each[metric] for each in figures], (-1, len(settings)))
        bayesian = by_week[:, settings.index("bayesian")]
        for setting, values in zip(settings, by_week.T, strict=True):
            rows.append((metric, setting, *_estimate(values), *_estimate(values - bayesian)))
    columns = ["metric", "information", "mean", "margin", "difference", "difference_margin"]
    return pd.DataFrame(rows, columns=columns)


def _estimate(values: Floats) -> tuple[float, float]:
    known = values[np.isfinite(values)]
    if len(known) < 2:
        return np.nan, np.nan
    return known.mean(), float(confidence_margin(known))

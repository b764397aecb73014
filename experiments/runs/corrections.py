"""Wrong results of earlier releases, so that `verify` can tell them from an edited folder."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np

from gridgames.experiments.runs.differences import Part
from gridgames.mechanisms.core.result import Result

EVERYTHING: tuple[Part, ...] = ("scope", "regret", "results")
_FIGURES = ("usable", "energy_kwh", "first_start", "last_start", "slots", "missing", "unit", "max")
_CHOICES = ("sheet", "column", "energy_column", "power_column", "stamps")
_FLEETS = {
    "retail-pricing": attrgetter("fleet"),
    "building-response": attrgetter("fleet"),
    "virtual-price": attrgetter("day.fleet"),
    "network-game": attrgetter("intraday.day.fleet"),
}


@dataclass(frozen=True)
class Correction:
    wrong_in: Collection[str]
    """The releases whose runs it changes."""
    games: Collection[str]
    parts: Collection[Part]
    text: str
    concerns: Callable[[Result, Any], bool] = lambda saved, mechanism: True

    def applies_to(self, saved: Result, mechanism: Any) -> bool:
        of_its_kind = saved.version in self.wrong_in and saved.mechanism in self.games
        return of_its_kind and self.concerns(saved, mechanism)


def _has_long_stays(saved: Result, mechanism: Any) -> bool:
    fleet = _FLEETS[saved.mechanism](mechanism)
    return fleet is not None and len(fleet.long_stays.rows) > 0


def _has_bounds_out_of_reach(saved: Result, mechanism: Any) -> bool:
    stated = saved.series.reindex(columns=["floor_price", "cap_price"]).to_numpy().T
    floor, cap = mechanism.rules.floor, mechanism.rules.cap
    if stated.shape[1] != len(cap):
        return False
    return bool((stated[0] < floor - 1e-9).any() or (stated[1] > cap + 1e-9).any())


def _reads_otherwise(saved: Result, mechanism: Any) -> bool:
    def figures(reading: dict[str, Any]) -> list[Any]:
        read_as = reading["read_as"]
        return [*map(reading.get, _FIGURES), *map(read_as.get, _CHOICES)]

    now = mechanism.model.inputs.readings
    return any(
        figures(was) != figures(now[key]) for key, was in saved.readings.items() if key in now
    )


# A difference is put down to the first of these that can explain it.
CORRECTIONS = (
    Correction(
        ["0.1.0"],
        [*_FLEETS, "microgrid-trading"],
        EVERYTHING,
        "A file of this run was misread. `gridgames inspect` shows how it is read now.",
        _reads_otherwise,
    ),
    Correction(
        ["0.1.0"],
        ["microgrid-trading"],
        ["scope"],
        "A plan for a battery or EVs is judged at fixed prices, so its scope is now price-taking.",
        lambda saved, mechanism: any(each.can_shift for each in mechanism.microgrids),
    ),
    Correction(
        ["0.1.0"],
        ["network-game"],
        ["regret"],
        "The DGO's best price is now searched for more widely, and a regret is measured against "
        "what the game can change, without sunk costs.",
    ),
    Correction(
        ["0.1.0"],
        ["retail-pricing", "building-response"],
        ["regret", "scope"],
        "The seller's regret is now measured against what pricing can change. In retail-pricing it "
        "includes the gap that a search left unproven.",
    ),
    Correction(
        ["0.1.0"],
        _FLEETS,
        EVERYTHING,
        "Stays of a day or more now keep their arrival time on a typical day.",
        _has_long_stays,
    ),
    Correction(
        ["0.1.0"],
        ["retail-pricing"],
        EVERYTHING,
        "A floor or cap that no tariff can reach is now replaced by the nearest that one can, "
        "since a cap such as 1e9 cost the solver its precision.",
        _has_bounds_out_of_reach,
    ),
    Correction(
        ["0.1.0"],
        ["microgrid-trading"],
        EVERYTHING,
        "An EV now makes one whole trip a day, and is charged for no more than it drives. The "
        "run's own trips are kept for this check.",
        lambda saved, mechanism: bool(np.any([s.settings.evs.count for s in mechanism.sites])),
    ),
)

"""The best price list for the built-in drivers. Every layout is scored, or bounded below it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gridgames.agents.time_of_use.response import Response
from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.evs.fleet import row_blocks
from gridgames.environment.markets.meter import Meter
from gridgames.mechanisms.time_of_use.solvers.bounds import HourlyPeaks, move_totals
from gridgames.mechanisms.time_of_use.solvers.layouts import Design, Rules, Window
from gridgames.mechanisms.time_of_use.solvers.shifts import MovableStays

TIE = 1e-10
"""Savings that differ by less than this share of the money involved are equal."""


class Best(NamedTuple):
    design: Design
    saving: float
    trials: int = 0
    """How many tariffs a climb tried."""


class _Gaps(NamedTuple):
    """Every choice of prices, a row each, with a column for each move."""

    steps: Ints
    """Rows × 2: of the cheap window and of the dear one."""
    share: Floats
    inconvenience_per_kwh: Floats


class ExactSearch:
    def __init__(
        self, stays: MovableStays, flat_kw: Floats, meter: Meter, rules: Rules, response: Response
    ) -> None:
        self._stays, self._flat_kw, self._meter = stays, flat_kw, meter
        self._rules, self._response = rules, response
        # A wider gap than that at which all respond moves nothing more, and so loses the tie.
        self._most_steps = rules.steps_in(response.full_shift_at)
        self._flat_charge = float(meter.demand_charge(flat_kw))
        turnover = self._flat_charge + flat_kw @ np.abs(meter.price) * stays.slot_hours
        self._tie = TIE * (turnover + flat_kw.sum() * stays.slot_hours * response.full_shift_at)
        self._best = Best(Design(), 0.0)

    def run(self, progress: Callable[[str], None]) -> Best:
        windows = self._rules.windows
        if not (len(self._stays) and self._response.responsive):
            return self._best
        gaps = self._gaps([0])
        for done, cheap in enumerate(windows):
            progress(f"scoring two bands: {done} of {len(windows)} layouts")
            self._score(cheap, Window(), gaps, np.inf)
        if self._rules.bands == 3:
            progress("bounding three bands")
            self._three_bands(progress)
        return self._best

    def _three_bands(self, progress: Callable[[str], None]) -> None:
        rules, gaps = self._rules, self._gaps(list(range(1, self._most_steps + 1)))
        dears = [list(rules.dear_windows(cheap)) for cheap in rules.windows]
        layouts = [(c, dear) for c, some in zip(rules.windows, dears, strict=True) for dear in some]
        nested = [np.array([rules.place_of(d.outside) for d in some], int) for some in dears]
        energy_costs, peaks_kw = self._two_bands_alone()
        totals = move_totals(self._stays, self._meter.price, rules.windows, energy_costs, nested)

        def bounds(at: int) -> Floats:
            energy = gaps.share @ totals.energy_saving[at]
            most = energy - gaps.inconvenience_per_kwh @ totals.moved_kwh[at]
            return most if peaks_kw is None else most + self._most_off(*layouts[at], peaks_kw, gaps)

        highest = np.array([bounds(at).max() for at in range(len(layouts))])
        for done, at in enumerate(np.argsort(-highest, kind="stable").tolist()):
            if not self._may_win(highest[at]):
                break
            progress(f"scoring three bands: {done:,} of at most {len(layouts):,} layouts")
            cheap, dear = layouts[at]
            self._score(cheap, dear, gaps, bounds(at))

    def _two_bands_alone(self) -> tuple[Floats, Floats | None]:
        """For each window: the cost of what is taken on and given up, and the peaks by hour under
        each gap, if they are charged for."""
        meter, hourly = self._meter, HourlyPeaks(self._meter)
        shares = self._response.share(np.arange(1, self._most_steps + 1) * self._rules.step)
        costs, peaks_kw = [], []
        for window in self._rules.windows:
            (change_kw,), _ = self._stays.changes(self._stays.moves(window, Window()))
            inside = window.mask[self._stays.hour]
            costs.append(meter.energy_cost(change_kw * np.array([inside, inside - 1])))
            if meter.monthly_charge_per_kw:
                peaks_kw.append(hourly.of(self._flat_kw + np.outer(shares, change_kw)))
        return np.array(costs), np.array(peaks_kw) if peaks_kw else None

    def _most_off(self, cheap: Window, dear: Window, peaks_kw: Floats, gaps: _Gaps) -> Floats:
        """The most that the demand charge can fall. Outside the dear window the load is at least
        what the cheap window alone would leave. In both windows it is at least what the dear
        window alone would leave, at the whole gap."""
        place, in_dear = self._rules.place_of, dear.mask
        inner = peaks_kw[place(cheap), ~in_dear].max(axis=0)
        outer = peaks_kw[place(dear.outside), in_dear | cheap.mask].max(axis=0)
        whole = np.minimum(gaps.steps.sum(axis=1), self._most_steps)
        least_kw = np.maximum(inner[gaps.steps[:, 0] - 1], outer[whole - 1])
        return self._flat_charge - self._meter.charge_on(least_kw)

    def _score(self, cheap: Window, dear: Window, gaps: _Gaps, bounds: Floats | float) -> None:
        meter = self._meter
        change_kw, moved_kwh = self._stays.changes(self._stays.moves(cheap, dear))
        saving = -gaps.share @ meter.energy_cost(change_kw) - gaps.inconvenience_per_kwh @ moved_kwh
        rows = np.flatnonzero(self._may_win(np.broadcast_to(bounds, saving.shape)))
        saving = saving[rows]
        charged = len(rows) if meter.monthly_charge_per_kw else 0
        for block in row_blocks(charged, meter.horizon.slots):
            load_kw = self._flat_kw + gaps.share[rows[block]] @ change_kw
            saving[block] += self._flat_charge - meter.demand_charge(load_kw)
        for at in np.flatnonzero(self._may_win(saving) & (saving >= saving.max() - self._tie)):
            cheap_steps, dear_steps = gaps.steps[rows[at]].tolist()
            self._consider(Best(Design(cheap, cheap_steps, dear, dear_steps), float(saving[at])))

    def _may_win(self, saving: Floats) -> np.ndarray:
        return saving > max(self._best.saving - self._tie, self._tie)

    def _consider(self, rival: Best) -> None:
        plainer = rival.design.plainness < self._best.design.plainness
        if rival.saving > self._best.saving + (-self._tie if plainer else self._tie):
            self._best = rival

    def _gaps(self, dear_steps: list[int]) -> _Gaps:
        steps = np.array([(c, d) for c in range(1, self._most_steps + 1) for d in dear_steps])
        cheap, dear = steps.T * self._rules.step
        gap = np.column_stack([cheap, cheap + dear, dear] if any(dear_steps) else [cheap])
        return _Gaps(steps, self._response.share(gap), self._response.inconvenience_per_kwh(gap))

"""Puts the stays of a log's typical day back on the dates on which they took place."""

import datetime as dt
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.evs.fleet import Fleet, row_blocks
from gridgames.environment.horizon import MINUTES_PER_DAY, Horizon
from gridgames.environment.names import Numbered
from gridgames.environment.stays import Stays


class HighestDay(NamedTuple):
    date: str
    peak_kw: float


class RealDays:
    """The log's time is cut into periods of one horizon. EVs from outside the log do the same in
    every period."""

    def __init__(self, fleet: Fleet, horizon: Horizon) -> None:
        stays = fleet.typical_log
        if stays is None or stays.logged_day is None or stays.laps is None:
            raise ValueError("this fleet is not the typical day of a log")
        self._fleet, self._stays, self._horizon = fleet, stays, horizon
        self._first_row, self._first_day = len(fleet) - len(stays), int(np.nanmin(stays.logged_day))
        self._real = np.flatnonzero(np.isfinite(stays.logged_day))
        self._period = (stays.logged_day[self._real].astype(int) - self._first_day) // horizon.days
        self._laps = stays.laps[self._real]

    def highest(self, schedule_kw: Callable[[np.ndarray], Floats]) -> HighestDay:
        """`schedule_kw` gives the power of the fleet's rows. Long stays draw early."""
        fleet, load_kw = self._fleet, self._others_kw(schedule_kw)
        arrival = (self._stays.arrival_h / self._horizon.slot_hours).round(9).astype(int)
        first = fleet.arriving_at(np.append(np.zeros(self._first_row, dtype=int), arrival))
        for block in row_blocks(len(self._real), fleet.slots):
            rows = self._real[block] + self._first_row
            block_kw = schedule_kw(rows)
            at, slot = np.nonzero(block_kw)
            row, left_kw = rows[at], block_kw[at, slot] * self._laps[block][at]
            period = self._period[block][at] + (slot < first[row])
            period += first[row] < arrival[row - self._first_row]
            while len(row):
                drawn_kw = np.clip(left_kw, -fleet.power_kw[row], fleet.power_kw[row])
                np.add.at(load_kw, (period, slot), drawn_kw)
                more = np.abs(left_kw - drawn_kw) > 1e-6 * fleet.power_kw[row]
                row, period, slot = row[more], period[more] + 1, slot[more]
                left_kw = (left_kw - drawn_kw)[more]
        return self._peak(load_kw)

    def highest_alone(self) -> HighestDay:
        """On arrival, if each period is played as a dated horizon, which cuts the stays."""
        stays, real, hours = self._stays, self._real, self._horizon.hours
        stay_h = (stays.departure_h - stays.arrival_h)[real] * self._laps
        pieces = np.ceil((stays.arrival_h[real] + stay_h) / hours).astype(int)
        of = np.repeat(np.arange(len(real)), pieces)
        later = np.arange(len(of)) - (pieces.cumsum() - pieces)[of]
        came_h = stays.arrival_h[real][of] - later * hours
        start, end = np.maximum(came_h, 0), np.minimum(came_h + stay_h[of], hours)
        energy_kwh = (stays.energy_kwh[real] * self._laps / stay_h)[of] * (end - start)
        each = np.ones(len(of)), Numbered("piece", len(of))
        cut = Stays(start, end, energy_kwh, stays.power_kw[real][of], *each)
        fleet = Fleet.of_stays(cut, replace(self._horizon, day=dt.date(2001, 1, 1), zone=None), "")
        load_kw, period = self._others_kw(self._fleet.on_arrival_kw), self._period[of] + later
        for rows in fleet.blocks():
            np.add.at(load_kw, period[rows], fleet.on_arrival_kw(rows))
        return self._peak(load_kw)

    def _others_kw(self, schedule_kw: Callable[[np.ndarray], Floats]) -> Floats:
        """Periods × slots."""
        fleet = self._fleet
        load_kw = np.zeros((int((self._period + self._laps).max()) + 3, fleet.slots))
        for block in row_blocks(self._first_row, fleet.slots):
            load_kw += fleet.count[block] @ schedule_kw(np.arange(block.start, block.stop))
        return load_kw

    def _peak(self, load_kw: Floats) -> HighestDay:
        horizon = self._horizon
        minutes = horizon.starts_at_minutes + int(load_kw.argmax()) * horizon.slot_minutes
        date = np.datetime64(self._first_day + minutes // MINUTES_PER_DAY, "D")
        return HighestDay(str(date), float(load_kw.max()))

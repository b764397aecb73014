"""Small logs for `time-of-use`, and the game worked out slot by slot, with none of its code."""

import datetime as dt
from collections import defaultdict
from itertools import groupby, pairwise, product
from typing import NamedTuple

import numpy as np

from gridgames.experiments import load_scenario

FIRST_DAY = dt.datetime(2023, 1, 30)
"""A Monday, two days before a month ends."""


class Stay(NamedTuple):
    arrival_h: float
    departure_h: float
    energy_kwh: float
    power_kw: float


def garage(changes=None):
    return load_scenario("garage", changes)


def random_stays(rng, count, days):
    arrival = rng.integers(0, 60 * (24 * days - 2), count) / 60
    departure = np.minimum(arrival + rng.integers(20, 60 * 30, count) / 60, 24 * days)
    power = rng.choice([3.7, 7.4, 11], count)
    energy = np.minimum(rng.uniform(1, 40, count), power * (departure - arrival) - 0.01).round(2)
    return list(map(Stay, arrival, departure, energy, power))


def write_log(file, stays, first_day=FIRST_DAY):
    def at(hours):
        return f"{first_day + dt.timedelta(minutes=round(60 * hours)):%Y-%m-%d %H:%M}"

    rows = (f"{at(start)},{at(end)},{kwh},{kw}\n" for start, end, kwh, kw in stays)
    file.write_text("Start,End,Energy (kWh),Power (kW)\n" + "".join(rows))
    return file


def small_game(folder, stays, price, changes=None):
    """`price` has a value for each hour."""
    table = {
        "mechanism": {"name": "time-of-use", "hold_out": False},
        "time": {"day": FIRST_DAY.date(), "days": len(price) // 24},
        "market": {"price": [float(each) for each in price]},
        "tariff": {"flat": 0.3},
        "fleet": {"file": str(write_log(folder / "log.csv", stays))},
    }
    return load_scenario(table, changes)


def most_kwh(stay, hours):
    plugged = [min(stay.departure_h, hour + 1) - max(stay.arrival_h, hour) for hour in range(hours)]
    return stay.power_kw * np.maximum(plugged, 0)


def on_arrival_kwh(stay, hours):
    most = most_kwh(stay, hours)
    return np.diff(np.minimum(most.cumsum(), stay.energy_kwh), prepend=0)


def one_drivers_kwh(stay, price, w):
    """Staying put costs the price, and all other room the price and w. Earlier wins a tie."""
    most, usual = most_kwh(stay, len(price)), on_arrival_kwh(stay, len(price))
    offers = [(round(price[t], 9), t, usual[t]) for t in np.flatnonzero(usual)]
    offers += [(round(price[t] + w, 9), t, (most - usual)[t]) for t in np.flatnonzero(most - usual)]
    taken, left = np.zeros(len(price)), stay.energy_kwh
    for _, t, kwh in sorted(offers):
        taken[t] += min(kwh, left)
        left -= min(kwh, left)
    return taken


def expected_kwh(stay, price, responsive=0.8, full_shift_at=0.06):
    """The schedule and the inconvenience. Between two gaps in price, all w choose alike."""
    usual = on_arrival_kwh(stay, len(price))
    gaps = {round(abs(a - b), 9) for a, b in product(set(price), repeat=2)}
    schedule, bother = (1 - responsive) * usual, 0
    for low, high in pairwise(sorted({min(gap, full_shift_at) for gap in (*gaps, np.inf)})):
        share, w = responsive * (high - low) / full_shift_at, (low + high) / 2
        chosen = one_drivers_kwh(stay, price, w)
        schedule, bother = (
            schedule + share * chosen,
            bother + share * w * abs(chosen - usual).sum() / 2,
        )
    return schedule, bother


def demand_charge(draw_kw, per_kw, hours=None):
    by_month = defaultdict(list)
    for hour in hours or range(len(draw_kw)):
        by_month[(FIRST_DAY + dt.timedelta(hours=hour)).month].append(draw_kw[hour])
    days = {1: 31, 2: 28}
    return sum(per_kw * max(*kw, 0) * len(kw) / 24 / days[month] for month, kw in by_month.items())


def saving_of(stays, market, hourly_price, per_kw=0, site_kw=0, **response):
    price = np.resize(hourly_price, len(market))
    schedules, bothers = zip(*(expected_kwh(s, price, **response) for s in stays), strict=True)
    before = sum(on_arrival_kwh(stay, len(market)) for stay in stays) + site_kw
    after = sum(schedules) + site_kw
    on_peak = demand_charge(before, per_kw) - demand_charge(after, per_kw)
    return (before - after) @ market + on_peak - sum(bothers)


def layouts(bands, shortest_h):
    """Each hour's level, for every way to cut the day that has one cheap and one dear stretch."""
    found = set()
    for cuts in product(range(25), repeat=3):
        if sum(cuts) < 24:
            cheap, before, dear = cuts
            day = [0] * cheap + [1] * before + [2] * dear + [1] * (24 - sum(cuts))
            runs = [len(list(run)) for _, run in groupby(day)]
            if cheap and min(runs) >= shortest_h and (bands == 3 or not dear):
                found |= {tuple(np.roll(day, start).tolist()) for start in range(24)}
    return sorted(found | {day for day in _dear_last(shortest_h) if bands == 3})


def _dear_last(shortest_h):
    for cheap, middle in product(range(shortest_h, 25), repeat=2):
        if (dear := 24 - cheap - middle) >= shortest_h:
            day = [0] * cheap + [1] * middle + [2] * dear
            yield from (tuple(np.roll(day, start).tolist()) for start in range(24))


def tariffs(bands, shortest_h, step, most_steps):
    for day in layouts(bands, shortest_h):
        steps = range(1, most_steps + 1)
        for low, high in product(steps, steps if 2 in day else [0]):
            yield step * np.array([0, low, low + high])[list(day)]

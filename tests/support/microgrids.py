"""Small microgrid markets, and their payoffs written out once more in plain loops."""

import itertools
import math

import numpy as np

from gridgames.agents.microgrids.beliefs import Types
from gridgames.agents.microgrids.order_book import BookReader
from gridgames.environment.markets.clearing import GridPrices
from gridgames.experiments import load_scenario

FORCED_EV = {
    "count": 1,
    "power_kw": 4,
    "feeds_back": False,
    "arrival_h": 12,
    "departure_h": 18,
    "distance_km": 500,
}
"""On the day of a trip it must charge at 4 kW through the third of four slots, and else never."""


def community(microgrids, retail=1.0, feed_in=0.1, **overrides):
    """A day of four slots. In the overrides, `__` stands for the dot."""
    table = {
        "mechanism": {"name": "microgrid-trading"},
        "time": {"slot_minutes": 360},
        "grid": {"retail_price": retail, "feed_in_price": feed_in},
        "microgrid": microgrids,
    }
    return load_scenario(table, {key.replace("__", "."): value for key, value in overrides.items()})


def book_of(chance, need_kw, surplus_kw, bids, offers_kw, points=None, feed_in=0.1):
    """One slot at a retail price of 1. With `points`, the profiles are sampled."""
    grid = GridPrices(np.array([1.0]), np.array([feed_in]))
    reader = BookReader(grid, points, 2**20 if points is None else 1)
    columns = [
        np.array(part, dtype=float)[:, None]
        for part in (chance, need_kw, surplus_kw, bids, offers_kw)
    ]
    return reader.read(Types(*columns[:3]), *columns[3:])


def expected_payoff(seat, buys, choices, slot, satisfaction):
    """Yu eqs. 6 to 11 for one type, at each of an array of bids or shares.

    `slot` has `retail`, `feed_in`, and by microgrid `chance`, `need`, `surplus`, `bid`, `share`.
    """
    others = [other for other in range(len(slot.chance)) if other != seat]
    total = np.zeros(len(choices))
    for roles in itertools.product([True, False], repeat=len(others)):
        buyers = [other for other, role in zip(others, roles, strict=True) if role]
        sellers = [other for other in others if other not in buyers]
        odds = math.prod([slot.chance[i] for i in buyers] + [1 - slot.chance[j] for j in sellers])
        supply = sum(slot.share[j] * slot.surplus[j] for j in sellers)
        bids = sum(slot.bid[i] for i in buyers)
        if odds and buys:
            bought = np.minimum(slot.need[seat], supply * choices / (bids + choices))
            total += odds * bought * (slot.retail - choices)
        elif odds and buyers:
            offer = choices * slot.surplus[seat]
            taken = [
                np.minimum(slot.need[i], (supply + offer) * slot.bid[i] / bids) for i in buyers
            ]
            paid = sum(kw * slot.bid[i] for kw, i in zip(taken, buyers, strict=True))
            proceeds = paid + (supply + offer - sum(taken)) * slot.feed_in
            loss = (
                slot.surplus[seat] * satisfaction.beta * ((1 - choices) ** satisfaction.alpha - 1)
            )
            total += odds * (proceeds * offer / np.maximum(supply + offer, 1e-300) - loss)
    return total


def night_shop():
    """By day, two factories want more than the sun gives. The shop can store for its night."""
    battery = {"capacity_kwh": 240, "power_kw": 20, "initial_kwh": 0}
    lossless = {"charge_efficiency": 1, "discharge_efficiency": 1}
    members = [
        {"name": "sun", "pv_kw": [80, 0]},
        {"load_kw": [150, 0]},
        {"load_kw": [150, 0]},
        {"name": "shop", "load_kw": [0, 20], "battery": battery | lossless},
    ]
    return community(members, 0.3, 0.05, time__slot_minutes=720)

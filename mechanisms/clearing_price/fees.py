"""What the congestion prices are, what they raise, and which limits they hold."""

from collections.abc import Callable

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import abridge
from gridgames.environment.markets.outside import OutsideMarket
from gridgames.mechanisms.clearing_price.congestion import Congestion
from gridgames.mechanisms.core.charts import FeederChart
from gridgames.mechanisms.core.mechanism import Outcome
from gridgames.mechanisms.general.feeders.outcome import by_slot

NEGLIGIBLE = 1e-4
"""A limit binds where its price is above this share of the usual price."""


def fee_outcome(
    congestion: Congestion,
    market: OutsideMarket,
    price: Floats,
    money: Callable[[float], str],
    currency: str,
) -> Outcome:
    limits, hours, prices = congestion.limits, market.slot_hours, congestion.limit_prices
    feeder = limits.feeder
    network, fees = feeder.network, limits.fees_everywhere(prices)
    rents = (prices * (limits.slopes @ congestion.by_bus_kw)).sum(axis=1) * hours
    binds = prices > NEGLIGIBLE * market.price_unit
    rows = [row for row in np.argsort(-np.abs(rents).round(6), kind="stable") if binds[row].any()]
    paid, rent = np.abs(congestion.fee), float(rents.sum())
    headline = {"Congestion prices": "zero at every bus"}
    if rows:
        seat, slot = np.unravel_index(paid.round(9).argmax(), paid.shape)
        when = feeder.horizon.describe(np.arange(len(price)) == slot)
        fee = f"{paid[seat, slot]:.3g} {currency}/kWh"
        fee += " off the price" if congestion.fee[seat, slot] < 0 else " on top of the price"
        headline = {
            "Congestion prices": f"up to {fee}, at bus {network.buses[limits.buses[seat]]} at "
            f"{when}; they {'raise' if rent >= 0 else 'pay out'} {money(abs(rent))}",
            "What binds": abridge(
                [f"{limits.names[row]} ({money(rents[row])})" for row in rows], 4
            ),
        }
    binding = {
        "limit": [limits.names[row] for row in rows],
        "when": [feeder.horizon.describe(binds[row]) for row in rows],
        "rent": rents[rows],
        "saving_per_kw": prices[rows].sum(axis=1) * hours,
    }
    heat_map = FeederChart(name="bus-fees", title="Price by bus and hour", view="prices")
    return Outcome(
        {"congestion_rent": rent, "max_fee": float(paid.max())},
        {
            "lowest_bus_price": price + np.nanmin(fees, axis=0),
            "highest_bus_price": price + np.nanmax(fees, axis=0),
        },
        {
            "bus_fees": by_slot(feeder, "bus", network.buses, fees),
            "bus_prices": by_slot(feeder, "bus", network.buses, price + fees),
            "binding_limits": binding,
        },
        headline=headline,
        charts=[heat_map] * bool(rows),
    )

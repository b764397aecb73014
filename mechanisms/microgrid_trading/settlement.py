"""What the strategies lead to in one drawn week: trades, flows and bills."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Floats, ratio
from gridgames.environment.markets.clearing import BALANCED_KW, Clearing, GridPrices, clear
from gridgames.environment.sites.microgrid import Operation, Site
from gridgames.mechanisms.core.mechanism import Strategies


@dataclass(frozen=True)
class Settlement:
    """Arrays have a row per microgrid, and a column per slot unless they are totals."""

    sites: Sequence[Site]
    operations: Sequence[Operation]
    bids: Floats
    """NaN for a microgrid that is no buyer, or finds no seller."""
    for_sale_kw: Floats
    """A seller's surplus, in a slot with a buyer."""
    offer_kw: Floats
    deals: Clearing
    battery_kwh: Floats
    grid_kw: Floats
    """Bought from the grid; negative when sold to it."""
    grid_cost: Floats
    hours: float

    @classmethod
    def of(
        cls,
        sites: Sequence[Site],
        grid: GridPrices,
        trips_km: Sequence[Floats],
        strategies: Strategies,
        *,
        trading: bool,
    ) -> "Settlement":
        plans_kwh = strategies["plan_kwh" if trading else "static_plan_kwh"]
        operations = [s.operate(p, t) for s, p, t in zip(sites, plans_kwh, trips_km, strict=True)]
        surplus = np.array([operation.surplus_kw for operation in operations])
        buys, sells = surplus < -BALANCED_KW, surplus > BALANCED_KW
        is_open = buys.any(axis=0) & sells.any(axis=0) & trading
        need, for_sale = -surplus * (buys & is_open), surplus * (sells & is_open)
        bids, offer = strategies["bid"], strategies["offered_share"] * for_sale
        deals = clear(bids, need, offer)
        lacking = np.maximum(-surplus, 0) - deals.bought_kw
        grid_kw, stored = deals.sold_kw - deals.bought_kw - surplus, []
        for seat, (site, plan) in enumerate(zip(sites, plans_kwh, strict=True)):
            stored.append(site.store_kept(plan, for_sale[seat] - offer[seat], lacking[seat]))
            drawn, planned = (site.battery.net_draw_kw(kwh)[0] for kwh in (stored[-1], plan[:1]))
            grid_kw[seat] += drawn - planned
        hours = sites[0].horizon.slot_hours
        cost = (grid_kw * np.where(grid_kw > 0, grid.retail, grid.feed_in)).sum(axis=1) * hours
        made = np.where(need > 0, bids, np.nan)
        battery = np.concatenate(stored)
        return cls(sites, operations, made, for_sale, offer, deals, battery, grid_kw, cost, hours)

    @property
    def net_load_kw(self) -> Floats:
        """What flows in through each meter, from the grid or from a neighbour."""
        return self.grid_kw + self.deals.bought_kw - self.deals.sold_kw

    @property
    def ev_throughput_kwh(self) -> Floats:
        return np.array(
            [o.evs.batteries.total_throughput_kwh(o.ev_stored_kwh) for o in self.operations]
        )

    @property
    def battery_throughput_kwh(self) -> Floats:
        pairs = zip(self.sites, self.battery_kwh, strict=True)
        return np.array([site.battery.total_throughput_kwh(stored[None]) for site, stored in pairs])

    @property
    def cost(self) -> Floats:
        """Payments to the grid and to neighbours, less receipts, plus wear."""
        rates = np.array([[store.wear_per_kwh for store in site.stores] for site in self.sites])
        wear = rates[:, 0] * self.battery_throughput_kwh + rates[:, 1] * self.ev_throughput_kwh
        return self.grid_cost + self.total(self.deals.paid - self.deals.received) + wear

    @property
    def flows_kwh(self) -> Floats:
        """Sellers × buyers. Every buyer is served by all sellers in proportion to their offers."""
        part = ratio(self.offer_kw, self.offer_kw.sum(axis=0))
        return part @ self.deals.bought_kw.T * self.hours

    def total(self, per_hour: Floats) -> Floats:
        return per_hour.sum(axis=1) * self.hours

    def by_microgrid(self) -> dict[str, Floats]:
        offered = self.total(self.offer_kw)
        return {
            "cost": self.cost,
            "bought_kwh": self.total(self.deals.bought_kw),
            "sold_kwh": self.total(self.deals.sold_kw),
            "offered_share": ratio(offered, self.total(self.for_sale_kw), np.nan),
            "mean_bid": mean_of_known(self.bids, axis=1),
            "peak_to_average": peak_to_average(self.net_load_kw),
            "ev_throughput_kwh": self.ev_throughput_kwh,
        }

    def metrics(self) -> dict[str, float]:
        traded = self.total(self.deals.bought_kw).sum()
        offered = self.total(self.offer_kw).sum()
        return {
            "total_cost": self.cost.sum(),
            "traded_kwh": traded,
            "unmatched_kwh": max(offered - traded, 0.0),
            "offered_share": float(ratio(offered, self.total(self.for_sale_kw).sum(), np.nan)),
            "mean_bid": float(mean_of_known(self.bids)),
            "mean_price": float(ratio(self.total(self.deals.paid).sum(), traded, np.nan)),
            "peak_to_average": float(peak_to_average(self.net_load_kw.sum(axis=0))),
            "ev_throughput_kwh": self.ev_throughput_kwh.sum(),
            "battery_throughput_kwh": self.battery_throughput_kwh.sum(),
        }


def peak_to_average(net_load_kw: Floats) -> Floats:
    """Of the power drawn, along the last axis; NaN if none is."""
    drawn_kw = np.where(net_load_kw > BALANCED_KW, net_load_kw, 0)
    return ratio(drawn_kw.max(axis=-1), drawn_kw.mean(axis=-1), np.nan)


def mean_of_known(values: Floats, axis: int | None = None) -> Floats:
    return ratio(np.nansum(values, axis=axis), np.isfinite(values).sum(axis=axis), np.nan)

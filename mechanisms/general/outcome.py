"""What every general mechanism reports: the total cost, the peak, and who pays what."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gridgames.agents.participants.portfolio import Plan, Portfolio
from gridgames.environment.arrays import Floats
from gridgames.environment.errors import abridge
from gridgames.mechanisms.core import rounding
from gridgames.mechanisms.core.charts import Panel
from gridgames.mechanisms.core.mechanism import Outcome, Table
from gridgames.mechanisms.core.typical_day import beside_real_days
from gridgames.mechanisms.general.charts import MOST_LINES, charts
from gridgames.mechanisms.general.game import CastT, GeneralMechanism
from gridgames.mechanisms.general.participants import Draws

MOST_TABLE_CELLS = 500_000
OVERLOAD = 1e-6
"""A smaller share of all that is drawn and fed in is rounding."""


def joined(first: Outcome, second: Outcome) -> Outcome:
    parts: dict[str, Any] = {}
    for name, own in vars(first).items():
        other = getattr(second, name)
        parts[name] = {**own, **other} if isinstance(own, Mapping) else [*own, *other]
    return Outcome(**parts)


class Accounts:
    """The parts of an outcome that all share. `sellers` is how each seller's devices run."""

    def __init__(
        self,
        game: GeneralMechanism[CastT],
        draws: Draws,
        payments: Floats,
        sellers: Sequence[tuple[Portfolio, Plan]] = (),
        other_costs: Floats | float = 0.0,
    ) -> None:
        self._game, self._draws, self._payments = game, draws, payments
        self._sellers = sellers
        self.net_kw = net_kw = draws.net_kw + sum(plan.draw_kw for _, plan in sellers)
        self.costs = draws.party_costs + payments + other_costs
        device_cost = float(draws.party_costs.sum()) + sum(plan.cost for _, plan in sellers)
        self.total_cost = device_cost + game.market.cost(net_kw)
        size_kw = max(np.abs(draws.parties_kw).sum(axis=0).max(), np.abs(net_kw).max(), 1)
        overload_kw = game.market.overload_kw(net_kw)
        self._overload_kw = overload_kw * (overload_kw > OVERLOAD * size_kw)

    def money(self, amount: float, sign: str = "") -> str:
        return rounding.money(amount, self._game.scenario.currency, sign)

    def money_at_most(self, bound: float) -> str:
        return rounding.money_at_most(bound, self._game.scenario.currency)

    def price_range(self, price: Floats) -> str:
        game = self._game
        digits = max(3 - int(np.floor(np.log10(game.market.price_unit))) - 1, 0)
        low, high = (f"{end:z,.{digits}f}" for end in (price.min(), price.max()))
        unit = f"{game.scenario.currency}/kWh"
        if low == high:
            return f"{low} {unit} throughout"
        dearest = game.horizon.describe(price.round(digits) == price.max().round(digits))
        return f"{low} to {high} {unit}, highest at {dearest}"

    def outcome(
        self,
        own: Outcome,
        prices: Panel,
        columns: Mapping[str, Floats] | None = None,
        first_answer_kw: Floats | None = None,
    ) -> Outcome:
        """With a mechanism's `own` results, and its `columns` for the table of participants."""
        game, net_kw, market = self._game, self.net_kw, self._game.market
        own = joined(self._of_feeder(), own)
        metrics = {
            "total_cost": self.total_cost,
            "peak_kw": max(float(net_kw.max()), 0.0),
            "overload_kw": float(self._overload_kw.max()),
            "bought_kwh": float(np.maximum(net_kw, 0).sum()) * market.slot_hours,
            "fed_in_kwh": float(np.maximum(-net_kw, 0).sum()) * market.slot_hours,
        }
        series = {**own.series, "market_price": market.price, "net_kw": net_kw}
        if market.export != "none":
            series["sell_price"] = market.sell_price
        if np.isfinite(market.limit_kw):
            series["limit_kw"] = np.full(len(net_kw), market.limit_kw)
        if first_answer_kw is not None:
            series["market_price_net_kw"] = first_answer_kw
            metrics["market_price_peak_kw"] = max(float(first_answer_kw.max()), 0.0)
        if len(game.cast.names) <= MOST_LINES:
            named = zip(game.cast.names, self._draws.parties_kw, strict=True)
            series |= {f"draw_kw {name}": draw_kw for name, draw_kw in named}
        whole = replace(
            own,
            metrics={**metrics, **own.metrics},
            series=series,
            tables={**self._tables(columns or {}), **own.tables},
            headline={**self._headline(metrics), "Who pays": self._who_pays(), **own.headline},
            charts=[*own.charts, *charts(game.scenario.currency, prices, series, columns or {})],
            warnings=[*own.warnings, *self._warnings()],
        )
        return self._beside_real_days(whole)

    def _of_feeder(self) -> Outcome:
        game = self._game
        if game.connections is None:
            return Outcome({})
        from gridgames.mechanisms.general.feeders.outcome import feeder_outcome
        from gridgames.mechanisms.general.feeders.policies import policies

        cases = policies(game.connections, game.cast, game.market, self._draws, self._sellers)
        return feeder_outcome(game.connections, cases, self.money)

    def _headline(self, metrics: Mapping[str, float]) -> dict[str, str]:
        limit_kw, peak = self._game.market.limit_kw, rounding.power(metrics["peak_kw"])
        if self._overload_kw[self.net_kw > 0].any():
            peak += f", which breaks the limit of {limit_kw:,.10g} kW"
        elif np.isfinite(limit_kw):
            peak += f", within the limit of {limit_kw:,.10g} kW"
        if "market_price_peak_kw" in metrics:
            peak += (
                f" (at the market price alone: {rounding.power(metrics['market_price_peak_kw'])})"
            )
        energy = f"{metrics['bought_kwh']:,.0f} kWh bought, {metrics['fed_in_kwh']:,.0f} kWh fed in"
        if self._game.has_sellers and any(it.cost is not None for it in self._game.scenario.seller):
            energy += ", at the market's prices and not at the sellers' own costs"
        return {"Total cost": f"{self.money(self.total_cost)}, with {energy}", "Peak": peak}

    def _who_pays(self) -> str:
        names, costs = self._game.cast.names, self.costs
        order = np.argsort(-costs.round(2), kind="stable")
        return abridge(
            [
                f"{names[row]} {'earns ' * bool(costs[row] <= -0.005)}{self.money(abs(costs[row]))}"
                for row in order
            ]
        )

    def _tables(self, columns: Mapping[str, Floats]) -> dict[str, Table]:
        cast, draws, hours = self._game.cast, self._draws, self._game.market.slot_hours
        slots, parties_kw = self._game.horizon.labels, draws.parties_kw
        tables: dict[str, Table] = {
            "participants": {
                "name": cast.names,
                "cost": self.costs,
                "device_cost": draws.party_costs,
                "payment": self._payments,
                **columns,
                "drawn_kwh": np.maximum(parties_kw, 0).sum(axis=1) * hours,
                "fed_in_kwh": np.maximum(-parties_kw, 0).sum(axis=1) * hours,
                "peak_kw": np.maximum(parties_kw.max(axis=1), 0),
            },
            "draws": {"participant": cast.names, **dict(zip(slots, parties_kw.T, strict=True))},
        }
        rows = [
            (portfolio.owner, device.name, quantity, values)
            for portfolio, readings in zip(cast.portfolios, draws.readings, strict=True)
            for device, reading in zip(portfolio.devices, readings, strict=True)
            for quantity, values in {"draw_kw": reading.draw_kw, **reading.states}.items()
        ]
        if 0 < len(rows) * len(slots) <= MOST_TABLE_CELLS:
            *labels, values = map(list, zip(*rows, strict=True))
            heads = ["participant", "device", "quantity", *slots]
            tables["devices"] = dict(zip(heads, [*labels, *np.transpose(values)], strict=True))
        if cast.fleet and cast.fleet.plugged.size <= MOST_TABLE_CELLS:
            by_slot = zip(slots, self._each_ev_kw().T, strict=True)
            tables["schedules"] = {"ev": list(cast.fleet.names), **dict(by_slot)}
        if cast.fleet and len(cast.fleet) <= MOST_TABLE_CELLS and self._game.connections:
            tables["ev_buses"] = {"ev": list(cast.fleet.names), "bus": self._ev_buses()}
        return tables

    def _ev_buses(self) -> list[str]:
        cast, connections = self._game.cast, self._game.connections
        assert connections is not None
        seats = np.concatenate(connections.seats[len(cast.owners) : len(cast.parties)])
        return [connections.feeder.network.buses[bus] for bus in connections.buses[seats].tolist()]

    def _each_ev_kw(self) -> Floats:
        fleet = self._game.cast.fleet
        assert fleet is not None
        return np.vstack(self._draws.crowds_kw) / fleet.count[:, None]

    def _warnings(self) -> list[str]:
        game, over = self._game, self._overload_kw
        sides = {"market.limit_kw": over * (self.net_kw > 0)}
        key = "market.export" if game.market.export == "none" else "market.limit_kw, for export,"
        sides[key] = over * (self.net_kw < 0)
        return [
            f"{key} is broken by up to {round(kw.max(), 1 if kw.max() >= 1 else 6):,.10g} kW "
            f"at {game.horizon.describe(kw > 0)}."
            for key, kw in sides.items()
            if kw.any()
        ]

    def _beside_real_days(self, outcome: Outcome) -> Outcome:
        game = self._game
        limits = ["market.limit_kw"] * bool(np.isfinite(game.market.limit_kw))
        limits += ["market.peak_charge_per_kw"] * bool(game.market.peak_charge_per_kw)
        limits += ["The check of the feeder"] * bool(game.connections)
        fleet = game.cast.fleet
        typical = fleet is not None and fleet.typical_log is not None
        schedule_kw = self._each_ev_kw() if typical else np.zeros(0)
        return beside_real_days(outcome, fleet, schedule_kw, game.model.inputs, limits)

"""The results of a settled week, in numbers and in words."""

from collections.abc import Iterator

import numpy as np

from gridgames.environment.arrays import Bools, Floats, ratio
from gridgames.environment.horizon import Horizon
from gridgames.environment.markets.clearing import GridPrices
from gridgames.environment.sites.microgrid import POSSIBLE_WEEKS
from gridgames.mechanisms.core.mechanism import Outcome, Table
from gridgames.mechanisms.core.rounding import amount, money
from gridgames.mechanisms.microgrid_trading import charts
from gridgames.mechanisms.microgrid_trading.comparison import Comparison
from gridgames.mechanisms.microgrid_trading.regrets import Examination
from gridgames.mechanisms.microgrid_trading.settings import TradingScenario
from gridgames.mechanisms.microgrid_trading.settlement import Settlement, mean_of_known

KNOWLEDGE = {
    "bayesian": "Each microgrid knows its own role and only the odds of the others'. The odds, and "
    f"the mean need or surplus in each role, come from {POSSIBLE_WEEKS} runs of the EVs' trips.",
    "complete": "Every microgrid knows every need and surplus of the drawn week.",
    "average": "Microgrids take all EVs at their mean. One that lands in a role it did not expect "
    "bids the feed-in price, or offers what it would at that price.",
    "static": "The market is closed: every microgrid deals with the grid alone.",
}
IN_WORDS = {
    "bayesian": "each knows only the odds of who else buys or sells",
    "complete": "each knows what all the others need or have to spare",
    "average": "each takes the others at their mean",
    "static": "the market is closed",
}
ASSUMPTIONS = (
    "Load, PV, wind and the grid's prices are known ahead; only the EVs' trips are random. Costs "
    "are those of one draw of them: compare.weeks gives confidence intervals.",
    "Batteries and EVs are planned for the mean EV. Each real EV follows the plan as far as it "
    "can, and its driver says on arrival when it will leave.",
    "Offers that no buyer takes are exported. What a seller keeps goes into its battery while "
    "there is room, and then to the grid. The lines have no losses, limits or fees.",
)
INTERVALS = (
    "The margins cover the draws of trips alone. A difference in cost below mechanism.tolerance "
    "may also reflect where play stopped: lower the tolerance to see whether it stays."
)


def describe(
    scenario: TradingScenario,
    grid: GridPrices,
    week: Settlement,
    static: Settlement,
    found: Examination | None,
    comparison: Comparison | None,
) -> Outcome:
    """`found` is None where the market is closed."""
    alone, metrics, series = static.metrics(), week.metrics(), _series(grid, week, static)
    metrics["static_cost"] = alone["total_cost"]
    for name in ("peak_to_average", "ev_throughput_kwh", "battery_throughput_kwh"):
        metrics[f"static_{name}"] = alone[name]
    tables, headline = _tables(scenario.names, week, static), _headline(scenario, metrics)
    figures = [charts.load_chart()]
    if found:
        metrics |= {"slot_regret": found.slot_regret.max(), "sampling_error": found.regret_error}
        series["slot_regret"] = found.slot_regret
        figures = charts.market_charts(scenario.currency)
    if any(store.max_kwh.any() for site in week.sites for store in site.stores):
        figures.append(charts.storage_chart())
    warnings = _short_departures(scenario.names, week)
    if metrics["offered_share"] < 0.01:
        warnings.append(
            "Sellers offer next to nothing: bids do not exceed what a kept kWh is worth to them, "
            "-alpha × beta. Move satisfaction.beta toward 0 if that is not meant."
        )
    if found:
        warnings += _doubts(found, scenario.mechanism.tolerance, week.sites[0].horizon)
    assumptions = [KNOWLEDGE[scenario.mechanism.information], *ASSUMPTIONS]
    if comparison:
        assumptions.append(INTERVALS)
        tables |= {
            "weeks": dict(comparison.weeks),
            "comparison": dict(comparison.intervals),
            "microgrid_comparison": dict(comparison.microgrid_intervals),
        }
        headline |= _compared(scenario, comparison)
        if unsettled := int((comparison.weeks["status"] == "not-converged").sum()):
            warnings.append(f"{unsettled} rows of weeks.csv are no equilibrium; see their status.")
    arrays = {
        "bought_kw": week.deals.bought_kw,
        "sold_kw": week.deals.sold_kw,
        "offer_kw": week.offer_kw,
        "grid_kw": week.grid_kw,
        "battery_kwh": week.battery_kwh,
        "ev_kwh": np.concatenate(
            [_while_plugged(o.evs.plugged, o.ev_stored_kwh) for o in week.operations]
        ),
    }
    return Outcome(metrics, series, tables, arrays, headline, figures, assumptions, warnings)


def _while_plugged(plugged: Bools, stored_kwh: Floats) -> Floats:
    return np.where(plugged, stored_kwh, np.nan)


def _series(grid: GridPrices, week: Settlement, static: Settlement) -> dict[str, Floats]:
    settings = [site.settings for site in week.sites]
    plugged = np.array([each.evs.plugged.sum(axis=0) for each in week.operations])
    ev_kwh = np.sum(
        [(o.ev_stored_kwh * o.evs.plugged).sum(axis=0) for o in week.operations], axis=0
    )
    ev_capacity_kwh = np.array([each.evs.capacity_kwh for each in settings]) @ plugged
    capacity_kwh = sum(each.battery.capacity_kwh for each in settings)
    return {
        "retail_price": grid.retail,
        "feed_in_price": grid.feed_in,
        "mean_bid": mean_of_known(week.bids, axis=0),
        "traded_kw": week.deals.bought_kw.sum(axis=0),
        "unmatched_kw": np.maximum(week.offer_kw - week.deals.sold_kw, 0).sum(axis=0),
        "kept_kw": (week.for_sale_kw - week.offer_kw).sum(axis=0),
        "net_load_kw": week.net_load_kw.sum(axis=0),
        "static_net_load_kw": static.net_load_kw.sum(axis=0),
        "import_kw": np.maximum(week.grid_kw, 0).sum(axis=0),
        "static_import_kw": np.maximum(static.grid_kw, 0).sum(axis=0),
        "battery_charge": 100 * ratio(week.battery_kwh.sum(axis=0), capacity_kwh, np.nan),
        "ev_charge": 100 * ratio(ev_kwh, ev_capacity_kwh, np.nan),
        "evs_plugged": plugged.sum(axis=0),
    }


def _tables(names: list[str], week: Settlement, static: Settlement) -> dict[str, Table]:
    own, alone = week.by_microgrid(), static.by_microgrid()
    microgrids: Table = {
        "microgrid": names,
        "saving": alone["cost"] - own["cost"],
        **own,
        **{f"static_{key}": alone[key] for key in ("cost", "peak_to_average", "ev_throughput_kwh")},
    }
    buyers = (f"to {name}" for name in names)
    slots = week.sites[0].horizon.labels
    return {
        "microgrids": microgrids,
        "flows": {"seller": names, **dict(zip(buyers, week.flows_kwh.T, strict=True))},
        "bids": {"microgrid": names, **dict(zip(slots, week.bids.T, strict=True))},
    }


def _headline(scenario: TradingScenario, metrics: dict[str, float]) -> dict[str, str]:
    currency, cost, static = scenario.currency, metrics["total_cost"], metrics["static_cost"]
    lines, information = {"Total cost": money(cost, currency)}, scenario.mechanism.information
    trading = information != "static"
    if trading:
        change = "saves" if round(static - cost, 2) >= 0 else "loses"
        difference = money(abs(static - cost), currency)
        lines["Grid alone"] = f"{money(static, currency)}; trading {change} {difference}"
        lines["Traded"] = "nothing: no slot has both a buyer and an offer"
    if metrics["traded_kwh"] > 0:
        lines["Traded"] = (
            f"{metrics['traded_kwh']:,.0f} kWh at a mean price of {metrics['mean_price']:.3g} "
            f"{currency}/kWh; {metrics['unmatched_kwh']:,.0f} kWh on offer found no buyer"
        )
    for label, name, form in (
        ("Peak to average", "peak_to_average", "{:.2f}"),
        ("EV throughput", "ev_throughput_kwh", "{:,.0f} kWh"),
    ):
        if metrics[name] > 0:
            before = f" (grid alone: {form.format(metrics[f'static_{name}'])})"
            lines[label] = form.format(metrics[name]) + (before if trading else "")
    return lines | {"Information": f"{information}: {IN_WORDS[information]}"}


def _compared(scenario: TradingScenario, comparison: Comparison) -> dict[str, str]:
    lines = {"Compared": f"mean cost over {scenario.compare.weeks} drawn weeks, ± its 95% margin"}
    for row in comparison.intervals.query("metric == 'total_cost'").itertuples():
        line = f"{amount(row.mean)} ± {money(row.margin, scenario.currency)}"
        if row.information != "bayesian":
            margin = amount(row.difference_margin)
            line += f"; {amount(row.difference, '+')} ± {margin} against bayesian"
        lines[f"Under {row.information}"] = line
    return lines


def _doubts(found: Examination, tolerance: float, horizon: Horizon) -> Iterator[str]:
    if (unsettled := found.slot_regret > tolerance).any():
        yield (
            f"The market has not settled at {horizon.describe(unsettled)}. If more rounds do not "
            'help, try mechanism.rule = "adaptive", or less mechanism.damping.'
        )
    if found.regret_error > tolerance / 2:
        yield (
            f"Sampling blurs the regrets by ±{found.regret_error:.2%}, over half the tolerance. "
            "Raise mechanism.profiles."
        )


def _short_departures(names: list[str], week: Settlement) -> list[str]:
    warnings = []
    for name, site, (_, evs, stored_kwh) in zip(names, week.sites, week.operations, strict=True):
        lacking_kwh = site.settings.evs.capacity_kwh - stored_kwh[evs.leaves]
        if short := int((lacking_kwh > 1e-3).sum()):
            warnings.append(
                f"{name}: {short:,} of {len(lacking_kwh):,} stays are too short to fill the EV, "
                f"by up to {lacking_kwh.max():.1f} kWh."
            )
    return warnings

"""The clearing price, what the operator keeps, and how near the total cost is to its least."""

from typing import TYPE_CHECKING

import numpy as np

from gridgames.mechanisms.core.audit import Audit
from gridgames.mechanisms.core.certificate import Certificate
from gridgames.mechanisms.core.mechanism import Outcome, Strategies
from gridgames.mechanisms.general.charts import price_panel
from gridgames.mechanisms.general.game import CastT, GeneralMechanism
from gridgames.mechanisms.general.outcome import Accounts, joined

if TYPE_CHECKING:
    from gridgames.mechanisms.clearing_price.congestion import Congestion

ASSUMPTION = "Everyone takes the price as given, although a large participant could move it."

NO_EQUILIBRIUM = (
    "This game may have no equilibrium. At {} the price is negative, and a store that can either "
    "charge or discharge may jump across every price that would clear."
)


def work_out(
    game: GeneralMechanism[CastT],
    strategies: Strategies,
    audit: Audit,
    congestion: "Congestion | None",
) -> Outcome:
    draws, price, market = game.cast.read(strategies), strategies["price"], game.market
    payments, fees = draws.parties_kw @ price * market.slot_hours, Outcome({})
    columns = {}
    if congestion and game.connections:
        parts = zip(game.connections.seats, draws.by_party, strict=True)
        paid = [np.vdot(congestion.fee[seats], draw_kw) for seats, draw_kw in parts]
        columns["fees"] = np.array(paid) * market.slot_hours
        payments += columns["fees"]
    accounts = Accounts(game, draws, payments)
    if congestion and game.connections:
        from gridgames.mechanisms.clearing_price.fees import fee_outcome
        from gridgames.mechanisms.clearing_price.herding import unguided_outcome

        fees = fee_outcome(congestion, market, price, accounts.money, game.scenario.currency)
        if not congestion.state.broken.any():
            fees = joined(fees, unguided_outcome(congestion, game.connections, game.cast, price))
    surplus = float(accounts.costs.sum()) - accounts.total_cost
    metrics = {"operator_surplus": surplus}
    headline = {"Price": accounts.price_range(price)}
    kept = surplus - fees.metrics.get("congestion_rent", 0.0)
    if abs(kept) >= max(0.005, 1e-3 * abs(accounts.total_cost)):
        headline["Operator keeps"] = f"{accounts.money(kept)}, from prices that hold the limit"
    if not market.inverted.any():
        bound = -sum(float(np.sum(standing.best_payoff)) for standing in audit.standings)
        bound = min(bound, accounts.total_cost)
        metrics["linearised_cost_bound" if congestion else "total_cost_bound"] = bound
        limits = "linearised limits" if congestion else "limits"
        gap = accounts.money_at_most(max(accounts.total_cost - bound, 0.01))
        headline["Least possible"] = f"no plan within the {limits} is cheaper by more than {gap}"
    stores = any(len(program.pairs) for program in game.cast.programs)
    holds = Certificate.of(audit, game.scenario.mechanism.tolerance).holds
    negative = price < -0.01 * market.price_unit
    warnings = [NO_EQUILIBRIUM.format(game.horizon.describe(negative))] * bool(
        stores and negative.any() and not holds
    )
    own = Outcome(
        metrics, {"price": price}, headline=headline, assumptions=[ASSUMPTION], warnings=warnings
    )
    prices = price_panel(game.scenario.currency, {"price": "Clearing price"})
    if congestion:
        band = "lowest_bus_price", "highest_bus_price", "With the fees"
        prices = prices.model_copy(update={"band": band})
    return accounts.outcome(joined(fees, own), prices, columns, strategies["first_answer_kw"])

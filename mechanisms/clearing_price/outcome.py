"""The clearing price, what the operator keeps, and how near the total cost is to its least."""

import numpy as np

from gridgames.mechanisms.core.audit import Audit
from gridgames.mechanisms.core.certificate import Certificate
from gridgames.mechanisms.core.mechanism import Outcome, Strategies
from gridgames.mechanisms.general.charts import price_panel
from gridgames.mechanisms.general.game import CastT, GeneralMechanism
from gridgames.mechanisms.general.outcome import Accounts

ASSUMPTION = "Everyone takes the price as given, although a large participant could move it."

NO_EQUILIBRIUM = (
    "This game may have no equilibrium. At {} the price is negative, and a store that can either "
    "charge or discharge may jump across every price that would clear."
)


def work_out(game: GeneralMechanism[CastT], strategies: Strategies, audit: Audit) -> Outcome:
    draws, price, market = game.cast.read(strategies), strategies["price"], game.market
    accounts = Accounts(game, draws, draws.parties_kw @ price * market.slot_hours)
    surplus = float(accounts.costs.sum()) - accounts.total_cost
    metrics = {"operator_surplus": surplus}
    headline = {"Price": accounts.price_range(price)}
    if abs(surplus) >= max(0.005, 1e-3 * abs(accounts.total_cost)):
        headline["Operator keeps"] = f"{accounts.money(surplus)}, from prices that hold the limit"
    if not market.inverted.any():
        bound = -sum(float(np.sum(standing.best_payoff)) for standing in audit.standings)
        metrics["total_cost_bound"] = bound = min(bound, accounts.total_cost)
        headline["Least possible"] = (
            f"no plan within the limits costs less than {accounts.money(bound)}"
        )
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
    return accounts.outcome(own, prices, first_answer_kw=strategies["first_answer_kw"])

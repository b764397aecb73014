"""The price that the total draw leads to, and what the operator keeps of it."""

from gridgames.environment.markets.sloped_price import SlopedPrice
from gridgames.mechanisms.core.mechanism import Outcome
from gridgames.mechanisms.general.charts import price_panel
from gridgames.mechanisms.general.game import CastT, GeneralMechanism
from gridgames.mechanisms.general.outcome import Accounts
from gridgames.mechanisms.general.participants import Draws

ASSUMPTION = (
    "Drawing and feeding in have the same price, and only that price steers the cast. The market's "
    "limit, its export rule and its peak charge are reported, and not kept."
)


def work_out(game: GeneralMechanism[CastT], draws: Draws, pricing: SlopedPrice) -> Outcome:
    price = pricing.at(draws.net_kw)
    accounts = Accounts(game, draws, draws.parties_kw @ price * game.market.slot_hours)
    surplus = float(accounts.costs.sum()) - accounts.total_cost
    own = Outcome(
        {"operator_surplus": surplus},
        {"price": price},
        headline={"Price": accounts.price_range(price), "Operator keeps": accounts.money(surplus)},
        assumptions=[ASSUMPTION],
    )
    return accounts.outcome(
        own, price_panel(game.scenario.currency, {"price": "Price at this load"})
    )

"""What cooperation saves, each member's share, and whether a group would rather leave."""

from gridgames.environment.errors import abridge
from gridgames.mechanisms.bargaining.settings import BargainingScenario
from gridgames.mechanisms.bargaining.split import Secession, Split
from gridgames.mechanisms.core.mechanism import Outcome, Strategies
from gridgames.mechanisms.general.charts import price_panel
from gridgames.mechanisms.general.game import GeneralMechanism
from gridgames.mechanisms.general.outcome import Accounts

SHARED = {
    "shapley": "by what each adds on joining (Shapley)",
    "nash": "in equal gains (Nash)",
    "prices": "at the clearing prices",
}
ASSUMPTIONS = [
    "The members share one meter, and pass energy among themselves without fees or losses.",
    "No coalition is bound by market.limit_kw, so that limit is reported, and not kept.",
]


def work_out(
    game: GeneralMechanism[BargainingScenario], split: Split, strategies: Strategies
) -> Outcome:
    draws, price, rule = (
        game.cast.read(strategies),
        strategies["price"],
        game.scenario.mechanism.split,
    )
    costs = split.costs(draws, price)
    accounts = Accounts(game, draws, costs - draws.party_costs)
    alone, leaving = float(split.alone.sum()), split.secession(costs)
    saving = alone - accounts.total_cost
    metrics = {"total_cost_alone": alone, "saving": saving, "core_excess": leaving.gain}
    columns = {"cost_alone": split.alone, "gain": split.alone - costs}
    headline = {
        "Cooperation saves": f"{accounts.money(saving)} of the {accounts.money(alone)} that all "
        f"would pay alone, shared {SHARED[rule]}",
        "Would a group leave": _verdict(leaving, game.cast.names, accounts),
    }
    if rule == "shapley" and not split.is_exact:
        columns["standard_error"] = split.shapley.error
        metrics["shapley_error"] = error = float(split.shapley.error.max())
        headline["Sampling error"] = (
            f"the shares come from {2 * len(split.orders):,} orders of joining, and have a "
            f"standard error of up to {accounts.money(error)}"
        )
    assumptions = ASSUMPTIONS + ["Each group, sample or log of [fleet] is one member."] * bool(
        game.cast.crowds
    )
    own = Outcome(metrics, {"price": price}, headline=headline, assumptions=assumptions)
    prices = price_panel(game.scenario.currency, {"price": "Clearing price"})
    return accounts.outcome(own, prices, columns, strategies["first_answer_kw"])


def _verdict(leaving: Secession, names: list[str], accounts: Accounts) -> str:
    if leaving.gain > 1e-4 * abs(accounts.costs).sum():
        who = abridge([names[member] for member in leaving.members])
        others = "" if leaving.is_exact else ", and a group that was not tried may gain more"
        return f"yes: {who} would together gain {accounts.money(leaving.gain)}{others}"
    return "no" if leaving.is_exact else f"none of the {leaving.tried:,} that were tried"

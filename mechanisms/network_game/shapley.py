"""How a coalition shares what it earns (Lin et al. 2023, A12)."""

from collections.abc import Mapping

from gridgames.mechanisms.core.shapley import shapley_values
from gridgames.mechanisms.network_game.intraday import CA, DGO, NO

ALONE = "stackelberg"
"""The case in which everyone stands alone."""
MEMBERS = {
    "cooperative": (NO, DGO, CA),
    "dgo-ca-coalition": (DGO, CA),
    "no-dgo-coalition": (NO, DGO),
}


def cases_needed(case: str) -> list[str]:
    """The other cases that say what the parts of this one's coalition are worth."""
    if case not in MEMBERS:
        return []
    return [ALONE, *(other for other in MEMBERS if set(MEMBERS[other]) < set(MEMBERS[case]))]


def shared_payoffs(case: str, payoffs: Mapping[str, Mapping[str, float]]) -> dict[str, float]:
    """Everyone's payoff in a case, once its coalition has shared out. `payoffs` is by case.

    The network operator and the charging agent do not trade, so as a pair they gain nothing.
    """
    case_of = {frozenset(members): name for name, members in MEMBERS.items()}

    def worth(part: frozenset[str]) -> float:
        return sum(payoffs[case_of.get(part, ALONE)][member] for member in sorted(part))

    return {**payoffs[case], **shapley_values(MEMBERS.get(case, ()), worth)}

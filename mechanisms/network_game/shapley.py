"""How a coalition shares what it earns."""

from collections.abc import Callable, Mapping, Sequence
from itertools import permutations

from gridgames.mechanisms.network_game.intraday import CA, DGO, NO

ALONE = "stackelberg"
"""The case in which everyone stands alone."""
MEMBERS = {
    "cooperative": (NO, DGO, CA),
    "dgo-ca-coalition": (DGO, CA),
    "no-dgo-coalition": (NO, DGO),
}


def shapley_values(
    members: Sequence[str], worth: Callable[[frozenset[str]], float]
) -> dict[str, float]:
    """What each adds on joining, averaged over all orders of joining (Lin et al. 2023, A12)."""
    orders, values = list(permutations(members)), dict.fromkeys(members, 0.0)
    for order in orders:
        for place, member in enumerate(order):
            before = frozenset(order[:place])
            values[member] += (worth(before | {member}) - worth(before)) / len(orders)
    return values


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

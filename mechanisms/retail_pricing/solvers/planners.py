"""Which solver serves the retailer, and what each has to offer it round by round."""

from typing import Literal

import numpy as np

from gridgames.agents.overrides import Overrides
from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.mechanisms.core.mechanism import Progress
from gridgames.mechanisms.retail_pricing.solvers.answer import Answer, Candidates
from gridgames.mechanisms.retail_pricing.solvers.problem import Offer
from gridgames.mechanisms.retail_pricing.solvers.search import Search

Method = Literal["search", "best-response", "swarm", "hill-climb"]


def why_not_exact(retailer: Overrides, evs: Overrides) -> str:
    """The override that breaks what `exact`, `pooled` and their bound assume; else nothing."""
    if evs.decision:
        return f"the built-in EV, but yours overrides {', '.join(sorted(evs - {'payoff'}))}"
    return "that the Retailer wants profit, but yours overrides payoff" * retailer.payoff


def method_for(solver: str, obstacle: str) -> Method:
    if solver == "best-response":
        return "best-response"
    if solver == "swarm":
        return "swarm"
    if obstacle and solver != "auto":
        remedy = "Use `auto`, `swarm` or `best-response`, which learn from the answers."
        raise InputError("mechanism.solver", f"`{solver}` assumes {obstacle}", remedy)
    return "hill-climb" if obstacle else "search"


class Planner:
    """`best-response`: it has no plan, and leaves the tariff to the retailer's own rule."""

    progress = Progress.ITERATING

    def has_news(self, seconds_left: float) -> bool:
        """Work until there is something to post, if there is."""
        return True

    def learn(self, answer: Answer) -> None:
        """Hears how the tariff fared that was last posted."""

    def tariff(self) -> Floats | None:
        return None

    def suggestion_kw(self, price: Floats) -> Floats | None:
        return None


class Anticipating(Planner):
    """The best tariff of a finished search, with the schedules that suit the retailer."""

    def __init__(self, search: Search, declared_power_kw: Floats) -> None:
        self._search, self._power_kw = search, declared_power_kw

    def tariff(self) -> Floats | None:
        return self._search.tariff

    def suggestion_kw(self, price: Floats) -> Floats | None:
        offer, planned = self._search.step.offer, self.tariff()
        if offer is None or planned is None or not np.array_equal(price, planned):
            return None
        suggested_kw = offer.shares_of_power()
        suggested_kw *= self._power_kw[:, None]
        return suggested_kw


class Improving(Anticipating):
    """Each improvement of a search that is still under way."""

    progress = Progress.SEARCHING
    _posted: Offer | None = None

    def has_news(self, seconds_left: float) -> bool:
        search, posted = self._search, self._posted
        if search.step.offer is posted and not search.step.final:
            search.advance(seconds_left)
        ending = Progress.OUT_OF_TIME if search.step.out_of_time else Progress.FINISHED
        self.progress = ending if search.step.final else Progress.SEARCHING
        self._posted = search.step.offer or posted
        return self._posted is not posted


class Trying(Planner):
    """One candidate in each round."""

    def __init__(self, candidates: Candidates) -> None:
        self._candidates, self._next = candidates, next(candidates)
        self.progress = Progress.SEARCHING

    def tariff(self) -> Floats:
        return self._next

    def learn(self, answer: Answer) -> None:
        try:
            self._next = self._candidates.send(answer)
        except StopIteration:
            self.progress = Progress.FINISHED

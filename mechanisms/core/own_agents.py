"""What a model must heed, and say, when classes of the user's own play in it."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from gridgames.agents.decider import Mover
from gridgames.agents.overrides import Overrides
from gridgames.mechanisms.core.agent_classes import AgentClasses, in_words, own_classes
from gridgames.mechanisms.core.certificate import Certificate

REST = 0.01
"""An agent has arrived at its decision within this share of the tolerance."""
STEADY, STEADY_ROUNDS = 1e-3, 4
"""A regret stays if it moves by less than this share of itself in so many rounds."""


class OwnAgents:
    def __init__(self, classes: AgentClasses, by_type: Mapping[type, Iterable[Any]]) -> None:
        self._played = classes.played()
        names = own_classes(self._played)
        self._overrides = {
            name: Overrides(self._played[role]["overrides"]) for role, name in names.items()
        }
        self._deciding = [name for name, it in self._overrides.items() if it.decision]
        agents = [
            a for cls, each in by_type.items() if cls.__name__ in self._overrides for a in each
        ]
        self._parties = {getattr(agent, "crowd", agent).name for agent in agents}
        self._agents = [agent for agent in agents if type(agent).__name__ in self._deciding]
        self._movers = [agent for agent in self._agents if isinstance(agent, Mover)]
        self._regrets: deque[float] = deque(maxlen=STEADY_ROUNDS)

    def depart(self) -> bool:
        """Whether any may have acted otherwise than the class that it replaces."""
        return any(getattr(agent, "departs", True) for agent in self._agents)

    def are_at_rest(self, tolerance: float) -> bool:
        """An update rule may hold an agent in an equilibrium that it means to leave."""
        return not any(mover.is_on_its_way(REST * tolerance) for mover in self._movers)

    def alone_have_regret(self, certificate: Certificate) -> bool:
        over = {
            row.party for row in certificate.regrets if row.relative_regret > certificate.tolerance
        }
        return bool(over) and over <= self._parties

    def keep_their_regret(self, certificate: Certificate) -> bool:
        """Hears each round. Once all others have settled and this regret stays, more is no use."""
        if not self.alone_have_regret(certificate):
            self._regrets.clear()
            return False
        self._regrets.append(certificate.max_regret)
        steady = max(self._regrets) - min(self._regrets) <= STEADY * certificate.max_regret
        return (
            steady
            and len(self._regrets) == STEADY_ROUNDS
            and self.are_at_rest(certificate.tolerance)
        )

    def headline(self) -> dict[str, str]:
        return {"Own agents": in_words(self._played)} if self._overrides else {}

    def notes(self) -> Iterator[str]:
        for name, overrides in self._overrides.items():
            if overrides.payoff:
                yield (
                    f"{name} is judged by its own payoff, so its best deviation was searched for, "
                    "and a better one may exist."
                )

    def warnings(self, is_baseline: bool) -> Iterator[str]:
        for name, overrides in self._overrides.items():
            if not overrides:
                yield f"agents: {name} overrides no decision and no payoff. Is a method misspelt?"
        if is_baseline and self._deciding:
            yield (
                "agents: this scenario is a baseline, in which the rules make some or all of the "
                f"decisions of {' and '.join(self._deciding)}. Choose one that is played."
            )

"""Crowds of built-in agents: they answer at once, unless a subclass must be asked one by one."""

from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from numpy.typing import ArrayLike

from gridgames.agents.decider import Decider
from gridgames.agents.overrides import Overrides, overrides_of
from gridgames.agents.party import Arena, Crowd, Member
from gridgames.environment.arrays import Floats


class Follower(Decider, Member):
    """It hears what is sent to its crowd, but only its own row of it."""

    crowd: "Followers[Any]"

    @property
    def overrides(self) -> Overrides:
        return self.crowd.overrides

    def has_heard(self, topic: str, term: str | None = None) -> bool:
        return any(term is None or term in m.terms for m in self.crowd.heard(topic).values())

    def latest(self, topic: str, term: str | None = None) -> Floats:
        """The values last heard on a topic, or one of that message's terms."""
        message = self.crowd.latest_message(topic)
        if term is None and message.values.ndim == 1:
            return message.values.copy()
        return (message.values if term is None else message.terms[term])[self._own].copy()

    def announce(self) -> None:
        """Its answer travels in its crowd's batch, which leaves when all have had their turn."""
        if not self.crowd.taking_turns:
            self.crowd.announce()

    @property
    def _own(self) -> int | slice:
        return self.first_row if self.size == 1 else self.rows

    def _choose(self, power_kw: ArrayLike) -> None:
        crowd = self.crowd
        if not crowd.chosen_kw.flags.writeable:
            crowd.chosen_kw = crowd.chosen_kw.copy()
        crowd.chosen_kw[self._own] = self.checked(power_kw, crowd.chosen_kw[self._own].shape)


class ChargingFollower(Follower):
    """One whose decision is a vehicle's schedule."""

    @property
    def schedule_kw(self) -> Floats:
        """Its power in each slot, negative while it feeds back. A block has a row per vehicle."""
        return self.crowd.chosen_kw[self._own]

    @schedule_kw.setter
    def schedule_kw(self, power_kw: ArrayLike) -> None:
        self._choose(power_kw)


FollowerT = TypeVar("FollowerT", bound=Follower)


class Followers(Crowd, Generic[FollowerT]):
    members: list[FollowerT]
    chosen_kw: Floats
    """Members × slots: what each has decided."""
    taking_turns = False

    def __init__(
        self, model: Arena, name: str, names: Sequence[str], member_class: type[FollowerT]
    ) -> None:
        self.member_class, self.overrides = member_class, overrides_of(member_class)
        super().__init__(model, name, names)

    def step(self) -> None:
        if self.overrides.decision:
            self.step_each()
        else:
            self.step_together()
        self.announce()

    def step_each(self) -> None:
        # Messages and earlier rounds still hold the last array.
        self.chosen_kw, self.taking_turns = self.chosen_kw.copy(), True
        try:
            for member in self.members:
                member.step()
        finally:
            self.taking_turns = False

    def step_together(self) -> None:
        """What `step_each` gives with built-in members, worked out on the arrays."""
        raise NotImplementedError

    @property
    def _one_by_one(self) -> bool:
        return bool(self.overrides)

    def _state_holders(self) -> Sequence[object]:
        return [self, *self.members] if self.overrides else [self]

"""Those who send and receive messages: single players, and crowds of followers."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Protocol

import mesa
import numpy as np
from numpy.typing import ArrayLike

from gridgames.agents.messages import Message, PriceMessage, QuantityMessage

MOST_MEMBER_AGENTS = 100_000
"""A larger crowd is held by Mesa agents that each stand for a block of this many members."""


class Carrier(Protocol):
    """All that an agent sees of the world outside itself."""

    round: int

    def join(self, party: "Party") -> None: ...
    def deliver(self, message: Message) -> None: ...


class Arena(Protocol):
    """The Mesa model, as far as agents know it."""

    @property
    def post(self) -> Carrier: ...


class Party:
    """A node of the graph of who may talk to whom."""

    kind: ClassVar[str] = "agent"

    def __init__(self, model: Arena, name: str) -> None:
        self.name = name
        self.inbox: list[Message] = []
        """The messages of the current round, in the order of their arrival."""
        self._latest: dict[str, dict[str, Message]] = defaultdict(dict)
        self._post = model.post
        self._post.join(self)

    @property
    def names(self) -> Sequence[str]:
        """The agents that speak through this node."""
        return (self.name,)

    def receive(self, message: Message) -> None:
        self.inbox.append(message)
        self._latest[message.topic][message.sender] = message

    def heard(self, topic: str) -> Mapping[str, Message]:
        """Each sender's latest message on a topic, from this round or an earlier one."""
        return self._latest[topic]

    def send_price(
        self,
        receiver: str,
        topic: str,
        values: ArrayLike,
        *,
        members: ArrayLike | None = None,
        **terms: Any,
    ) -> None:
        self._send(PriceMessage, receiver, topic, values, "per kWh", members, terms)

    def send_quantity(
        self,
        receiver: str,
        topic: str,
        values: ArrayLike,
        *,
        unit: str = "kW",
        members: ArrayLike | None = None,
        **terms: Any,
    ) -> None:
        self._send(QuantityMessage, receiver, topic, values, unit, members, terms)

    def _send(
        self,
        form: type[Message],
        receiver: str,
        topic: str,
        values: ArrayLike,
        unit: str,
        members: ArrayLike | None,
        terms: dict[str, Any],
    ) -> None:
        self._post.deliver(
            form(
                sender=self.name,
                receiver=receiver,
                round=self._post.round,
                topic=topic,
                unit=unit,
                values=np.asarray(values),
                terms=terms,
                members=None if members is None else np.asarray(members),
            )
        )


class Player(Party, mesa.Agent):
    """A Mesa agent that speaks for itself. A subclass adds its payoff and its best response."""

    def __init__(self, model: Arena, name: str) -> None:
        mesa.Agent.__init__(self, model)
        Party.__init__(self, model, name)


class Member(mesa.Agent):
    """A Mesa agent over its row of a crowd's arrays, or over a block of rows in a huge crowd."""

    def __init__(self, model: Arena, crowd: "Crowd", first_row: int, size: int) -> None:
        super().__init__(model)
        self.crowd = crowd
        self.first_row = first_row
        self.size = size

    @property
    def rows(self) -> slice:
        return slice(self.first_row, self.first_row + self.size)

    @property
    def kind(self) -> str:
        return self.crowd.kind

    @property
    def name(self) -> str:
        first, last = self.crowd.names[self.first_row], self.crowd.names[self.rows.stop - 1]
        return first if self.size == 1 else f"{first} to {last}"


class Crowd(Party):
    """Followers of one kind whose data are rows of shared arrays, so that they answer at once.

    An edge to a crowd lets each of its members talk. Its messages are batches, in which every row
    keeps its sender or receiver.
    """

    member_class: ClassVar[type[Member]] = Member

    def __init__(self, model: Arena, name: str, names: Sequence[str]) -> None:
        self._names = names
        super().__init__(model, name)
        count = len(names)
        block = 1 if count <= MOST_MEMBER_AGENTS else MOST_MEMBER_AGENTS
        self.members = [
            self.member_class(model, self, row, min(block, count - row))
            for row in range(0, count, block)
        ]

    @property
    def names(self) -> Sequence[str]:
        return self._names

"""Those who send and receive messages: single players, and crowds of followers."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar, Protocol, TypeAlias

import mesa
import numpy as np
from numpy.typing import ArrayLike

from gridgames.agents.messages import Message, PriceMessage, QuantityMessage, price_message
from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError, suggest

MOST_MEMBER_AGENTS = 100_000
"""A larger crowd is held by Mesa agents that each stand for a block of this many members."""

State: TypeAlias = Sequence[Mapping[str, Any]]
"""The attributes of a party, and of those of its members that have any of their own."""


class Carrier(Protocol):
    """All that an agent sees of the world outside itself."""

    round: int

    def join(self, party: "Party") -> None: ...
    def deliver(self, message: Message) -> None: ...
    def ask(self, question: Message, *, logged: bool = True) -> Message: ...


class Arena(Protocol):
    """The Mesa model, as far as agents know it."""

    @property
    def post(self) -> Carrier: ...


class _Outbox:
    """Stands in for the post, and keeps what is sent."""

    def __init__(self, post: Carrier, logs_questions: bool) -> None:
        self.round, self.join = post.round, post.join
        self.messages: list[Message] = []
        self._post, self._logs_questions = post, logs_questions

    def deliver(self, message: Message) -> None:
        self.messages.append(message)

    def ask(self, question: Message, *, logged: bool = True) -> Message:
        return self._post.ask(question, logged=logged and self._logs_questions)


def _scratch_copy(state: Mapping[str, Any]) -> dict[str, Any]:
    """Random streams are left out, so that they start afresh and a trial can be repeated."""
    return {
        name: value.copy() if isinstance(value, list | dict | set | deque) else value
        for name, value in state.items()
        if name not in ("random", "rng")
    }


class Party:
    """A node of the graph of who may talk to whom."""

    kind: ClassVar[str] = "agent"
    """What sort of agent it is. This sets its colour and its label in the figures."""

    def __init__(self, model: Arena, name: str) -> None:
        self.name = name
        """The name by which messages and results know it."""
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
        """Take a message from the post. Extend it to react as soon as one arrives."""
        self.inbox.append(message)
        self._latest[message.topic][message.sender] = message

    def heard(self, topic: str) -> Mapping[str, Message]:
        """Each sender's latest message on a topic, from this round or an earlier one."""
        return self._latest[topic]

    def latest(self, topic: str) -> Floats:
        """The values last heard on a topic on which only one other party speaks."""
        return self.latest_message(topic).values.copy()

    def latest_message(self, topic: str) -> Message:
        """As `latest`, but the whole `Message`."""
        if len(senders := self.heard(topic)) == 1:
            return next(iter(senders.values()))
        if senders:
            raise InputError(self.name, f"several parties speak on {topic!r}", "Use heard(topic).")
        known = [name for name, heard in self._latest.items() if heard]
        remedy = suggest(topic, known) if known else "It has heard nothing at all yet."
        raise InputError(self.name, f"it has heard nothing on the topic {topic!r}", remedy)

    def ask(self, receiver: str, topic: str, price: Floats) -> Floats:
        """Learn at once what `receiver` would answer to a price. It binds neither of them."""
        return self.answer_from(receiver, topic, price).values

    def answer_from(
        self, receiver: str, topic: str, price: Floats, *, logged: bool = True
    ) -> Message:
        """As `ask`, with the answer's terms."""
        question = price_message(self.name, receiver, self._post.round, topic, price)
        return self._post.ask(question, logged=logged)

    def would_answer(
        self,
        sender: str,
        topic: str,
        values: Floats,
        *,
        state: State | None = None,
        rounds: int = 1,
    ) -> Message:
        """What its `step` would send on hearing this. Nothing of it is sent or remembered.

        It hears it `rounds` times, or until its answer repeats, starting from an earlier `state`.
        """
        question, answer = price_message(sender, self.name, self._post.round, topic, values), None
        with self.off_the_record(state) as said:
            for _ in range(rounds):
                self.receive(question)
                self.step()
                if not said:
                    self.announce()
                before, answer = answer, said.pop()
                if before and np.array_equal(before.values, answer.values):
                    break
        assert answer is not None
        return answer

    def state(self) -> State:
        return [_scratch_copy(each.__dict__) for each in self._state_holders()]

    def step(self) -> None:
        """Read the inbox, decide, and send."""

    def announce(self) -> None:
        """Send the messages that make its current strategy known."""

    @contextmanager
    def holding_messages(self, *, logs_questions: bool = True) -> Iterator[list[Message]]:
        """What it sends meanwhile is collected, and not delivered."""
        post = self._post
        self._post = outbox = _Outbox(post, logs_questions)
        try:
            yield outbox.messages
        finally:
            self._post = post

    @contextmanager
    def off_the_record(self, state: State | None = None) -> Iterator[list[Message]]:
        """As `holding_messages`, and afterwards it has forgotten all that it heard and did."""
        kept = [(each, each.__dict__) for each in self._state_holders()]
        for (each, _), then in zip(kept, state or [now for _, now in kept], strict=True):
            each.__dict__ = _scratch_copy(then)
        self._latest = defaultdict(dict, {topic: {**by} for topic, by in self._latest.items()})
        try:
            with self.holding_messages(logs_questions=False) as said:
                yield said
        finally:
            for each, now in kept:
                each.__dict__ = now

    def _state_holders(self) -> Sequence[object]:
        return [self]

    def send_price(
        self,
        receiver: str,
        topic: str,
        values: ArrayLike,
        *,
        members: ArrayLike | None = None,
        **terms: Any,
    ) -> None:
        """Send a price per kWh. `members` picks rows of a crowd, and `terms` travel along."""
        self._send(PriceMessage, receiver, topic, values, "per kWh", members, terms)

    def send_quantity(
        self,
        receiver: str,
        topic: str,
        values: ArrayLike,
        *,
        unit: str = "kW",
        members: ArrayLike | None = None,
        metered: bool = False,
        **terms: Any,
    ) -> None:
        """Send a quantity, as in `send_price`. With `metered`, it is a crowd's total."""
        self._send(QuantityMessage, receiver, topic, values, unit, members, terms, metered)

    def _send(
        self,
        form: type[Message],
        receiver: str,
        topic: str,
        values: ArrayLike,
        unit: str,
        members: ArrayLike | None,
        terms: dict[str, Any],
        metered: bool = False,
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
                metered=metered,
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
        """The `Crowd` to which it belongs."""
        self.first_row = first_row
        """Its first row in the crowd's arrays."""
        self.size = size
        """How many rows it stands for."""

    @property
    def rows(self) -> slice:
        """Its rows in the crowd's arrays."""
        return slice(self.first_row, self.first_row + self.size)

    @property
    def kind(self) -> str:
        """The kind of its crowd."""
        return self.crowd.kind

    @property
    def name(self) -> str:
        """The name of its row, or those of its first and last rows."""
        first, last = self.crowd.names[self.first_row], self.crowd.names[self.rows.stop - 1]
        return first if self.size == 1 else f"{first} to {last}"


class Crowd(Party):
    """Followers of one kind whose data are rows of shared arrays, so that they answer at once.

    An edge to a crowd lets each of its members talk. Its messages are batches, in which every row
    keeps its sender or receiver.
    """

    member_class: type[Member] = Member
    """The class of its members."""

    def __init__(self, model: Arena, name: str, names: Sequence[str]) -> None:
        self._names = names
        super().__init__(model, name)
        count = len(names)
        block = 1 if count <= MOST_MEMBER_AGENTS or self._one_by_one else MOST_MEMBER_AGENTS
        self.members = [
            self.member_class(model, self, row, min(block, count - row))
            for row in range(0, count, block)
        ]
        """A `Member` for each row, or for each block of rows in a huge crowd."""

    @property
    def names(self) -> Sequence[str]:
        return self._names

    @property
    def _one_by_one(self) -> bool:
        """Whether each member must be an agent of its own, however many there are."""
        return False

"""Delivers messages along the graph of who may talk to whom."""

from collections.abc import Sequence
from dataclasses import replace

import networkx as nx

from gridgames.agents.messages import Message
from gridgames.agents.party import Crowd, Party
from gridgames.environment.errors import InputError
from gridgames.mechanisms.core.channel import Channel, Fate
from gridgames.mechanisms.core.message_log import MessageLog


class DeliveryError(RuntimeError):
    """A mechanism sent a message that its own graph does not allow."""


class Post:
    """Delivers messages between those who may talk to each other, and logs them."""

    def __init__(self, channel: Channel | None = None) -> None:
        self.round = 0
        """The number of the current round."""
        self.channel = channel
        """None where every message arrives at once."""
        self.graph = nx.Graph()
        """Who may talk to whom, as a NetworkX graph."""
        self.log = MessageLog(with_fates=channel is not None)
        self._parties: dict[str, Party] = {}
        self._crowds: dict[str, Sequence[str]] = {}
        """The names of each crowd's members."""

    def join(self, party: Party) -> None:
        if party.name in self._parties:
            raise InputError("", f"two agents are called {party.name!r}", "Rename one of them.")
        self._parties[party.name] = party
        self.graph.add_node(party.name, kind=party.kind, count=len(party.names))
        if isinstance(party, Crowd):
            self._crowds[party.name] = party.names
            if self.channel:
                self.channel.crowds.add(party.name)

    def connect(self, party: Party, *others: Party) -> None:
        """Let `party` and each of `others` talk to one another."""
        for other in others:
            if isinstance(party, Crowd) and isinstance(other, Crowd):
                raise DeliveryError(f"{party.name} and {other.name} are both crowds")
            self.graph.add_edge(party.name, other.name)

    def open_round(self) -> None:
        self.round += 1
        for party in self._parties.values():
            party.inbox.clear()
        if self.channel:
            self._hand_over(self.channel.open_round(self.round))
            for lost in self.channel.to_repeat():
                self.deliver(replace(lost, round=self.round))

    def deliver(self, message: Message) -> None:
        fate, arriving = self.channel.send(message) if self.channel else ("delivered", [message])
        self._record(message, fate)
        self._hand_over(arriving)

    def ask(self, question: Message, *, logged: bool = True) -> Message:
        """The receiver's answer to a price that binds nobody. The log calls both a trial."""
        if logged:
            self._record(replace(question, topic=f"trial {question.topic}"))
        receiver = self._parties[question.receiver]
        answer = receiver.would_answer(question.sender, question.topic, question.values)
        if logged:
            self._record(replace(answer, topic=f"trial {answer.topic}"))
        return answer

    def _hand_over(self, messages: list[Message]) -> None:
        for message in messages:
            self._parties[message.receiver].receive(message)

    def _record(self, message: Message, fate: Fate = "delivered") -> None:
        if not self.graph.has_edge(message.sender, message.receiver):
            raise DeliveryError(f"{message.sender} has no link to {message.receiver}")
        crowd = self._crowds.get(message.sender, self._crowds.get(message.receiver))
        if crowd is not None:
            _require_row_per_member(message, len(crowd))
        self.log.record(message, crowd, fate)


def _require_row_per_member(message: Message, crowd_size: int) -> None:
    members = crowd_size if message.members is None else len(message.members)
    batches = [*message.terms.values(), *([message.values] if message.values.ndim > 1 else [])]
    if any(batch.shape[:1] != (members,) for batch in batches):
        raise DeliveryError(
            f"'{message.topic}' from {message.sender} needs a row for each of {members} members"
        )

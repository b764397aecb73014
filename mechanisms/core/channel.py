"""What befalls messages under the keys `delay`, `loss` and `asleep` of `[mechanism]`."""

from collections import deque
from collections.abc import Collection, Iterator
from typing import Literal, NamedTuple

import numpy as np

from gridgames.agents.messages import Message
from gridgames.environment.arrays import Floats
from gridgames.environment.inputs import Inputs
from gridgames.mechanisms.core.scenario import IterationSettings

Fate = Literal["delivered", "late", "lost"]


class Stream(NamedTuple):
    """All that one agent tells another on one topic. A crowd's batch is one message."""

    sender: str
    receiver: str
    topic: str
    members: tuple[int, ...] | None

    @classmethod
    def of(cls, message: Message) -> "Stream":
        members = None if message.members is None else tuple(message.members.tolist())
        return cls(message.sender, message.receiver, message.topic, members)


class Channel:
    """The first message of a stream always arrives at once, or there would be no news to be old.

    A message that is delayed arrives at the same point of a later round: when its sender next
    speaks on that stream, or else as that round ends.
    """

    def __init__(self, settings: IterationSettings, inputs: Inputs) -> None:
        self._delay, self._loss, self._asleep = settings.delay, settings.loss, settings.asleep
        self._losing = inputs.rng(f"mechanism.loss.{settings.start}")
        self._dozing = inputs.rng(f"mechanism.asleep.{settings.start}")
        self.is_random = bool(self._loss or self._asleep)
        self.sleepers: Collection[str] = ()
        """The parties that may fall asleep. A market that only passes news on never does."""
        self.crowds: set[str] = set()
        self._round = 0
        self._known: set[Stream] = set()
        self._waiting: dict[Stream, deque[Message]] = {}
        self._lost: dict[Stream, Message] = {}
        self._sleeps: dict[tuple[str, int | None], bool] = {}

    def send(self, message: Message) -> tuple[Fate, list[Message]]:
        """Its fate, and the messages that arrive now."""
        stream = Stream.of(message)
        if stream not in self._known or not self._round:
            self._known.add(stream)
            return "delivered", [message]
        self._lost.pop(stream, None)
        if lost := bool(self._loss) and self._losing.random() < self._loss:
            self._lost[stream] = message
        else:
            self._waiting.setdefault(stream, deque()).append(message)
        arriving = list(self._due(stream, self._round - self._delay))
        return "lost" if lost else "delivered" if message in arriving else "late", arriving

    def open_round(self, number: int) -> list[Message]:
        """Gives the messages that were still due."""
        self._round, self._sleeps = number, {}
        sent_by = number - 1 - self._delay
        return [message for stream in [*self._waiting] for message in self._due(stream, sent_by)]

    def to_repeat(self) -> list[Message]:
        """Lost messages that a whole round has not replaced. News that is told once must get
        through in the end, or the agents would play different games for ever."""
        return [message for message in self._lost.values() if message.round < self._round - 1]

    def is_asleep(self, party: str, row: int | None) -> bool:
        """In this round. `row` names a member of a crowd that is spoken to by itself."""
        if not self._asleep or party not in self.sleepers:
            return False
        if (party, row) not in self._sleeps:
            self._sleeps[party, row] = self._dozing.random() < self._asleep
        return self._sleeps[party, row]

    @property
    def has_disturbed(self) -> bool:
        """Whether chance may have kept anyone from moving in this round."""
        return bool(self._lost) or any(self._sleeps.values())

    def in_transit(self) -> Floats:
        """The values of the messages that are on their way, which are part of the state of play."""
        queues = sorted(self._waiting.items(), key=lambda item: str(item[0]))
        return np.concatenate([[0.0], *(it.values.ravel() for _, queue in queues for it in queue)])

    def _due(self, stream: Stream, sent_by: int) -> Iterator[Message]:
        queue = self._waiting.get(stream)
        if queue and queue[0].round <= sent_by and self._both_are_awake(stream):
            while queue and queue[0].round <= sent_by:
                yield queue.popleft()
            if not queue:
                del self._waiting[stream]

    def _both_are_awake(self, stream: Stream) -> bool:
        row = stream.members[0] if stream.members and len(stream.members) == 1 else None
        ends = stream.sender, stream.receiver
        return not any(self.is_asleep(end, row if end in self.crowds else None) for end in ends)

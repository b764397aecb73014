"""The record of all messages, in bounded memory."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gridgames.agents.messages import Message

MOST_MESSAGES = 20_000
MOST_NUMBERS = 500_000
"""Messages are kept one by one until either bound is reached; then as totals per link and round."""
MOST_TOTALS = 50_000
"""Beyond this many totals, or four times `MOST_NUMBERS`, the remaining rounds share one total."""

COLUMNS = [
    "round",
    "sender",
    "receiver",
    "member",
    "type",
    "topic",
    "unit",
    "count",
    "values",
    "terms",
    "fate",
]


class MessageLog:
    """A row per message, or per link: there `values` is the mean price or the total quantity."""

    def __init__(self, with_fates: bool = False) -> None:
        """`with_fates` adds a column that says whether each was delivered, late or lost."""
        self.count = 0
        self.only_counts = False
        """For play that nobody will replay."""
        self._with_fates = with_fates
        self._rows: list[tuple[Any, ...]] = []
        self._totals: dict[tuple[Any, ...], list[Any]] = {}
        self._numbers = 0
        self._total_numbers = 0
        self._last_round_apart: int | None = None

    def record(self, message: Message, crowd: Sequence[str] | None, fate: str) -> None:
        """`crowd` names the members at the end of the link that is a crowd, if one is."""
        count = 1
        if crowd is not None:
            count = len(crowd if message.members is None else message.members)
        self.count += count
        if self.only_counts:
            return
        per_member = crowd is not None and message.values.ndim > 1
        copies = 1 if per_member or message.metered else count
        size = message.values.size * copies
        size += sum(term.size for term in message.terms.values())
        fits = self.count <= MOST_MESSAGES and self._numbers + size <= MOST_NUMBERS
        if fits and not self._totals and not message.metered:
            self._numbers += size
            self._keep(message, crowd, per_member, fate)
        elif count:
            total = message.values.sum(axis=0) if per_member else message.values * copies
            self._add_to_total(message, count, total.ravel(), fate)

    def table(self) -> pd.DataFrame:
        totals: list[tuple[Any, ...]] = [
            (number, sender, receiver, "", form, topic, unit, count, values, {}, fate)
            for (number, sender, receiver, form, topic, unit, fate, _), (count, total) in (
                self._totals.items()
            )
            for values in [total / count if form == "price" else total]
        ]
        table = pd.DataFrame([*self._rows, *totals], columns=COLUMNS)
        return table if self._with_fates else table.drop(columns="fate")

    def _keep(
        self, message: Message, crowd: Sequence[str] | None, per_member: bool, fate: str
    ) -> None:
        link = (message.round, message.sender, message.receiver)
        subject = (message.type, message.topic, message.unit, 1)
        if crowd is None:
            self._rows.append(
                (*link, "", *subject, message.values.ravel(), dict(message.terms), fate)
            )
            return
        members = range(len(crowd)) if message.members is None else message.members.tolist()
        for row, member in enumerate(members):
            values = message.values[row] if per_member else message.values
            terms = {name: term[row] for name, term in message.terms.items()}
            self._rows.append((*link, crowd[member], *subject, values.ravel(), terms, fate))

    def _add_to_total(self, message: Message, count: int, total: np.ndarray, fate: str) -> None:
        full = len(self._totals) >= MOST_TOTALS or self._total_numbers >= 4 * MOST_NUMBERS
        if full and self._last_round_apart is None:
            self._last_round_apart = message.round
        link = (self._last_round_apart or message.round, message.sender, message.receiver)
        key = (*link, message.type, message.topic, message.unit, fate, total.size)
        if key not in self._totals:
            self._totals[key] = [0, np.zeros(total.size)]
            self._total_numbers += total.size
        self._totals[key][0] += count
        self._totals[key][1] += total

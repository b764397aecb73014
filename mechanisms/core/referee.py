"""Stands between a game and its update rule: who is awake, and who really makes the moves."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.inputs import Inputs
from gridgames.mechanisms.core.audit import Audit, Peers
from gridgames.mechanisms.core.movers import Mover, address_of
from gridgames.mechanisms.core.post import Post
from gridgames.mechanisms.core.update_rules.rule import Turn, UpdateRule

StandIn: TypeAlias = Callable[[Sequence[Turn]], None]
"""Moves the movers in place of their rule, as a probe or a learning agent does."""


class Referee:
    """Every `UpdateRule.play` comes through here, so no game needs to know of any of this."""

    def __init__(self, post: Post, inputs: Inputs, start: int) -> None:
        self._post, self._inputs, self._start = post, inputs, start
        self.stand_in: StandIn | None = None
        self.observer: Callable[[Sequence[Turn]], None] | None = None
        """Sees the movers before they move."""
        self.rules: list[UpdateRule] = []
        """Those that played in this round."""
        self.movers: list[Any] = []
        """Those that they moved, or left asleep."""
        self.changes: dict[int, str] = {}
        """By its first round, each rule that another has changed to."""
        self._audit: Audit | None = None
        self._payoffs: dict[str, Floats] | None = None

    @cached_property
    def rng(self) -> np.random.Generator:
        """For rules that draw."""
        return self._inputs.rng(f"mechanism.rule.{self._start}")

    def open_round(self) -> None:
        self.rules, self.movers = [], []

    def hold(self, rule: UpdateRule, turns: Sequence[Turn]) -> None:
        self.rules.append(rule)
        self.movers += [turn.mover for turn in turns]
        if self.observer:
            self.observer(turns)
        if channel := self._post.channel:
            turns = [turn for turn in turns if not channel.is_asleep(*address_of(turn.mover))]
        if turns:
            (self.stand_in or rule.move)(turns)

    def hear(self, audit: Audit) -> None:
        """Of the round just played. It shows who has a stake, and what each has earned."""
        self._audit, self._payoffs = audit, None
        if self._post.channel:
            self._post.channel.sleepers = self._payoffs_by_party().keys()

    def payoff_of(self, mover: Mover) -> float:
        """In the round last audited."""
        party, row = address_of(mover)
        if (payoffs := self._payoffs_by_party().get(party)) is None:
            cause = f"it learns from payoffs, and the audit gives none for {party}"
            raise InputError("mechanism.rule", cause, "Choose another, or add its Standing.")
        return float(payoffs.sum() if row is None else payoffs[row])

    @property
    def is_random(self) -> bool:
        channel = self._post.channel
        return any(rule.is_random for rule in self.rules) or bool(channel and channel.is_random)

    @property
    def can_change_rule(self) -> bool:
        return any(rule.can_change for rule in self.rules)

    def change_rule(self) -> None:
        for rule in self.rules:
            if rule.can_change:
                self.changes[self._post.round + 1] = rule.change()

    def _payoffs_by_party(self) -> dict[str, Floats]:
        if self._payoffs is None:
            self._payoffs = {}
            for standing in self._audit.standings if self._audit else ():
                party, payoffs = standing.party, np.ravel(standing.payoff)
                if isinstance(party, Peers):
                    self._payoffs |= dict(zip(party.names, payoffs[:, None], strict=True))
                else:
                    self._payoffs[party.name] = payoffs
        return self._payoffs

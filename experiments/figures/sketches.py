"""What a figure shows, as plain numbers and words.

A sketch needs neither Matplotlib nor the game's libraries, so that one process can make it while
another, which has imported Matplotlib in the meantime, draws it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


@dataclass(frozen=True)
class Sketch:
    title: str
    subtitle: str


class Curve(NamedTuple):
    label: str
    colour: str
    values: np.ndarray


class Clock(NamedTuple):
    """An axis on which slot k runs from k to k + 1."""

    label: str
    slots: int
    ticks: dict[int, str]


class Names(NamedTuple):
    """An axis of named things, of which some are named: by their position from 0."""

    label: str
    ticks: dict[int, str]


class Band(NamedTuple):
    label: str
    lower: np.ndarray
    upper: np.ndarray


class DayPanel(NamedTuple):
    label: str
    lines: list[Curve]
    stack: list[Curve]
    band: Band | None
    from_zero: bool = False


class Tint(NamedTuple):
    label: str
    colour: str
    slots: np.ndarray
    """Whether each is tinted."""


@dataclass(frozen=True)
class DaySketch(Sketch):
    clock: Clock
    panels: list[DayPanel]
    tints: Sequence[Tint] = ()


@dataclass(frozen=True)
class HeatSketch(Sketch):
    label: str
    cells: np.ndarray
    rows: Names
    columns: Clock | Names


@dataclass(frozen=True)
class BarSketch(Sketch):
    label: str
    groups: Names
    bars: list[Curve]


class Dot(NamedTuple):
    name: str
    agents: int
    colour: str
    point: tuple[float, float]


class Arrow(NamedTuple):
    is_price: bool
    weight: float
    """Its energy, as a share of the largest."""
    contents: list[tuple[str, str]]
    """Each topic that it carries, and the gist of what was said."""


@dataclass(frozen=True)
class NetworkSketch(Sketch):
    dots: list[Dot]
    links: list[tuple[int, int]]
    arrows: dict[tuple[int, int], Arrow]
    """By sender and receiver."""
    kinds: dict[str, str]
    """Names and colours."""
    rows: float
    columns: int
    """0 on a ring."""


@dataclass(frozen=True)
class RoundsSketch(Sketch):
    rounds: np.ndarray
    kept_round: int
    tolerance: float
    regret_floor: float
    regrets: list[Curve]
    payoff_label: str
    payoffs: list[Curve]

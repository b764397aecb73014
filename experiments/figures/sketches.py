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


class Limit(NamedTuple):
    label: str
    value: float
    side: int
    """1 if values must stay below it, and −1 if above."""


class DayPanel(NamedTuple):
    label: str
    lines: list[Curve]
    stack: list[Curve]
    band: Band | None
    from_zero: bool = False
    limit: Limit | None = None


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


class LinePanel(NamedTuple):
    label: str
    lines: list[Curve]


@dataclass(frozen=True)
class LineSketch(Sketch):
    label: str
    steps: np.ndarray
    """The values on the horizontal axis."""
    panels: list[LinePanel]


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


class Scale(NamedTuple):
    label: str
    colours: dict[float, str]
    """At rising values. Between them colours blend, and outside them they stay."""
    ticks: dict[float, str]
    limits: tuple[float, ...] = ()
    """The ends that are limits."""


class Diagram(NamedTuple):
    """A feeder, from (0, 0) at the top left to (1, `height`)."""

    points: np.ndarray
    height: float
    paths: list[np.ndarray]
    ends: np.ndarray
    """For each path, as are the next two: the rows of its buses, the one it feeds last."""
    branch: np.ndarray
    closed: np.ndarray
    sources: np.ndarray
    """Whether each bus is one."""
    agents: np.ndarray
    """Whether each bus has any."""


class Callout(NamedTuple):
    row: int
    name: str
    value: str


class MapPanel(NamedTuple):
    heading: str
    finding: str
    of_branches: bool
    """Otherwise the values, the grades and the callouts are those of the buses."""
    values: np.ndarray
    grades: np.ndarray
    """0 within the limit, 1 at it, and 2 beyond it."""
    callouts: list[Callout]


class MapRow(NamedTuple):
    scale: Scale
    panels: list[MapPanel]
    binding: Sequence[tuple[str, str]] = ()
    """The limits that have a price, and when. They are listed beside a lone panel."""


@dataclass(frozen=True)
class MapSketch(Sketch):
    diagram: Diagram
    rows: list[MapRow]


class Profile(NamedTuple):
    """Each bus's lowest voltage (side −1) or its highest (1)."""

    label: str
    side: int
    voltage_pu: np.ndarray
    limit_pu: np.ndarray
    grades: np.ndarray
    worst: Callout


@dataclass(frozen=True)
class ProfileSketch(Sketch):
    distance: np.ndarray
    ends: np.ndarray
    """The two buses of each line."""
    cases: dict[str, list[Profile]]
    limit_label: str


@dataclass(frozen=True)
class BusPriceSketch(Sketch):
    clock: Clock
    price_label: str
    price: np.ndarray
    """Without any fee."""
    extremes: list[Curve]
    """The price at the dearest bus, at the cheapest, or both."""
    scale: Scale
    fees: np.ndarray
    buses: Names
    agents: np.ndarray
    """The rows that have any."""
    peaks: list[tuple[int, Callout]]
    """With their slots."""

"""Tells a charging log from a time series, for a file that comes with no word on which it is."""

from typing import Literal

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.files.cells import DAY, HOUR, Kind, parse_numbers, zone_named_in
from gridgames.environment.files.formats import Table
from gridgames.environment.files.logs import may_be_energy, quantity_in
from gridgames.environment.files.synonyms import means
from gridgames.environment.files.tallies import commonest, distinct
from gridgames.environment.files.times import (
    Moment,
    find_moments,
    is_decimal_clock,
    lasts,
    role_of,
    stamps_of,
)


def kind_of_file(table: Table) -> Literal["sessions", "series"]:
    """Stays have an end and an energy, and start whenever they like; slots keep a beat."""
    if table.kind:
        return table.kind
    every = find_moments(table)
    if not every:
        return "series"
    names, timed = table.names, {at for moment in every for at in moment.columns}
    moments = every[:1] + [m for m in every[1:] if not _is_in_another_zone(table, m, every[0])]
    durations = [at for at in range(len(names)) if at not in timed and lasts(table, at)]
    ends = len(moments) > 1 or moments[0].is_range or bool(durations)
    energies = [at for at in table.of_kind(Kind.NUMBER) if may_be_energy(table, at)]
    energy = bool(energies)
    if not energy and any(quantity_in(table, at) == "price" for at in table.of_kind(Kind.NUMBER)):
        return "series"
    clock = moments[0].clock
    numbered = clock is not None and table.kinds[clock] is not Kind.TIME
    if not ends and (numbered or any(_never_falls(table, at) for at in energies)):
        return "series"
    if not table.of_kind(Kind.NUMBER) and len(moments) > 1 and moments[0].has_clock:
        return "sessions" if _leaves_pauses(table, moments) else "series"
    plugs = any(means(name, "plug_in", "plug_out", "session") for name in names)
    uneven = any(len(set(table.sample[at])) > 2 for at in durations)
    if (plugs and (ends or energy)) or (uneven and energy and moments[0].has_clock):
        return "sessions"
    start = next((m for m in moments if role_of(m.label(table)) == "start"), moments[0])
    clock_s = _clock_s(table, start)
    steps = np.diff(distinct(clock_s))
    if not start.has_clock or (start.clock is not None and not len(steps)):
        return "series"
    if len(steps) < 2:
        return "sessions" if ends and energy else "series"
    beat = commonest(steps)[1] >= 0.8 * len(steps)
    if beat and ends and energy and len(moments) > 1:
        finish = _clock_s(table, moments[-1])
        lengths = (finish - clock_s)[np.isfinite(finish - clock_s)] % DAY
        beat = not len(lengths) or bool(np.mean(lengths <= np.median(steps)) >= 0.8)
    return "series" if beat or not (ends or energy) else "sessions"


def _leaves_pauses(table: Table, moments: list[Moment]) -> bool:
    """A slot ends when the next starts, which a stay seldom does."""
    return not np.isin(_clock_s(table, moments[-1]), _clock_s(table, moments[0])).mean() > 0.5


def _never_falls(table: Table, at: int) -> bool:
    """As a meter's readings, which may be taken at any time."""
    steps = np.diff(parse_numbers(table.sample[at]).least)
    return bool(len(steps) > 3 and not ((steps < 0).any() and (steps > 0).any()))


def _is_in_another_zone(table: Table, moment: Moment, first: Moment) -> bool:
    """Whether it is the first time again. Summer time gives it a second difference."""
    labels = first.label(table), moment.label(table)
    if role_of(labels[0]) != role_of(labels[1]):
        return False
    apart = distinct((_clock_s(table, moment) - _clock_s(table, first)) % DAY)
    zoned = any(zone_named_in(label) or means(label, "local") for label in labels)
    return bool((zoned or role_of(labels[0])) and len(apart) <= 2 and not (apart % 900).any())


def _clock_s(table: Table, moment: Moment) -> Floats:
    if moment.clock is None:
        return stamps_of(table.sample[moment.columns[-1]], moment.scale).clock_s
    texts = table.sample[moment.clock]
    if is_decimal_clock(table, moment.clock):
        return parse_numbers(texts).with_point * HOUR
    return stamps_of(texts).clock_s

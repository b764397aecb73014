"""Tells a charging log from a time series, for a file that comes with no word on which it is."""

from typing import Literal

import numpy as np

from gridgames.environment.files.layout import Kind
from gridgames.environment.files.log_columns import quantity_in
from gridgames.environment.files.synonyms import means
from gridgames.environment.files.table import Table
from gridgames.environment.files.time_columns import find_moments, lasts, role_of, stamps_of


def kind_of_file(table: Table) -> Literal["sessions", "series"]:
    """Stays have an end and an energy, and start whenever they like; slots keep a beat."""
    moments = find_moments(table)
    if not moments:
        return "series"
    names, timed = table.names, {at for moment in moments for at in moment.columns}
    ends = len(moments) > 1 or moments[0].is_range
    ends = ends or any(lasts(table, at) for at in range(len(names)) if at not in timed)
    energy = any(
        quantity_in(table, at) == "energy" or means(names[at], "energy", "meter")
        for at in table.of_kind(Kind.NUMBER)
    )
    plugs = any(means(name, "plug_in", "plug_out", "session") for name in names)
    if plugs and (ends or energy):
        return "sessions"
    start = next((m for m in moments if role_of(m.label(table)) == "start"), moments[0])
    clock_s = stamps_of(table.sample[start.columns[-1]], start.scale).clock_s
    steps = np.diff(np.unique(clock_s[np.isfinite(clock_s)]))
    if not start.has_clock or (start.clock is not None and not len(steps)):
        return "series"
    if len(steps) < 2:
        return "sessions" if ends and energy else "series"
    beat = np.unique(steps, return_counts=True)[1].max() >= 0.8 * len(steps)
    if beat and ends and energy and len(moments) > 1:
        finish = stamps_of(table.sample[moments[-1].columns[-1]], moments[-1].scale).clock_s
        lengths = (finish - clock_s)[np.isfinite(finish - clock_s)] % 86400
        beat = not len(lengths) or bool(np.mean(lengths <= np.median(steps)) >= 0.8)
    return "series" if beat or not (ends or energy) else "sessions"

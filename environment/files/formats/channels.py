"""Series that each have slots of their own, such as a meter's channels, as a column each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import abridge
from gridgames.environment.files.cells import find_unit
from gridgames.environment.files.formats import limits
from gridgames.environment.files.formats.grid import (
    SAMPLE_ROWS,
    Cells,
    Grid,
    by_columns,
    names_a_column,
)
from gridgames.environment.files.formats.typed import number_texts, stamp_texts
from gridgames.environment.files.notes import Notes, quoted, setting
from gridgames.environment.sources import FileOptions
from gridgames.environment.utc_offsets import fixed_zone

_TIMES = ["start", "end"]


@dataclass(frozen=True)
class Channel:
    name: str
    """With its unit."""
    start: Ints
    """Seconds since 1970, in UTC."""
    end: Ints
    values: Floats
    lines: Ints
    spare: bool = False
    """Set if it is read only when asked for, as a meter's export is beside its import."""
    warnings: tuple[str, ...] = ()
    """For whoever reads this channel."""

    def only(self, rows: Ints) -> "Channel":
        start, end, values = self.start[rows], self.end[rows], self.values[rows]
        return replace(self, start=start, end=end, values=values, lines=self.lines[rows])


def channel_grid(
    channels: Sequence[Channel], options: FileOptions, notes: Notes, offset_s: int = 0
) -> Grid:
    """Rows are laid out only for the channels that are read, so each keeps its own slots."""
    limits.COLUMNS.check(len(channels))
    every = dict(enumerate(channels, len(_TIMES)))
    spare = {at for at, channel in every.items() if channel.spare}
    spare = spare if len(spare) < len(every) else set()

    if spare and not names_a_column(options):
        others = abridge([quoted(every[at].name) for at in sorted(spare)])
        notes.warn(f"Only the import was read. For {others}, give {setting('column')}.")

    def load(columns: list[int]) -> Cells:
        read = {at: every[at] for at in columns if at in every}
        for channel in read.values():
            for warning in channel.warnings:
                notes.warn(warning)
        return _cells(read or every, offset_s)

    few = max(SAMPLE_ROWS // len(every), 1)
    first = {
        at: channel.only(np.argsort(np.isnan(channel.values), kind="stable")[:few])
        for at, channel in every.items()
    }
    names = _TIMES + [channel.name for channel in channels]
    return replace(
        by_columns(names, _cells(first, offset_s, most=SAMPLE_ROWS), load),
        kind="series",
        zone=fixed_zone(offset_s) if offset_s else None,
        spare=frozenset(spare),
    )


def _cells(channels: dict[int, Channel], offset_s: int, most: int | None = None) -> Cells:
    if len(channels) == 1:
        [(at, only)] = channels.items()
        start, end, lines, values = only.start, only.end, only.lines, {at: only.values}
    else:
        edges = np.unique(np.concatenate([(it.start, it.end) for it in channels.values()], axis=1))
        start, end = edges[:-1][:most], edges[1:][:most]
        limits.CELLS.check(len(start) * len(channels))
        lines, values = np.zeros(len(start), dtype=int), {}
        for at, channel in channels.items():
            values[at], own_lines = _on_slots(channel, start, end)
            lines = np.where(lines, lines, own_lines)
        values = {at: column[lines > 0] for at, column in values.items()}
        start, end, lines = start[lines > 0], end[lines > 0], lines[lines > 0]
    times = {at: stamp_texts(edge + offset_s, offset_s) for at, edge in enumerate((start, end))}
    return Cells(lines, times | {at: number_texts(column) for at, column in values.items()})


def _on_slots(channel: Channel, start: Ints, end: Ints) -> tuple[Floats, Ints]:
    """Its values and lines on slots no longer than its own; NaN and 0 where it has none."""
    channel = channel.only(np.argsort(channel.start, kind="stable"))
    own = np.searchsorted(channel.start, start, "right") - 1
    inside = (own >= 0) & (start < channel.end[own])
    # Of two values for one slot, neither is trusted.
    agreed = (
        channel.values[own] == channel.values[np.searchsorted(channel.start, channel.start[own])]
    )
    values = np.where(inside & agreed, channel.values[own], np.nan)
    if (unit := find_unit(channel.name)) and unit.quantity == "energy":
        values *= (end - start) / (channel.end - channel.start)[own]
    return values, channel.lines[own] * inside

"""A fleet whose samples are too large to hold EV by EV, so that their cohorts stand for them.

A cohort is 1 kW with one window and a need of k whole slots, and its `count` is the kW that it has
pooled. An EV that needs k + f slots is 1 − f of one cohort and f of the next, at its own power. So
its schedule is possible and cheapest if theirs are, and can be worked out whenever it is wanted.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import InputError
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.evs.fleet_builder import build_fleet, require_size
from gridgames.environment.evs.fleet_settings import FleetSettings
from gridgames.environment.evs.sampled_stays import sample_stays
from gridgames.environment.horizon import Horizon
from gridgames.environment.inputs import Inputs
from gridgames.environment.names import Numbered
from gridgames.environment.stays import Stays

MOST_EVS = 100_000_000
BLOCK_EVS = 200_000
BLOCK_CELLS = 2_000_000
"""Of the schedules that are worked out at once."""


class SingleEVs(NamedTuple):
    fleet: Fleet
    schedule_kw: Floats


class _Blend(NamedTuple):
    """Each stay's window, as first slot × (slots + 1) + length, and the slots it needs there."""

    window: Ints
    need: Floats

    @classmethod
    def of(cls, stays: Stays, horizon: Horizon) -> "_Blend":
        slots, hours = horizon.slots, horizon.slot_hours
        came, left = stays.arrival_h / hours, stays.departure_h / hours
        first = np.ceil(came.round(9))
        length = np.maximum(np.floor(left.round(9)) - first, 0)
        length[(left - came).round(9) >= slots] = slots
        window = first.astype(np.int64) % slots * (slots + 1) + length.astype(np.int64)
        return cls(window, np.minimum(stays.energy_kwh / (stays.power_kw * hours), length))

    def parts(self) -> Iterator[tuple[Ints, Floats]]:
        """The needs of its two cohorts, each with its share."""
        fewer = np.floor(self.need)
        yield fewer.astype(np.int64), 1 - (self.need - fewer)
        yield np.ceil(self.need).astype(np.int64), self.need - fewer


@dataclass(frozen=True)
class PooledSample:
    name: str
    count: int
    horizon: Horizon
    stays: Callable[[slice], Stays]
    keys: Ints
    """Of its cohorts, in rising order: need × `_windows` + window."""
    cohorts: Fleet
    """A row for each key, and a last one that draws all that falls into partial slots."""

    @classmethod
    def of(
        cls, name: str, count: int, horizon: Horizon, stays: Callable[[slice], Stays]
    ) -> "PooledSample":
        slots, hours, windows = horizon.slots, horizon.slot_hours, _windows(horizon)
        pooled_kw, fixed_kw = sparse.csr_array((slots + 1, windows)), np.zeros(slots)
        for start in range(0, count, BLOCK_EVS):
            block = stays(slice(start, start + BLOCK_EVS))
            blend = _Blend.of(block, horizon)
            for need, share in blend.parts():
                entries = share * block.power_kw * (need > 0), (need, blend.window)
                pooled_kw += sparse.csr_array(entries, shape=pooled_kw.shape)
            fixed_kw += _fixed_load_kw(block, blend, horizon)
        pooled_kw.eliminate_zeros()
        pooled_kw.sort_indices()
        found = pooled_kw.tocoo()
        require_size("fleet", found.nnz, horizon)
        need, window = found.row.astype(np.int64), found.col.astype(np.int64)
        first, length = np.divmod(np.append(window, 0), slots + 1)
        standing_in = Stays(
            arrival_h=first * hours,
            departure_h=(first + length) * hours,
            energy_kwh=np.append(need, 0) * hours,
            power_kw=np.ones(len(first)),
            weight=np.append(found.data, 1),
            names=Numbered(f"{name} cohort", len(first)),
        )
        last_row = sparse.vstack(
            [sparse.csr_array((found.nnz, slots)), sparse.csr_array([fixed_kw])]
        )
        cohorts = replace(Fleet.of_stays(standing_in, horizon, name), fixed_kw=last_row.tocsr())
        return cls(name, count, horizon, stays, need * windows + window, cohorts)

    def single(self, rows: slice, cohort_kw: Floats) -> SingleEVs:
        """These of its EVs, with the schedules that follow from the cohorts'."""
        stays = self.stays(rows)
        fleet, blend = (
            Fleet.of_stays(stays, self.horizon, self.name),
            _Blend.of(stays, self.horizon),
        )
        schedule_kw = fleet.fixed_kw.toarray()
        for need, share in blend.parts():
            cohort = np.searchsorted(self.keys, need * _windows(self.horizon) + blend.window)
            schedule_kw += (share * stays.power_kw * (need > 0))[:, None] * cohort_kw[cohort]
        return SingleEVs(fleet, schedule_kw)


@dataclass(frozen=True)
class PooledFleet:
    fleet: Fleet
    """With cohorts in place of the EVs of these samples."""
    samples: Mapping[str, PooledSample] = field(default_factory=dict)
    """By the name of their group."""

    @classmethod
    def of(cls, settings: FleetSettings, inputs: Inputs, pooling: bool) -> "PooledFleet":
        sampled = sum(sample.count for sample in settings.sample)
        if not (pooling and sampled):
            return cls(build_fleet(settings, inputs))
        if sampled > MOST_EVS:
            cause = f"{sampled:,} EVs are sampled, and the limit is {MOST_EVS:,}"
            raise InputError("fleet", cause, "Use fewer EVs, or groups of identical EVs.")
        samples = {}
        for index, (name, sample) in enumerate(
            zip(settings.sample_names, settings.sample, strict=True)
        ):
            if sample.count:
                stays = partial(sample_stays, f"fleet.sample.{index}", name, sample, inputs)
                samples[name] = PooledSample.of(name, sample.count, inputs.horizon, stays)
        groups = settings.model_copy(update={"sample": [], "file": None})
        log = settings.model_copy(update={"sample": [], "group": []})
        before, after = (
            [build_fleet(part, inputs)] if part.names_any_ev else [] for part in (groups, log)
        )
        parts = [*before, *(sample.cohorts for sample in samples.values()), *after]
        return cls(Fleet.joined(parts), samples)

    def headcounts(self) -> Floats:
        """By group. A logged stay is one EV, even where a typical day gives it less weight."""
        fleet = self.fleet
        heads = np.bincount(
            fleet.group, np.maximum(np.floor(fleet.count), 1), len(fleet.group_names)
        )
        for name, sample in self.samples.items():
            heads[list(fleet.group_names).index(name)] = sample.count
        return heads.astype(float)

    def some(self, most: int, schedule_kw: Floats) -> Iterator[SingleEVs]:
        """At most so many of the pooled EVs, at even steps."""
        step = -(-sum(sample.count for sample in self.samples.values()) // most)
        rows = self.fleet.group_rows()
        for name, sample in self.samples.items():
            yield sample.single(slice(None, None, step), schedule_kw[rows[name]])

    def each(self, wanted: range, schedule_kw: Floats) -> Iterator[SingleEVs]:
        """In blocks. EVs are numbered as the rows of a fleet that pools nothing."""
        first, size = 0, max(BLOCK_CELLS // self.fleet.slots, 1)
        for name, rows in self.fleet.group_rows().items():
            sample = self.samples.get(name)
            count = sample.count if sample else rows.stop - rows.start
            stop = min(wanted.stop - first, count)
            for start in range(max(wanted.start - first, 0), stop, size):
                block = slice(start, min(start + size, stop))
                if sample:
                    yield sample.single(block, schedule_kw[rows])
                else:
                    own = slice(rows.start + block.start, rows.start + block.stop)
                    yield SingleEVs(self.fleet.part(own), schedule_kw[own])
            first += count


def _windows(horizon: Horizon) -> int:
    return horizon.slots * (horizon.slots + 1)


def _fixed_load_kw(stays: Stays, blend: _Blend, horizon: Horizon) -> Floats:
    """Only a stay that fills all its whole slots can have energy left over."""
    rows = np.flatnonzero(blend.need == blend.window % (horizon.slots + 1))
    fields = stays.arrival_h, stays.departure_h, stays.energy_kwh, stays.power_kw, stays.weight
    arrival_h, departure_h, energy_kwh, power_kw, weight = (each[rows] for each in fields)
    pressed = Stays(arrival_h, departure_h, energy_kwh, power_kw, weight, Numbered("", len(rows)))
    return Fleet.of_stays(pressed, horizon, "").fixed_load_kw

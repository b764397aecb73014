"""Builds the fleet that a `[fleet]` section describes."""

from collections.abc import Callable
from functools import partial

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InfeasibleError, InputError
from gridgames.environment.evs.fleet import Fleet, split_energy
from gridgames.environment.evs.fleet_settings import FleetGroup, FleetSettings
from gridgames.environment.evs.long_stays import LongStays
from gridgames.environment.evs.sampled_stays import sample_stays
from gridgames.environment.horizon import MINUTES_PER_DAY, Horizon, span_minutes
from gridgames.environment.inputs import Inputs

MOST_EV_SLOTS = 250_000_000


def build_fleet(settings: FleetSettings, inputs: Inputs, key: str = "fleet") -> Fleet:
    """All EVs of a `[fleet]` section: its groups, its samples, then its log."""
    return build_fleet_and_shares(settings, inputs, key)[0]


def build_fleet_and_shares(
    settings: FleetSettings, inputs: Inputs, key: str = "fleet"
) -> tuple[Fleet, Callable[[], Floats]]:
    """Also gives, on demand, the share of each slot for which each EV is plugged in."""
    horizon = inputs.horizon
    declared = len(settings.group) + sum(sample.count for sample in settings.sample)
    require_size(key, declared, horizon)
    if settings.group and horizon.days > 1:
        inputs.warn(f"{key}.group: each EV takes its energy_kwh once in all {horizon.days} days.")
    parts = [
        build_group(f"{key}.group.{index}", name, group, horizon)
        for index, (name, group) in enumerate(
            zip(settings.group_names, settings.group, strict=True)
        )
        if group.count
    ]
    shares: list[Callable[[], Floats]] = [
        partial(horizon.share_within, group.plugged) for group in settings.group if group.count
    ]
    for index, (name, sample) in enumerate(
        zip(settings.sample_names, settings.sample, strict=True)
    ):
        if sample.count:
            stays = sample_stays(f"{key}.sample.{index}", name, sample, inputs)
            parts.append(Fleet.of_stays(stays, horizon, name))
            shares.append(partial(stays.plugged_share, horizon))
    if settings.file is not None:
        stays = inputs.stays(key, settings)
        require_size(key, declared + len(stays), horizon)
        parts.append(Fleet.of_stays(stays, horizon, "logged stays"))
        shares.append(partial(stays.plugged_share, horizon))
    if not sum(map(len, parts)):
        remedy = f"Give a [[{key}.group]] or [[{key}.sample]] a count, or name a log in {key}.file."
        raise InputError(key, "there are no EVs", remedy)
    fleet = parts[0] if len(parts) == 1 else Fleet.joined(parts)
    return fleet, lambda: np.vstack([share() for share in shares])


def require_size(key: str, evs: int, horizon: Horizon) -> None:
    remedy = "Use fewer EVs, longer slots, or groups of identical EVs."
    horizon.require_room(key, evs, "EVs", MOST_EV_SLOTS, remedy)


def build_group(key: str, name: str, group: FleetGroup, horizon: Horizon) -> Fleet:
    share = horizon.share_within(group.plugged)
    hours = share.sum() * horizon.slot_hours
    if group.energy_kwh > group.power_kw * hours * (1 + 1e-9):
        raise InfeasibleError(
            f"{key}.energy_kwh",
            f"{name!r} needs {group.energy_kwh:g} kWh, but {hours:g} plugged hours at "
            f"{group.power_kw:g} kW give only {group.power_kw * hours:g} kWh",
            "Lower energy_kwh, raise power_kw or widen plugged.",
        )
    energy, power, count = np.array([[group.energy_kwh], [group.power_kw], [group.count]], float)
    plugged, flexible, fixed = split_energy(share[None], energy, power, horizon)
    return Fleet(
        horizon.slot_hours,
        plugged,
        flexible,
        power,
        fixed,
        count,
        [name],
        np.array([0]),
        [name],
        horizon.cyclic,
        _round_the_clock(group.plugged, horizon),
    )


def _round_the_clock(spans: list[str], horizon: Horizon) -> LongStays:
    """A span such as 18:00-18:00 names an arrival. 00:00-24:00 only means "always"."""
    start, length = span_minutes(spans[0])
    if not (horizon.cyclic and start and length == MINUTES_PER_DAY):
        return LongStays()
    after_min = (start - horizon.starts_at_minutes) % MINUTES_PER_DAY
    slot = -(-after_min // horizon.slot_minutes) % horizon.slots
    return LongStays(np.array([0]), np.array([slot]), np.ones(1))

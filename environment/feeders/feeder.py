"""A network in service: its own load in each slot, its ratings and its voltage band."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridgames.environment.arrays import Bools, Floats, ratio
from gridgames.environment.errors import InputError, abridge
from gridgames.environment.feeders.network import Network
from gridgames.environment.feeders.power_flow import Flow, PowerFlow
from gridgames.environment.feeders.settings import FeederSettings, Rating
from gridgames.environment.horizon import Horizon

USUAL_BAND_PU = 0.9, 1.1
ROUNDING = 1e-9
"""A limit is kept if it is missed by no more than this share."""


@dataclass(frozen=True)
class Feeder:
    network: Network
    horizon: Horizon
    load_factor: Floats
    generation_factor: Floats
    rating_a: Floats
    """For each terminal, as is the next. Infinite where there is none."""
    rating_kva: Floats
    band_pu: Floats
    """Buses × (least, most)."""

    @classmethod
    def of(
        cls, network: Network, settings: FeederSettings, horizon: Horizon, factors: list[Floats]
    ) -> "Feeder":
        """`factors` are those of its loads and of its generators."""
        rating_a, rating_kva = _ratings(network, settings.rating)
        band_pu = _band(network, settings)
        feeder = cls(network, horizon, factors[0], factors[1], rating_a, rating_kva, band_pu)
        _ = feeder.own_state  # Refuses an own load without a solution, before any play.
        return feeder

    @cached_property
    def rated(self) -> Bools:
        """The closed branches that have a rating."""
        ends = np.isfinite(np.minimum(self.rating_a, self.rating_kva))
        return (np.bincount(self.network.terminals.branch, ends) > 0) & self.network.closed

    def capacity_kva(self, flow: Flow) -> Floats:
        """What each terminal may carry at its voltage."""
        bus = self.network.terminals.bus
        kv = np.maximum(flow.voltage_pu[bus], 1e-9) * self.network.bus_kv[bus, None]
        return np.minimum(np.sqrt(3) * kv * self.rating_a[:, None], self.rating_kva[:, None])

    def state(self, power_flow: PowerFlow, added_kw: Floats) -> "FeederState":
        return FeederState(
            self, power_flow.solve(added_kw, self.load_factor, self.generation_factor)
        )

    @cached_property
    def own_state(self) -> "FeederState":
        """Under its own load alone, which must have a solution."""
        power_flow, nothing = PowerFlow(self.network, np.zeros(0, dtype=np.int64)), np.zeros((0, 1))
        state = self.state(power_flow, np.zeros((0, self.horizon.slots)))
        if (failed := ~state.flow.solved).any():
            when = self.horizon.describe(failed)
            cause = f"under its own load the power flow does not converge at {when}"
            factors = self.load_factor[failed][:1], self.generation_factor[failed][:1]
            for share in 0.7 ** np.arange(1, 40):
                flow = power_flow.solve(nothing, *(share * factor for factor in factors))
                if flow.solved.all():
                    off = np.abs(flow.voltage_pu[:, 0] - 1) * self.network.energised
                    bus, pu = (
                        self.network.buses[int(off.argmax())],
                        flow.voltage_pu[off.argmax(), 0],
                    )
                    cause += f"; at {100 * share:.2g}% of it, bus {bus} is already at {pu:.3f} pu"
                    break
            raise InputError(
                "feeder", cause, "Check the file's units, or lower feeder.load_factor."
            )
        return state


@dataclass(frozen=True)
class FeederState:
    """A power flow, set against the limits. Arrays have a column per slot."""

    feeder: Feeder
    flow: Flow

    @cached_property
    def loading(self) -> Floats:
        """Of each branch at its worse end, where 1 is the rating; 0 without one."""
        feeder, flow = self.feeder, self.flow
        ends = ratio(np.hypot(flow.active_kw, flow.reactive_kvar), feeder.capacity_kva(flow))
        loading = np.zeros((len(feeder.rated), len(flow.carried)))
        np.maximum.at(loading, feeder.network.terminals.branch, ends)
        return np.where(feeder.rated[:, None], loading, 0)

    @cached_property
    def voltage_pu(self) -> Floats:
        """NaN on an island."""
        return np.where(self.feeder.network.energised[:, None], self.flow.voltage_pu, np.nan)

    @cached_property
    def excesses(self) -> tuple[Floats, Floats, Floats]:
        """By how much each branch is above its rating, and each bus below and above its band."""
        (least, most), voltage = self.feeder.band_pu.T[:, :, None], self.flow.voltage_pu
        return self.loading - 1, least - voltage, voltage - most

    @property
    def worst_excesses(self) -> tuple[float, float]:
        """Above any rating, and outside any band; 0 where all are kept."""
        over, below, above = (float(excess.max(initial=0)) for excess in self.excesses)
        return over, max(below, above)

    @property
    def broken(self) -> Bools:
        """The slots in which any limit is, or which have no solution."""
        return (np.vstack(self.excesses) > ROUNDING).any(axis=0) | ~self.flow.solved

    def faults(self) -> list[str]:
        """The worst of each kind, with its component and its slots."""
        feeder, flow, when = self.feeder, self.flow, self.feeder.horizon.describe
        network, faults = feeder.network, []
        if not flow.solved.all():
            bus = network.buses[int(np.nanargmin(self.voltage_pu[:, flow.carried.argmin()]))]
            faults.append(
                f"the power flow does not converge at {when(~flow.solved)}, as the voltage at bus "
                f"{bus} collapses under {flow.carried.min():.0%} of the cast's draw"
            )
        buses = [f"bus {bus}" for bus in network.buses]
        for kind, excess in enumerate(self.excesses):
            rows = np.flatnonzero(excess.max(axis=1) > ROUNDING)
            if not len(rows):
                continue
            row, *others = rows[np.argsort(-excess[rows].max(axis=1).round(9), kind="stable")]
            slot, names = excess[row].argmax(), buses if kind else network.branches
            if kind:
                beyond = f"{'below' if kind == 1 else 'above'} {feeder.band_pu[row, kind - 1]:g} pu"
                how = f"is {beyond} at {when(excess[row] > ROUNDING)}, and reaches "
                how += f"{flow.voltage_pu[row, slot]:.4f} pu"
            else:
                how = f"is overloaded at {when(excess[row] > ROUNDING)}, and reaches "
                how += f"{self.loading[row, slot]:.1%} of its rating"
            also = f" (also {abridge([names[it] for it in others], most=3)})" * bool(others)
            faults.append(f"{names[row]} {how}{also}")
        return faults


def _ratings(network: Network, ratings: list[Rating]) -> tuple[Floats, Floats]:
    ends = network.terminals
    rating_a, rating_kva = ends.rating_a.copy(), ends.rating_kva.copy()
    between: dict[frozenset[int], list[int]] = {}
    for branch, buses in enumerate(network.branch_buses):
        between.setdefault(frozenset(buses), []).append(branch)
    seen = set()
    for index, rating in enumerate(ratings):
        key = f"feeder.rating.{index}"
        first = network.find_bus(rating.from_bus, f"{key}.from")
        pair = frozenset({first, network.find_bus(rating.to, f"{key}.to")})
        if pair not in between:
            there = [network.branches[b] for it, own in between.items() if first in it for b in own]
            cause = f"no branch joins buses {rating.from_bus} and {rating.to}"
            raise InputError(key, cause, f"At the first there are {abridge(there)}.")
        name, kv = network.branches[between[pair][0]], network.bus_kv[list(pair)]
        if pair in seen:
            raise InputError(key, f"{name} is rated twice", "Keep one rating.")
        if rating.amperes and kv.max() > 1.01 * kv.min():
            cause = f"{name} carries a different current on each side"
            raise InputError(f"{key}.amperes", cause, "Give kva instead.")
        seen.add(pair)
        rows = np.isin(ends.branch, between[pair])
        rating_kva[rows] = kva = rating.kva or np.inf
        rating_a[rows] = rating.amperes or kva / (np.sqrt(3) * network.bus_kv[ends.bus[rows]])
    return rating_a, rating_kva


def _band(network: Network, settings: FeederSettings) -> Floats:
    band_pu = np.tile(USUAL_BAND_PU, (len(network.buses), 1))
    if network.voltage_band_pu is not None:
        band_pu = np.where(np.isnan(network.voltage_band_pu), band_pu, network.voltage_band_pu)
    # What a file states at a source is that source's set point, and no limit.
    band_pu[network.sources] = 0, np.inf
    for side, given in enumerate((settings.min_voltage_pu, settings.max_voltage_pu)):
        if given is not None:
            band_pu[:, side] = given
    band_pu[~network.energised] = 0, np.inf
    if (empty := band_pu[:, 0] >= band_pu[:, 1]).any():
        least, most = band_pu[empty.argmax()]
        cause = (
            f"at {network.describe(empty)} the voltage must lie between {least:g} and {most:g} pu"
        )
        remedy = "Give feeder.min_voltage_pu, and a higher feeder.max_voltage_pu."
        raise InputError("feeder", cause, remedy)
    return band_pu

"""A feeder's limits as slopes · load ≤ room, over the load that is added at some of its buses.

The slopes are fixed. The room is corrected by an AC power flow, so that at the load of that flow
the linear limits hold exactly where the true ones do.
"""

from collections.abc import Callable

import numpy as np

from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import InputError
from gridgames.environment.feeders.feeder import ROUNDING, Feeder
from gridgames.environment.feeders.power_flow import Flow, PowerFlow

STEP_KW_PER_KV2 = 0.1
"""Finite differences take a step that moves the voltage about as much at every voltage level."""
NOISE = 1e-8
"""A smaller change of a squared voltage, or of a flow as a share of the step, is none."""
MOST_SLOPES = 120_000_000
BATCH = 200


class LinearLimits:
    """A row for each direction of each rated branch, and for each side of each bus's band.

    Rows are scaled so that their steepest slope is 1: a row counts kW at the bus that strains it
    most. Those that the added load cannot move are left out.
    """

    def __init__(self, feeder: Feeder, buses: Ints, power_flow: PowerFlow) -> None:
        self.feeder, self.buses, self._power_flow = feeder, buses, power_flow
        network = feeder.network
        ends = network.terminals
        self._ends = np.flatnonzero(feeder.rated[ends.branch])
        branch = ends.branch[self._ends]
        # The two ends of a line carry one flow. The windings of a larger transformer do not.
        paired = np.bincount(ends.branch)[branch] == 2
        own = np.where(paired, branch, len(feeder.rated) + np.arange(len(branch)))
        _, self._first, self._gauge = np.unique(own, return_index=True, return_inverse=True)
        self._sign = np.where(self._first[self._gauge] == np.arange(len(branch)), 1, -1)[:, None]
        names = [network.branches[it] for it in branch[self._first]] * 2
        names += [
            f"{side} voltage at bus {it}" for side in ("least", "highest") for it in network.buses
        ]
        if len(names) * len(network.buses) > MOST_SLOPES:
            cause = f"{len(network.buses):,} buses with {len(names):,} limits are too many to price"
            remedy = "Split the feeder, or set mechanism.congestion_prices = false."
            raise InputError("feeder", cause, remedy)
        slopes = self._slopes()
        size = np.abs(slopes[:, buses]).max(axis=1)
        bounded = np.isfinite(self._margins(feeder.own_state.flow)[:, 0])
        self._kept = np.flatnonzero((size > 0) & bounded)
        self._size = size[self._kept, None]
        self._everywhere = (slopes[self._kept] / self._size).round(7)
        self.slopes: Floats = np.ascontiguousarray(self._everywhere[:, buses])
        """Limits × buses."""
        of_branch = self._kept < 2 * len(self._first)
        self.counts_flow = of_branch & (np.abs(size[self._kept] - 1) < 0.01)
        """The rows whose kW are those that pass through their branch."""
        reverse = of_branch & (self._everywhere.sum(axis=1) < 0)
        pairs = zip(self._kept, reverse.tolist(), strict=True)
        self.names = [names[row] + " in reverse flow" * back for row, back in pairs]

    def headroom_kw(self, flow: Flow) -> Floats:
        """Limits × slots: room − slopes · load, at the load of this flow."""
        return self._margins(flow)[self._kept] / self._size

    def room_kw(self, added_kw: Floats) -> Floats:
        """Limits × slots, corrected at this load."""
        flow = self.feeder.state(self._power_flow, added_kw).flow
        return self.slopes @ (added_kw * flow.carried) + self.headroom_kw(flow)

    def breaks_others(self, flow: Flow) -> bool:
        """Whether it breaks a limit that the added load cannot move."""
        return bool((np.delete(self._margins(flow), self._kept, axis=0) < -ROUNDING).any())

    def fees(self, limit_prices: Floats) -> Floats:
        """Buses × slots: what a kWh pays for the strain that it puts on all limits."""
        priced = limit_prices.any(axis=1)
        return self.slopes[priced].T @ limit_prices[priced]

    def fees_everywhere(self, limit_prices: Floats) -> Floats:
        """As `fees`, for each of the feeder's buses, even where nobody stands."""
        priced = limit_prices.any(axis=1)
        fees = self._everywhere[priced].T @ limit_prices[priced]
        return np.where(self.feeder.network.energised[:, None], fees, np.nan)

    def _margins(self, flow: Flow) -> Floats:
        """In kW of flow, and in squared voltage, both of which are nearly linear in the load."""
        ends, squared = self._ends, flow.voltage_pu**2
        spare = self.feeder.capacity_kva(flow)[ends] ** 2 - flow.reactive_kvar[ends] ** 2
        most_kw, along_kw = np.sign(spare) * np.abs(spare) ** 0.5, self._sign * flow.active_kw[ends]
        ways = np.full((2, len(self._first), len(flow.carried)), np.inf)
        np.minimum.at(ways[0], self._gauge, most_kw - along_kw)
        np.minimum.at(ways[1], self._gauge, most_kw + along_kw)
        least, most = self.feeder.band_pu.T[:, :, None] ** 2
        return np.vstack([*ways, np.where(least > 0, squared - least, np.inf), most - squared])

    def _slopes(self) -> Floats:
        """Those of the unloaded network, which on a radial one are those of LinDistFlow.

        A line that feeds none of the buses has none there. Yet its current rises as the voltage
        sags, so it takes the slopes that it has under the feeder's highest load.
        """

        def strains(flow: Flow) -> Floats:
            along_kw, squared = flow.active_kw[self._ends[self._first]], flow.voltage_pu**2
            return np.vstack([along_kw, -along_kw, -squared, squared])

        feeder, flows = self.feeder, 2 * len(self._first)
        slopes = self._differences(strains, 0.0, 0.0)
        slopes[:flows] *= np.abs(slopes[:flows]) > 1e-4
        aside = np.flatnonzero(~slopes[:flows, self.buses].any(axis=1))
        if len(aside):
            peak = feeder.own_state.loading.max(axis=0).argmax()
            factors = feeder.load_factor[peak], feeder.generation_factor[peak]
            loaded = self._differences(lambda flow: -self._margins(flow)[aside], *factors)
            slopes[aside] = loaded * (np.abs(loaded[:, self.buses]).max(axis=1) > 1e-4)[:, None]
        return slopes

    def _differences(
        self, measure: Callable[[Flow], Floats], load_factor: float, generation_factor: float
    ) -> Floats:
        network = self.feeder.network
        steps_kw, columns = STEP_KW_PER_KV2 * network.bus_kv**2, []
        for first in range(0, len(steps_kw), BATCH):
            step_kw = steps_kw[first : first + BATCH]
            power_flow = PowerFlow(network, first + np.arange(len(step_kw)))
            factors = np.outer([load_factor, generation_factor], np.ones(len(step_kw)))
            up, down = (
                measure(power_flow.solve(np.diag(kw), *factors)) for kw in (step_kw, -step_kw)
            )
            change = np.nan_to_num(up - down)
            columns.append(change * (np.abs(change) > NOISE) / (2 * step_kw))
        return np.hstack(columns)

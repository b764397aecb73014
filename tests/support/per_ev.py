"""Small random fleets, and the model with a variable per EV and slot, solved by Clarabel."""

import clarabel
import numpy as np
from scipy import sparse

from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.horizon import Horizon
from gridgames.environment.stays import Stays


def random_fleet(rng, evs=6, slots=8):
    """Stays of any length, which wrap midnight, have partial slots, and may have no slack."""
    arrival, stay = rng.uniform(0, 24, evs), rng.uniform(7, 20, evs)
    power = rng.choice([3.7, 7.4, 11.0], evs)
    energy = power * stay * np.minimum(rng.uniform(0.05, 1.1, evs), 1)
    names = [f"EV {number}" for number in range(evs)]
    stays = Stays(arrival, arrival + stay, energy, power, rng.choice([0.5, 1.0, 3.0], evs), names)
    return Fleet.of_stays(stays, Horizon(slot_minutes=1440 // slots), "EVs")


class PerEVModel:
    """Variables: each EV's power in each slot, then `extra` series, all in kW."""

    def __init__(self, fleet, extra=0, may_cut=False):
        evs, slots = fleet.plugged.shape
        cells, size = evs * slots, (evs + extra) * slots
        power = np.eye(cells, size)
        self.extra = np.eye(size)[cells:].reshape(extra, slots, size)
        self.load = np.kron(fleet.count, np.eye(slots)) @ power
        self.fixed_kw = fleet.count @ fleet.fixed_kw
        self._parts = []
        energy = np.kron(np.eye(evs), np.ones(slots)) @ power * fleet.slot_hours
        cone = clarabel.NonnegativeConeT if may_cut else clarabel.ZeroConeT
        self._parts.append((energy, fleet.flexible_kwh, cone(evs)))
        self.at_most(power, (fleet.plugged * fleet.power_kw[:, None]).ravel())
        self.at_most(-power, np.zeros(cells))

    def at_most(self, rows, limits):
        self._parts.append((rows, limits, clarabel.NonnegativeConeT(len(rows))))

    def dissatisfaction(self, series, plan_kw, alpha=3, beta=12, chi=5):
        """Eq. 20 as a linear term, but for its constant: an extra series bounds its powers."""
        rate = chi * np.log(alpha) / np.maximum(plan_kw, 0.05 * plan_kw.max())
        for slot, bound in enumerate(self.extra[series]):
            rows = np.array([rate[slot] * self.load[slot], 0 * bound, -bound])
            offsets = [rate[slot] * (plan_kw - self.fixed_kw)[slot], 1, 0]
            self._parts.append((rows, offsets, clarabel.ExponentialConeT()))
        return beta * self.extra[series].mean(axis=0)

    def least_load_kw(self, linear, quadratic=None):
        """The fleet's load where linear·x + ½·x·quadratic·x is least."""
        rows, limits, cones = zip(*self._parts, strict=True)
        options = clarabel.DefaultSettings()
        options.verbose = False
        square = np.zeros((len(linear),) * 2) if quadratic is None else quadratic
        solution = clarabel.DefaultSolver(
            sparse.csc_matrix(np.triu(square)),
            linear,
            sparse.csc_matrix(np.vstack(rows)),
            np.concatenate(limits),
            list(cones),
            options,
        ).solve()
        assert "Solved" in str(solution.status)
        return self.fixed_kw + self.load @ solution.x

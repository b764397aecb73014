"""Programs for what is no device: the outside market, a fleet, and a draw that misses its aim."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gridgames.agents.programs.program import AT_MOST, EQUAL, Affine, Program, together
from gridgames.environment.arrays import Bools, Floats
from gridgames.environment.markets.outside import OutsideMarket


def both_ways(
    most_in: ArrayLike, most_out: ArrayLike, cost_in: Floats, cost_out: Floats
) -> Program:
    """Over [in, out], a variable per slot each. It draws out − in."""
    slots = len(cost_in)
    each = sparse.eye_array(slots, format="csr")
    draw = Affine(sparse.hstack([-each, each], format="csr"), np.zeros(slots))
    most = np.concatenate([np.full(slots, most_in), np.full(slots, most_out)])
    return Program.box(0, most, np.concatenate([cost_in, cost_out]), draw)


def trading(market: OutsideMarket, reach_kw: tuple[Floats, Floats]) -> Program:
    """Over [purchase, sale, peak], for a cast whose draw is within `reach_kw`."""
    slots, hours = len(market.price), market.slot_hours
    most_in, most_out = np.full(slots, market.limit_kw), np.full(slots, market.export_limit_kw)
    one_way = np.flatnonzero(market.inverted & (market.export == "any"))
    sizes = np.abs(reach_kw)
    far_kw = 1e3 * max(sizes[np.isfinite(sizes)].max(initial=0), 1)
    most_in[one_way] = np.minimum(most_in, np.clip(reach_kw[1], 0, far_kw))[one_way]
    most_out[one_way] = np.minimum(most_out, np.clip(-reach_kw[0], 0, far_kw))[one_way]
    trade = both_ways(most_in, most_out, market.price * hours, -market.sell_price * hours)
    trade = replace(trade, pairs=np.column_stack([one_way, slots + one_way]))
    if not market.peak_charge_per_kw:
        return trade
    nothing = Affine.zero(slots, 1)
    peak = Program.box(0, np.inf, np.array([market.peak_charge_per_kw]), nothing)
    below_peak = sparse.hstack([sparse.eye_array(slots, 2 * slots), -np.ones((slots, 1))])
    return together([trade, peak]).with_rows(AT_MOST, below_peak, 0)


def charging(
    plugged: Bools, power_kw: Floats, need_slots: Floats, fixed_kw: Floats, smoothing: float = 0.0
) -> Program:
    """Over each row's power x in its plugged slots, which costs smoothing·x² ÷ (2·power_kw)."""
    row, slot = np.nonzero(plugged)
    ones, entry = np.ones(len(row)), np.arange(len(row))
    draw = sparse.csr_array((ones, (slot, entry)), shape=(plugged.shape[1], len(row)))
    sums = sparse.csr_array((ones, (row, entry)), shape=(len(plugged), len(row)))
    # A row with no choice has bounds that say so, since solvers are slow to find that out.
    full, idle = need_slots >= plugged.sum(axis=1), need_slots <= 0
    free = Program.box(
        (power_kw * full)[row], (power_kw * ~idle)[row], 0 * ones, Affine(draw, fixed_kw)
    )
    if smoothing:
        free = replace(free, quadratic=sparse.diags_array(smoothing / power_kw[row], format="csr"))
    return free.with_rows(EQUAL, sums, power_kw * need_slots)

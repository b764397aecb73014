"""A seller over convex quadratic followers, as single programs.

The followers minimise x'Px ÷ 2 + q'x + price·(Bx + b), with Ex = e and Gx ≤ g. By strong duality
they then pay price·b − x'Px − q'x − e'ν − g'λ, which is concave. So the seller's problem is convex,
except that each slack g − Gx or else its multiplier λ must be 0.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from gridgames.agents.programs.program import AT_MOST, EQUAL, Affine, Program, diagonally, together
from gridgames.environment.arrays import Floats
from gridgames.environment.markets.price_limits import PriceLimits
from gridgames.environment.markets.tariff import TariffRules


@dataclass(frozen=True)
class Bilevel:
    """In units in which a usual price, a usual draw and a slot's length are all about 1."""

    followers: Program
    """Their draw is what they buy from this seller."""
    supply: Program
    strict_supply: Program
    """The same, with no way to break the limit."""
    rules: TariffRules

    @cached_property
    def inequalities(self) -> tuple[sparse.csr_array, Floats]:
        return self.followers.inequalities()

    @cached_property
    def multipliers(self) -> Program:
        """Over [price, λ, ν], at the cost e'ν + g'λ − price·b. It draws the price."""
        rules, followers, limits = self.rules, self.followers, self.inequalities[1]
        targets, slots = followers.rhs[followers.kinds == EQUAL], len(rules.floor)
        cost = np.concatenate([-followers.draw.offset, limits, targets])
        lower = np.concatenate([rules.floor, 0 * limits, np.full(len(targets), -np.inf)])
        upper = np.append(rules.cap, np.full(len(cost) - slots, np.inf))
        price = Affine(sparse.eye_array(slots, len(cost), format="csr"), np.zeros(slots))
        program = Program.box(lower, upper, cost, price)
        if isinstance(rules, PriceLimits):
            return program
        return program.with_rows(EQUAL, np.ones((1, slots)) @ price.matrix, slots * rules.mean)

    @cached_property
    def stationarity(self) -> sparse.csr_array:
        """Px + this·[price, λ, ν] = −q."""
        followers = self.followers
        equations = followers.rows[followers.kinds == EQUAL]
        return sparse.vstack([followers.draw.matrix, self.inequalities[0], equations]).T.tocsr()

    def dual(self) -> Program:
        """Its cost is minus the followers' least cost at the price that it draws."""
        followers, slots = self.followers, len(self.rules.floor)
        curved = np.flatnonzero(np.diff(followers.quadratic.indptr))
        nothing = Affine.zero(slots, len(curved))
        plan = Program.box(-np.inf, np.inf, np.zeros(len(curved)), nothing)
        quadratic = followers.quadratic[curved][:, curved]
        plan = replace(plan, quadratic=quadratic, constant=-followers.constant)
        rows = sparse.hstack([self.stationarity, followers.quadratic[:, curved]])
        return together([self.multipliers, plan]).with_rows(EQUAL, rows, -followers.linear)

    def primal(self, weight: float) -> Program:
        """The followers' own costs, and the seller's times `weight`. It draws what they buy."""
        joint = together([self.followers, self.supply.weighted(weight)]).drawing(0)
        return replace(joint, draw=self.followers.draw.widened(joint.size))

    @cached_property
    def kkt(self) -> Program:
        """Over [x, supply, slack, price, λ, ν]. It costs minus the profit; it draws the price."""
        followers, (matrix, limits) = self.followers, self.inequalities
        count, slots = len(limits), len(self.rules.floor)
        paying = replace(followers, quadratic=2 * followers.quadratic, constant=0.0)
        nothing = Affine.zero(slots, count)
        slack = Program.box(0, self._most_slack(), np.zeros(count), nothing)
        primal = together([paying, self.strict_supply, slack]).drawing(0)
        between = sparse.csr_array((count, self.strict_supply.size))
        slacks = sparse.hstack([matrix, between, sparse.eye_array(count)])
        whole = together([primal.with_rows(EQUAL, slacks, limits), self.multipliers])
        between = sparse.csr_array((followers.size, primal.size - followers.size))
        stationary = sparse.hstack([followers.quadratic, between, self.stationarity])
        own = primal.size - count + np.arange(count)
        return replace(
            whole.with_rows(EQUAL, stationary, -followers.linear),
            draw=self.multipliers.draw.widened(whole.size, primal.size),
            pairs=np.vstack([whole.pairs, np.column_stack([own, own + count + slots])]),
        )

    @cached_property
    def below_bill_cap(self) -> Program | None:
        """Over the variables of `kkt`. Its cost is the cap, less what the followers pay."""
        if not np.isfinite(self.rules.bill_cap):
            return None
        kkt, first = self.kkt, self.followers.size
        paid = np.ones(kkt.size)
        paid[first : first + self.strict_supply.size] = 0
        rest = sparse.csr_array((kkt.size - first, kkt.size - first))
        quadratic = diagonally([2 * self.followers.quadratic, rest])
        return replace(
            kkt, quadratic=quadratic, linear=paid * kkt.linear, constant=self.rules.bill_cap
        )

    def within_bill_cap(self, near: Floats) -> Program:
        """`kkt` under a tangent to the revenue at these variables, which keeps the cap for sure."""
        if (room := self.below_bill_cap) is None:
            return self.kkt
        slope = -(room.linear + room.quadratic @ near)
        return self.kkt.with_rows(AT_MOST, slope[None], room.cost(near) + slope @ near)

    def point(self, primal: Floats, dual: Floats) -> Floats:
        """The variables of `kkt`, from those of `primal` and `dual`."""
        matrix, limits = self.inequalities
        slack = limits - matrix @ primal[: self.followers.size]
        own = primal[: self.followers.size + self.strict_supply.size]
        return np.concatenate([own, slack, dual[: self.multipliers.size]])

    def _most_slack(self) -> Floats:
        matrix, limits = self.inequalities
        return limits - replace(self.followers, draw=Affine(matrix, 0 * limits)).reach_kw[0]

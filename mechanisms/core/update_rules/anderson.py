"""`anderson`."""

from collections import deque
from collections.abc import Sequence
from typing import Self

import numpy as np

from gridgames.agents import decider
from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core.movers import Mover, stated_set
from gridgames.mechanisms.core.update_rules.rule import RuleSettings, Turn, UpdateRule, part_way

MEMORY = 10
RIDGE = 1e-10
"""Keeps the weights finite where rounds are nearly alike."""
SETBACK = 2.0
"""A step has failed if the residual is then so many times the least that was remembered."""
SMALLEST_STEP = 0.005


class Extrapolation:
    """Anderson acceleration of x ← f(x), for any f.

    It takes the mix of the last few points whose residuals f(x) − x cancel best, and goes the share
    `step` along what is left. The safeguard: after a failed step it goes back to the best point,
    forgets the others, and halves that share.
    """

    def __init__(self, step: float) -> None:
        self.step = step
        self._points: deque[tuple[Floats, Floats]] = deque(maxlen=MEMORY + 1)

    def after(self, point: Floats, image: Floats, units: Floats) -> Floats:
        """Residuals are compared in `units`, as prices and powers are mixed together."""

        def size(known: tuple[Floats, Floats]) -> float:
            return float(np.linalg.norm(known[1] / units))

        latest = point, image - point
        # A plain step may overshoot, and still shows where the point between lies.
        if len(self._points) > 1 and size(latest) > SETBACK * min(map(size, self._points)):
            self.step, latest = max(self.step / 2, SMALLEST_STEP), min(self._points, key=size)
            self._points.clear()
        self._points.append(latest)
        points, residuals = (np.diff(part, axis=0) for part in zip(*self._points, strict=True))
        (point, residual), scaled = latest, residuals / units
        gram = scaled @ scaled.T
        gram += (RIDGE * np.trace(gram) + 1e-300) * np.eye(len(gram))
        weights = np.linalg.solve(gram, scaled @ (residual / units))
        return point + self.step * residual - weights @ (points + self.step * residuals)


class Anderson(UpdateRule):
    """Anderson acceleration of simultaneous play. It needs to see everyone's best response.

    The mix may lie beyond what a mover may play. It is then brought back into the mover's
    `strategy_set`, or else to within the values that the mover has played or answered so far.
    """

    def __init__(self, step: float) -> None:
        self._first_step = step
        self._extrapolation = Extrapolation(step)
        self._known: dict[int, tuple[Floats, Floats]] = {}
        self._ranges: dict[int, tuple[Floats, Floats]] = {}
        self._classes: dict[int, type] = {}
        self._units: dict[type, float] = {}
        """For each class of mover, the largest value seen."""
        self._targets: dict[int, Floats] = {}

    @classmethod
    def of(cls, settings: RuleSettings) -> Self:
        return cls(settings.damping)

    def move(self, turns: Sequence[Turn]) -> None:
        seats = len(self._known)
        for seat, mover, inform in turns:
            inform()
            response = mover.best_response()
            if isinstance(mover, decider.Mover):
                response = mover.checked(response, mover.strategy.shape)
            self._note(seat, mover, response)
        if len(self._known) > seats:
            self._extrapolation = Extrapolation(self._first_step)
        self._targets = self._mixed()
        for seat, mover, _ in turns:
            self._targets[seat] = self._allowed(seat, mover)
        self._carry_out(turns)

    def next_strategy(self, seat: int, strategy: Floats, response: Floats) -> Floats:
        return self._targets[seat]

    def _note(self, seat: int, mover: Mover, response: Floats) -> None:
        """One that is asleep counts with what it last played and answered."""
        self._known[seat] = known = np.array(mover.strategy, dtype=float), np.array(response, float)
        seen = [*self._ranges.get(seat, ()), *known]
        self._ranges[seat] = np.min(seen, axis=0), np.max(seen, axis=0)
        self._classes[seat] = cls = type(mover)
        self._units[cls] = max(self._units.get(cls, 1e-150), np.abs(seen).max(initial=0))

    def _mixed(self) -> dict[int, Floats]:
        known = self._known
        point, image = (
            np.concatenate([it[side].ravel() for it in known.values()]) for side in (0, 1)
        )
        sizes = [strategy.size for strategy, _ in known.values()]
        units = np.repeat([self._units[self._classes[seat]] for seat in known], sizes)
        parts = np.split(self._extrapolation.after(point, image, units), np.cumsum(sizes)[:-1])
        return {
            seat: it.reshape(known[seat][0].shape) for seat, it in zip(known, parts, strict=True)
        }

    def _allowed(self, seat: int, mover: object) -> Floats:
        target = self._targets[seat]
        if allowed := stated_set(mover):
            return allowed.nearest(target)
        (strategy, response), (lowest, highest) = self._known[seat], self._ranges[seat]
        inside, slack = np.clip(target, lowest, highest), 1e-9 * self._units[type(mover)]
        if np.abs(np.atleast_1d(response - strategy).sum(axis=-1)).max() > slack:
            return inside
        # Its total is fixed, as an EV's energy is. Only a shorter step keeps that.
        plain = part_way(strategy, response, self._extrapolation.step)
        way, beyond = target - plain, np.abs(target - inside) > slack
        share = ((inside - plain)[beyond] / way[beyond]).min(initial=1.0)
        return np.clip(plain + share * way, lowest, highest)

    def _carry_out(self, turns: Sequence[Turn]) -> None:
        """All have answered already, so only an agent with a `step` of its own is asked again."""
        own_steps = [
            turn._replace(inform=lambda: None)
            for turn in turns
            if isinstance(turn.mover, decider.Mover) and turn.mover.overrides.decision
        ]
        super().move(own_steps)
        stepped = {turn.seat for turn in own_steps}
        for seat, mover, _ in turns:
            if seat not in stepped:
                mover.strategy = self._targets[seat]
                mover.announce()

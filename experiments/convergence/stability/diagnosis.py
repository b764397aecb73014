"""Plays a game to an equilibrium, and examines its best responses there."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from gridgames.environment.arrays import Bools, Floats
from gridgames.experiments.convergence.paths import Tracker
from gridgames.experiments.convergence.shared_work import shared_work
from gridgames.experiments.convergence.stability import damping
from gridgames.experiments.convergence.stability.jacobian import ROUGH, STEPS, Jacobian, smoothest
from gridgames.experiments.convergence.stability.jumps import HAIR, JUMP, describe_jump, find_jump
from gridgames.experiments.convergence.stability.response_map import ResponseMap, size_of
from gridgames.experiments.convergence.stability.spectrum import PRECISION, Mode, Spectrum
from gridgames.experiments.scenarios.iterating import require_iterating
from gridgames.mechanisms.core.agent_classes import Agents
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.scenario import Scenario
from gridgames.mechanisms.core.update_rules.anderson import Extrapolation
from gridgames.mechanisms.core.update_rules.gauss_seidel import InTurn
from gridgames.mechanisms.core.update_rules.random_order import RandomOrder

AT_REST, NEAR_REST = 1e-5, 2e-3
"""How far best responses may be from the strategies: the aim, and the most that will do."""
MOST_ROUNDS, PATIENCE = 30, 5
MEMORY = 0.5
"""Agents remember if a nudge that was taken back leaves this share of itself in their answer."""
BESIDE_A_KINK = 1e-3
DIVERGED = 100
"""Play has diverged once the strategies are so many times their opening size."""
TURNING = 2e-3
"""A smaller imaginary part is the slopes' error."""
MOST_EIGENVALUES = 200
PREDICTIONS = ("spectral_radius", "largest_stable_damping", "best_damping", "best_rate")


@dataclass(frozen=True)
class Diagnosis:
    facts: dict[str, Any]
    """Plain values, for `stability.json`."""
    plane: dict[str, Floats] = field(default_factory=dict)
    """The `centre`, and any `shapes` and `readers` of two modes, in the strategies' own units."""

    @classmethod
    def without_prediction(cls, kind: str, **facts: Any) -> "Diagnosis":
        return cls({"kind": kind, **dict.fromkeys(PREDICTIONS), **facts})


def diagnose(
    scenario: Scenario, agents: Agents | None = None, world: Hashable | None = None
) -> Diagnosis:
    model = GameModel(scenario, agents=agents, shared=shared_work(world))
    try:
        require_iterating(model)
        model.keep_no_records()
        tracker = Tracker(model, whole=True)
        while model.running:
            model.step()
            tracker.note()
        if tracker.profile is None:
            return Diagnosis.without_prediction("unknown", cause="no update rule moves its agents")
        if len(model.referee.rules) > 1:
            cause = "its agents move in several groups, each of which hears those before it"
            return Diagnosis.without_prediction("unknown", cause=cause)
        return _Examination(model, tracker).diagnosis()
    finally:
        model.release()


class _Examination:
    def __init__(self, model: GameModel, tracker: Tracker) -> None:
        assert tracker.profile is not None
        self._model, self._profile = model, tracker.profile
        self._settled = model.kept_round()[0].status == "equilibrium"
        opening, last = tracker.points[0], tracker.points[-1]
        has_diverged = not size_of(last) < DIVERGED * (size_of(opening) or np.inf)
        points = [opening] if has_diverged and not self._settled else tracker.points
        units = self._profile.own_units(points[-2:])
        self._plain = units / self._profile.units(points[-2:])
        """Turns a change into shares of the largest strategy of its kind."""
        self._respond = ResponseMap(model, self._profile, units)
        self._path = [point / units for point in points]
        self._opening = self._path[0]
        self._nudge = model.inputs.rng("stability").uniform(-1, 1, self._profile.size)

    def diagnosis(self) -> Diagnosis:
        found = self._examine()
        facts = {"settled": self._settled, "strategies": self._profile.size}
        return Diagnosis(found.facts | facts, found.plane)

    def _examine(self) -> Diagnosis:
        respond, without = self._respond, Diagnosis.without_prediction
        if not self._settled and not self._remembers(self._path[-1]):
            if jump := find_jump(respond, self._path):
                return without("jump", jump=jump)
            respond.go_to(self._path[-1])
        point = self._come_to_rest()
        if self._remembers(point):
            return without("memory")
        image = respond(point)
        if size_of(image - point) > NEAR_REST:
            if jump := find_jump(respond, self._path):
                return without("jump", jump=jump)
            return without("unknown", cause="no point was found at which best responses rest")
        if not self._settled:
            respond.go_to(point)
            self._settled = self._model.certify(self._model.mechanism.strategies()).holds
        for side in (1, -1):
            if size_of(change := respond(point + side * HAIR * self._nudge) - image) >= JUMP:
                return without("jump", jump=describe_jump(respond, change))
        return self._linearised(point, image)

    def _come_to_rest(self) -> Floats:
        """A small regret leaves strategies far from rest, where the slopes may be others.

        More play is tried first. Anderson's method then also finds a point that play runs from.
        """
        respond, order, extrapolation = self._respond, RandomOrder(), Extrapolation(0.5)

        def play_on(point: Floats) -> tuple[float, Floats, Floats]:
            self._model.play_unrecorded(order.move)
            return size_of(respond.now() - point), respond.now(), respond.now()

        def extrapolate(point: Floats) -> tuple[float, Floats, Floats]:
            image = respond(point)
            ahead = extrapolation.after(point, image, np.ones(len(point)))
            return size_of(image - point), point, respond.allowed(ahead)

        least, best = np.inf, respond.now()
        for advance in (play_on, extrapolate):
            point, idle = best, 0
            for _ in range(MOST_ROUNDS):
                unrest, judged, point = advance(point)
                self._path.append(judged)
                idle += 1
                if unrest < least:
                    least, best, idle = unrest, judged, 0
                if unrest <= AT_REST or idle >= PATIENCE:
                    break
            if least <= NEAR_REST / 10:
                break
        return best

    def _remembers(self, point: Floats) -> bool:
        """A nudge is the same as a round of play to an agent that learns from every round."""
        if not all(getattr(mover, "has_stake", True) for mover in self._profile.movers):
            return True
        before = self._respond(point)
        self._respond(point + STEPS[0] * self._nudge)
        drift = np.linalg.norm(self._respond(point) - before)
        return bool(drift > MEMORY * STEPS[0] * np.linalg.norm(self._nudge))

    def _linearised(self, point: Floats, image: Floats) -> Diagnosis:
        respond, nudge = self._respond, self._nudge
        changes = [respond(point + side * STEPS[1] * nudge) - image for side in (1, -1)]
        active = np.abs(changes).max(axis=0) > 1e-6 * STEPS[1]
        start = nudge[active]
        if not active.any():
            return self._predicted([(Jacobian(respond, point, active, STEPS[1]), 0.0)], active)
        sides = [smoothest(respond, point, active, start)]
        if sides[0][1] > ROUGH:
            # On a kink there is no one slope. Play may end up on either side of it.
            beside = (point + side * BESIDE_A_KINK * nudge * active for side in (1, -1))
            sides = [
                smoothest(respond, each, active, start, (BESIDE_A_KINK / 100,)) for each in beside
            ]
        if max(error for _, error in sides) > ROUGH:
            cause = "the best responses are too rough for their slopes to be measured"
            return Diagnosis.without_prediction("unknown", cause=cause)
        return self._predicted(sides, active)

    def _predicted(self, sides: list[tuple[Jacobian, float]], active: Bools) -> Diagnosis:
        start, error = self._nudge[active], max(error for _, error in sides)
        spectra = [it for jacobian, _ in sides if (it := Spectrum.of(jacobian, start))]
        if len(spectra) < len(sides):
            cause = "ARPACK did not find the leading eigenvalues"
            return Diagnosis.without_prediction("unknown", cause=cause)
        values = np.concatenate([spectrum.eigenvalues for spectrum in spectra])
        values = values[np.argsort(-np.abs(values), kind="stable")]
        # An eigenvalue that cannot be told from 1 is taken to lead to another equilibrium.
        neutral = min(max(5 * error, PRECISION if spectra[0].method == "ARPACK" else 1e-6), ROUGH)
        # A strategy whose best response stays put is drawn to it as by the eigenvalue 0.
        fading = np.append(values[np.abs(values - 1) > neutral], [0] * (not active.all()))
        fading = fading if len(fading) else np.zeros(1)
        best, (jacobian, _) = damping.best_damping(fading), sides[0]
        leading = max(spectra, key=lambda spectrum: abs(spectrum.eigenvalues[0]))
        modes = leading.modes((self._opening - jacobian.point)[active], most=3)
        slowest = next((mode for mode in modes if abs(mode.eigenvalue - 1) > neutral), None)
        facts = {
            "kind": "smooth" if len(sides) == 1 else "kink",
            "spectral_radius": float(abs(values[0])),
            "largest_stable_damping": damping.largest_stable_damping(fading),
            "best_damping": best,
            "best_rate": None if best is None else damping.rate_at(fading, best),
            "in_turn_rate": self._in_turn_rate(jacobian, neutral) if len(sides) == 1 else None,
            "mode": slowest and self._described(slowest, jacobian),
            "eigenvalues": _pairs(fading),
            "neutral_modes": int((np.abs(leading.eigenvalues - 1) <= neutral).sum()),
            "method": leading.method,
            "step": jacobian.step,
            "error": error,
        }
        return Diagnosis(facts, self._plane(modes, jacobian))

    def _in_turn_rate(self, jacobian: Jacobian, neutral: float) -> float | None:
        """A round in which each hears those before it is another map, with the same fixed point."""
        in_turn = partial(self._respond, rule=InTurn())
        swept = Jacobian(in_turn, jacobian.point, jacobian.active, jacobian.step)
        if not (spectrum := Spectrum.of(swept, self._nudge[swept.active], both_ends=False)):
            return None
        fading = spectrum.eigenvalues[np.abs(spectrum.eigenvalues - 1) > neutral]
        return float(np.abs(fading).max()) if len(fading) else None

    def _described(self, mode: Mode, jacobian: Jacobian) -> dict[str, Any]:
        weights = np.zeros(self._profile.size)
        weights[jacobian.active] = mode.weights
        if mode.reader is None and abs(mode.eigenvalue.imag) <= TURNING:
            # Where slots share a mode, ARPACK gives a random mix. An even push is fair to all.
            push = np.sign(mode.shape.real) * (np.abs(mode.shape) > 1e-3)
            weights[jacobian.active] = (jacobian.times(jacobian.times(push)) * push) ** 2
        if mode.reader is None:
            weights *= self._plain**2
        return {"eigenvalue": _pairs([mode.eigenvalue])[0], **self._profile.carriers(weights)}

    def _plane(self, modes: list[Mode], jacobian: Jacobian) -> dict[str, Floats]:
        """A mode that turns fills a plane by itself."""
        units, active = self._respond.units, jacobian.active
        if modes and abs(modes[0].eigenvalue.imag) > TURNING:
            axes = [(modes[0], 1), (modes[0], 1j)]
        elif len(modes) > 1:
            axes = [(mode, 1) for mode in modes[:2]]
        else:
            return {"centre": jacobian.point * units}
        shapes, readers = np.zeros((2, 2, len(active)))
        shapes[:, active] = [(mode.shape * turn).real for mode, turn in axes]
        readers[:] = np.linalg.pinv(shapes).T
        for row, (mode, turn) in enumerate(axes):
            if mode.reader is not None:
                twice = 1 + (abs(mode.eigenvalue.imag) > TURNING)
                readers[row, active] = twice * (mode.reader / turn).real
        return {
            "centre": jacobian.point * units,
            "shapes": shapes * units,
            "readers": readers / units,
            "eigenvalues": np.array(_pairs([mode.eigenvalue for mode, _ in axes])),
        }


def _pairs(values: Any) -> list[list[float]]:
    """Real and imaginary parts, of the largest and the rightmost."""
    values = np.asarray(values, dtype=complex)
    kept = {*range(min(len(values), MOST_EIGENVALUES)), int(values.real.argmax())}
    return [[float(values[row].real), float(values[row].imag)] for row in sorted(kept)]

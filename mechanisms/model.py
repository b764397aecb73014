"""The Mesa model: one step is one round of any mechanism."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import mesa
import numpy as np
import pandas as pd

from gridgames.environment.arrays import Floats
from gridgames.environment.horizon import Horizon
from gridgames.environment.inputs import Inputs
from gridgames.mechanisms.certificate import Certificate
from gridgames.mechanisms.cycles import CycleDetector
from gridgames.mechanisms.mechanism import Progress, Strategies
from gridgames.mechanisms.post import Post
from gridgames.mechanisms.registry import find_mechanism
from gridgames.mechanisms.result import Cause, Ending, Result, Status
from gridgames.mechanisms.scenario import Scenario
from gridgames.mechanisms.trace import Trace


@dataclass
class _Round:
    number: int
    strategies: Strategies
    certificate: Certificate
    audited: bool
    """False while the certificate rests on the mechanism's estimate."""
    rank: tuple[bool, bool, float]
    """The lowest is the best."""


class GameModel(mesa.Model):
    """Plays a scenario. Call `step()` for a round or `run_model()` for all, then `result()`."""

    running: bool

    def __init__(
        self,
        scenario: Scenario,
        *,
        progress: Callable[[str], None] | None = None,
        draws: Mapping[str, Floats] | None = None,
    ) -> None:
        super().__init__(rng=scenario.seed)
        # Mesa reserves the attributes `scenario` and `time`.
        self.settings = scenario
        self.inputs = Inputs(Horizon.of(scenario.time), scenario.currency, scenario.seed, draws)
        self.post = Post()
        self.max_regret = float("nan")
        self.show_progress = progress or (lambda text: None)
        self._trace = Trace()
        self.datacollector = self._trace.collector
        self._cycles = CycleDetector()
        self._best: _Round | None = None
        self._latest: _Round | None = None
        self._cause: Cause = "round-limit"
        self._period: int | None = None
        self._seconds_played = 0.0
        self._round_began: float | None = None
        try:
            self.mechanism = find_mechanism(scenario.mechanism.name)(self, scenario)
        except BaseException:
            self.release()
            raise

    @property
    def round(self) -> int:
        return self.post.round

    @property
    def messages(self) -> int:
        return self.post.log.count

    @property
    def seconds_left(self) -> float:
        """Of `mechanism.time_limit_s`. The clock runs only while a round is being played."""
        in_round = 0.0 if self._round_began is None else time.monotonic() - self._round_began
        return self.settings.mechanism.time_limit_s - self._seconds_played - in_round

    def step(self) -> None:
        if not self.running:
            return
        self._round_began = time.monotonic()
        self.post.open_round()
        progress = self.mechanism.play_round()
        played = self._latest = self._record_round(progress)
        cause = self._cause_to_stop(progress, played)
        self._seconds_played += time.monotonic() - self._round_began
        self._round_began = None
        if cause:
            self._cause, self.running = cause, False
            self.release()

    def release(self) -> None:
        """Let an abandoned model be freed: Mesa 3.3 holds on to every model in `Agent._ids`."""
        getattr(mesa.Agent, "_ids", {}).pop(self, None)

    def certify(self, strategies: Strategies) -> Certificate:
        return Certificate.of(self.mechanism.audit(strategies), self.settings.mechanism.tolerance)

    def status_of(self, certificate: Certificate) -> Status:
        if self.mechanism.is_baseline and not certificate.failed_checks:
            return "baseline"
        return "equilibrium" if certificate.holds else "not-converged"

    def result(self) -> Result:
        """The best round so far, with a full audit of it."""
        if self._best is None:
            raise RuntimeError("No round has been played: call step() first.")
        best = self._audited(self._best)
        return self._result_of(best, self._ending(best))

    def snapshot(self) -> Result:
        """The round just played, to watch play go on. It claims nothing and changes nothing."""
        if self._latest is None:
            raise RuntimeError("No round has been played: call step() first.")
        return self._result_of(self._latest, Ending("not-converged", self._latest.number))

    def _result_of(self, played: _Round, ending: Ending) -> Result:
        self.show_progress("working out the results")
        outcome = self.mechanism.outcome(played.strategies)
        metrics = {name: np.asarray(value).item() for name, value in outcome.metrics.items()}
        slots = pd.Index(self.inputs.horizon.labels, name="time")
        return Result(
            scenario=self.settings.model_dump(exclude_none=True),
            ending=ending,
            certificate=played.certificate,
            metrics=metrics,
            series=pd.DataFrame(dict(outcome.series), index=slots, dtype=float),
            rounds=self._trace.rounds(),
            convergence=self._trace.convergence(),
            messages=self.post.log.table(),
            network=self.post.graph.copy(),
            tables={name: pd.DataFrame(dict(table)) for name, table in outcome.tables.items()},
            arrays=dict(outcome.arrays),
            strategies=played.strategies,
            draws=dict(self.inputs.draws),
            readings=dict(self.inputs.readings),
            headline=dict(outcome.headline) or {k: f"{v:,.6g}" for k, v in metrics.items()},
            charts=tuple(outcome.charts),
            assumptions=tuple(outcome.assumptions),
            warnings=(*self.inputs.warnings, *outcome.warnings),
        )

    def _record_round(self, progress: Progress) -> _Round:
        strategies = {
            name: np.array(part) if np.asarray(part).flags.writeable else part
            for name, part in self.mechanism.strategies().items()
        }
        estimate = self.mechanism.estimate(strategies)
        audit = estimate or self.mechanism.audit(strategies)
        certificate = Certificate.of(audit, self.settings.mechanism.tolerance)
        self.max_regret = certificate.max_regret
        self._trace.record(self, audit)
        self.show_progress(f"round {self.round}: largest regret {self.max_regret:.2%}")
        flaw = round(certificate.max_regret, 12) if audit.merit is None else -audit.merit
        rank = progress is Progress.OPENING, bool(certificate.failed_checks), flaw
        return _Round(self.round, strategies, certificate, estimate is None, rank)

    def _cause_to_stop(self, progress: Progress, played: _Round) -> Cause | None:
        """Why play ends here. The cause is reported only if the certificate then fails."""
        iterating = progress is Progress.ITERATING
        settled = iterating and played.certificate.holds and self._audited(played).certificate.holds
        if settled or self._best is None or played.rank <= self._best.rank:
            self._best = played
        if settled:
            return "fell-short"
        if iterating and (period := self._cycles.period(played.strategies)):
            self._period = period if period > 1 else None
            return "cycle" if period > 1 else "stalled"
        late = self.seconds_left <= 0 and progress is not Progress.OPENING
        if late or progress is Progress.OUT_OF_TIME:
            return "time-limit"
        if progress is Progress.FINISHED:
            return "fell-short"
        return "round-limit" if self.round >= self.settings.mechanism.max_rounds else None

    def _audited(self, played: _Round) -> _Round:
        if not played.audited:
            self.show_progress("certifying")
            played.certificate, played.audited = self.certify(played.strategies), True
        return played

    def _ending(self, best: _Round) -> Ending:
        status = self.status_of(best.certificate)
        if status != "not-converged":
            return Ending(status, best.number)
        if best.certificate.failed_checks:
            return Ending(status, best.number, "failed-check")
        return Ending(status, best.number, self._cause, self._period)

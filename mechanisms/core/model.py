"""The Mesa model: one step is one round of any mechanism."""

import time
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import mesa
import numpy as np
import pandas as pd

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.horizon import Horizon
from gridgames.environment.inputs import Inputs
from gridgames.mechanisms.core import rounding
from gridgames.mechanisms.core.agent_classes import AgentClasses, Agents
from gridgames.mechanisms.core.audit import Audit
from gridgames.mechanisms.core.certificate import Certificate
from gridgames.mechanisms.core.channel import Channel
from gridgames.mechanisms.core.impasse import Lookout
from gridgames.mechanisms.core.mechanism import Model, Outcome, Progress, Strategies, WorkT
from gridgames.mechanisms.core.own_agents import OwnAgents
from gridgames.mechanisms.core.post import Post
from gridgames.mechanisms.core.referee import Referee, StandIn
from gridgames.mechanisms.core.registry import find_mechanism
from gridgames.mechanisms.core.result import Cause, Ending, Result, Status
from gridgames.mechanisms.core.scenario import IterationSettings, Scenario
from gridgames.mechanisms.core.trace import Trace
from gridgames.mechanisms.core.verdict import strategic_headline


@dataclass
class _Round:
    number: int
    strategies: Strategies
    certificate: Certificate
    audit: Audit | None
    """None while the certificate rests on the mechanism's estimate."""
    opening: bool
    merit: float | None

    @property
    def rank(self) -> tuple[bool, bool, float]:
        """The lowest is the best."""
        flaw = round(self.certificate.max_regret, 12) if self.merit is None else -self.merit
        return self.opening, bool(self.certificate.failed_checks), flaw


class GameModel(mesa.Model):
    """Plays a scenario. Call `step()` for a round or `run_model()` for all, then `result()`.

    `agents` gives a subclass for each class that it replaces. A game that is played on the side of
    another is given that one's `agent_classes`, and takes those for which it has a role. Models
    of one game that differ only in how it is iterated may be given one `shared` dictionary, so that
    what does not depend on the play is worked out `once`.
    """

    running: bool
    """Whether there is another round to play."""

    def __init__(
        self,
        scenario: Scenario,
        *,
        agents: Agents | AgentClasses | None = None,
        progress: Callable[[str], None] | None = None,
        draws: Mapping[str, Floats] | None = None,
        shared: dict[Hashable, Any] | None = None,
    ) -> None:
        on_the_side = isinstance(agents, AgentClasses)
        self.agent_classes = agents if isinstance(agents, AgentClasses) else AgentClasses(agents)
        """Index it with an agent's class to get the class that the user has put in its place."""
        super().__init__(rng=scenario.seed)
        # Mesa reserves the attributes `scenario` and `time`.
        self.settings = scenario
        """The `Scenario` that is played."""
        self.inputs = Inputs(Horizon.of(scenario.time), scenario.currency, scenario.seed, draws)
        """The game's way to its series and random draws; see `Inputs`."""
        self._shared = shared
        play = scenario.mechanism
        play = play if isinstance(play, IterationSettings) else IterationSettings.model_construct()
        self.post = Post(Channel(play, self.inputs) if play.imperfections else None)
        """Carries the agents' messages; see `Post`."""
        self.referee = Referee(self.post, self.inputs, play.start)
        self.max_regret = float("nan")
        """The largest relative regret in the round just played."""
        self.show_progress = progress or (lambda text: None)
        """Takes a line of text that tells the user what is going on."""
        self._trace = Trace()
        self.datacollector = self._trace.collector
        """Mesa's record of each round's regret and messages."""
        self._best: _Round | None = None
        self._latest: _Round | None = None
        self._cause: Cause = "round-limit"
        self._period: int | None = None
        self._seconds_played = 0.0
        self._round_began: float | None = None
        try:
            self.mechanism = find_mechanism(scenario.mechanism.name)(self, scenario)
            if not on_the_side:
                self.agent_classes.require_all_used(scenario.mechanism.name)
            keys = [*play.imperfections, *["patience"] * bool(play.patience)]
            if keys and (obstacle := self.mechanism.why_not_iterating):
                if not on_the_side:
                    raise InputError(f"mechanism.{keys[0]}", *obstacle)
                self.post.channel = None
        except BaseException:
            self.release()
            raise
        self._own = OwnAgents(self.agent_classes, self.agents_by_type)
        self._lookout = Lookout(play.patience, self.referee, self.post.channel)

    @property
    def round(self) -> int:
        """How many rounds have been played."""
        return self.post.round

    @property
    def messages(self) -> int:
        """How many messages have been sent."""
        return self.post.log.count

    @property
    def seconds_left(self) -> float:
        """What remains of `mechanism.time_limit_s`. The clock runs only during a round."""
        in_round = 0.0 if self._round_began is None else time.monotonic() - self._round_began
        return self.settings.mechanism.time_limit_s - self._seconds_played - in_round

    def step(self) -> None:
        """Play one round, record it, and stop if there is a cause to."""
        if not self.running:
            return
        self._round_began = time.monotonic()
        progress = self.play_unrecorded()
        played = self._latest = self._record_round(progress)
        cause = self._cause_to_stop(progress, played)
        self._seconds_played += time.monotonic() - self._round_began
        self._round_began = None
        if cause:
            self._cause, self.running = cause, False
            self.release()

    def play_unrecorded(self, stand_in: StandIn | None = None) -> Progress:
        """A round that is neither judged nor traced, also after play has ended. A `stand_in` moves
        the movers in place of their rule."""
        self.referee.open_round()
        self.post.open_round()
        self.referee.stand_in = stand_in
        try:
            return self.mechanism.play_round()
        finally:
            self.referee.stand_in = None

    @property
    def shares_work(self) -> bool:
        return self._shared is not None

    def once(self, key: Hashable, work: Callable[[], WorkT]) -> WorkT:
        """What `work` gives, which must follow from the key and the game alone, and not from the
        rule, the start or the rounds played. Nobody may change it. Only `shared` keeps it."""
        if self._shared is None:
            return work()
        if key not in self._shared:
            value, notes = work(), Inputs(self.inputs.horizon)
            notes.copy_notes(self.inputs)
            self._shared[key] = value, notes
        value, notes = self._shared[key]
        self.inputs.copy_notes(notes)
        return value

    def keep_no_records(self) -> None:
        """For play that will never be a `result`: messages are only counted, and nothing traced."""
        self.post.log.only_counts = True

    def release(self) -> None:
        """Let an abandoned model be freed: Mesa 3.3 holds on to every model in `Agent._ids`."""
        getattr(mesa.Agent, "_ids", {}).pop(self, None)

    def certify(self, strategies: Strategies) -> Certificate:
        """Audit any strategies of this game in full."""
        return self._full_certificate(strategies, self.mechanism.audit(strategies))

    def describe(self, strategies: Strategies, certificate: Certificate) -> Outcome:
        """The mechanism's outcome, with what the inputs and the certificate have to add."""
        outcome = self.mechanism.outcome(strategies)
        metrics = {name: np.asarray(value).item() for name, value in outcome.metrics.items()}
        headline = dict(outcome.headline) or {k: rounding.number(v) for k, v in metrics.items()}
        return replace(
            outcome,
            metrics=metrics,
            headline=self._own.headline()
            | headline
            | strategic_headline(certificate, self.settings.currency),
            assumptions=(*outcome.assumptions, *self.inputs.averaged.values()),
            warnings=(
                *self.inputs.warnings,
                *outcome.warnings,
                *self._own.warnings(self.mechanism.is_baseline),
            ),
        )

    def status_of(self, certificate: Certificate) -> Status:
        if self.mechanism.is_baseline and not certificate.failed_checks:
            return "baseline"
        return "equilibrium" if certificate.holds else "not-converged"

    def result(self) -> Result:
        """The best round so far, with a full audit of it."""
        best = self._best_round()
        certificate = self._full_certificate(best.strategies, self._audit(best))
        return self._result_of(replace(best, certificate=certificate), self._ending(best))

    def conclusion(self) -> tuple[Status, Strategies]:
        """Of the best round so far, without the cost of a whole result."""
        best = self._best_round()
        return self._ending(best).status, best.strategies

    def kept_round(self) -> tuple[Ending, Certificate, Strategies]:
        """The best round so far. It is audited in full only if it may be an equilibrium."""
        if (best := self._best) is None or best.certificate.holds:
            best = self._best_round()
        return self._ending(best), best.certificate, best.strategies

    def estimate(self) -> tuple[Strategies, Certificate]:
        """Of the present strategies, as the trace would have it. It certifies nothing."""
        strategies = self._strategies()
        audit = self.mechanism.estimate(strategies) or self.mechanism.audit(strategies)
        self.referee.hear(audit)
        return strategies, Certificate.of(audit, self.settings.mechanism.tolerance)

    def snapshot(self) -> Result:
        """The round just played, to watch play go on. It claims nothing and changes nothing."""
        if self._latest is None:
            raise RuntimeError("No round has been played: call step() first.")
        return self._result_of(self._latest, Ending("not-converged", self._latest.number))

    def _result_of(self, played: _Round, ending: Ending) -> Result:
        self.show_progress("working out the results")
        outcome = self.describe(played.strategies, played.certificate)
        slots = pd.Index(self.inputs.horizon.labels, name="time")
        return Result(
            scenario=self.settings.model_dump(exclude_none=True),
            ending=ending,
            certificate=played.certificate,
            metrics=outcome.metrics,
            series=pd.DataFrame(dict(outcome.series), index=slots, dtype=float),
            rounds=self._trace.rounds(),
            convergence=self._trace.convergence(self.referee.changes),
            messages=self.post.log.table(),
            network=self.post.graph.copy(),
            tables={name: pd.DataFrame(dict(table)) for name, table in outcome.tables.items()},
            arrays=dict(outcome.arrays),
            strategies=played.strategies,
            draws=dict(self.inputs.draws),
            readings=dict(self.inputs.readings),
            headline=outcome.headline,
            charts=tuple(outcome.charts),
            assumptions=tuple(outcome.assumptions),
            warnings=tuple(outcome.warnings),
            agents=self.agent_classes.played(),
            documents=dict(outcome.documents),
            frames=self._trace.frames(),
        )

    def _strategies(self) -> Strategies:
        return {
            name: np.array(part) if np.asarray(part).flags.writeable else part
            for name, part in self.mechanism.strategies().items()
        }

    def _record_round(self, progress: Progress) -> _Round:
        strategies = self._strategies()
        estimate = self.mechanism.estimate(strategies)
        audit = estimate or self.mechanism.audit(strategies)
        certificate = Certificate.of(audit, self.settings.mechanism.tolerance)
        if estimate and self._may_settle(progress, certificate):
            # Only a full audit can end play. The trace then shows what it found.
            self.show_progress("certifying")
            audit = replace(self.mechanism.audit(strategies), merit=estimate.merit)
            estimate, certificate = None, Certificate.of(audit, certificate.tolerance)
            if not certificate.holds and self.mechanism.take_up(audit):
                # Earlier rounds were ranked without knowing of that deviation.
                self._lookout.forget()
                self._best = None
        self.max_regret = certificate.max_regret
        self.referee.hear(audit)
        if not self.post.log.only_counts:
            self._trace.record(self, audit)
            self._trace.keep_frame(self.round, self.mechanism.frame)
        self.show_progress(f"round {self.round}: largest regret {self.max_regret:.2%}")
        opening, full = progress is Progress.OPENING, None if estimate else audit
        return _Round(self.round, strategies, certificate, full, opening, audit.merit)

    def _may_settle(self, progress: Progress, certificate: Certificate) -> bool:
        iterating = progress is Progress.ITERATING
        return iterating and certificate.holds and self._own.are_at_rest(certificate.tolerance)

    def _cause_to_stop(self, progress: Progress, played: _Round) -> Cause | None:
        """Why play ends here. The cause is reported only if the certificate then fails."""
        iterating = progress is Progress.ITERATING
        settled = self._may_settle(progress, played.certificate)
        # An earlier round has less regret only because it heeded a subclass less.
        heeded = played.merit is None and not played.opening and self._own.depart()
        if settled or heeded or self._best is None or played.rank <= self._best.rank:
            self._best = played
        if settled:
            return "fell-short"
        if played.merit is None and self._own.keep_their_regret(played.certificate):
            return "stalled"
        if iterating and (impasse := self._lookout.impasse(played.strategies, played.certificate)):
            self._period = impasse.period
            return impasse.cause
        late = self.seconds_left <= 0 and progress is not Progress.OPENING
        if late or progress is Progress.OUT_OF_TIME:
            return "time-limit"
        if progress is Progress.FINISHED:
            return "fell-short"
        return "round-limit" if self.round >= self.settings.mechanism.max_rounds else None

    def _best_round(self) -> _Round:
        if self._best is None:
            raise RuntimeError("No round has been played: call step() first.")
        self._audit(self._best)
        return self._best

    def _audit(self, played: _Round) -> Audit:
        if played.audit is None:
            self.show_progress("certifying")
            played.audit = self.mechanism.audit(played.strategies)
            played.certificate = Certificate.of(played.audit, self.settings.mechanism.tolerance)
        return played.audit

    def _full_certificate(self, strategies: Strategies, audit: Audit) -> Certificate:
        strategic_payoffs = self.mechanism.strategic_payoffs(strategies)
        audit = replace(audit, notes=[*audit.notes, *self._own.notes()])
        return Certificate.of(audit, self.settings.mechanism.tolerance, strategic_payoffs)

    def _ending(self, best: _Round) -> Ending:
        status = self.status_of(best.certificate)
        if status != "not-converged":
            return Ending(status, best.number)
        if best.certificate.failed_checks:
            return Ending(status, best.number, "failed-check")
        if self._cause in ("stalled", "fell-short") and self._own.alone_have_regret(
            best.certificate
        ):
            return Ending(status, best.number, "own-agents")
        return Ending(status, best.number, self._cause, self._period)


def side_game(
    model: Model,
    scenario: Scenario,
    *,
    draws: Mapping[str, Floats] | None = None,
    progress: Callable[[str], None] | None = None,
    **rules: Any,
) -> GameModel:
    """For a comparison: the same world and classes, under other `[mechanism]` keys."""
    changed = scenario.model_copy(update={"mechanism": scenario.mechanism.model_copy(update=rules)})
    all_draws = {**model.inputs.draws, **(draws or {})}
    return GameModel(changed, agents=model.agent_classes, progress=progress, draws=all_draws)

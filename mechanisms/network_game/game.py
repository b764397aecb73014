"""The rules of `network-game`. In one round each seller moves once, and the fleet answers."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from gridgames.agents.network.trade import Trade
from gridgames.environment.arrays import Floats
from gridgames.environment.evs.flexibility import split_load
from gridgames.mechanisms.core.audit import Audit, Check
from gridgames.mechanisms.core.mechanism import Mechanism, Model, Outcome, Progress, Strategies
from gridgames.mechanisms.core.model import side_game
from gridgames.mechanisms.core.typical_day import beside_real_days
from gridgames.mechanisms.core.update_rules import update_rule
from gridgames.mechanisms.network_game.audit import Auditor
from gridgames.mechanisms.network_game.cases import CASES
from gridgames.mechanisms.network_game.intraday import Intraday
from gridgames.mechanisms.network_game.outcome import Report
from gridgames.mechanisms.network_game.settings import NetworkGameScenario
from gridgames.mechanisms.network_game.shapley import cases_needed

SEARCH_NOTE = (
    "The best charging price is searched for, with the charging agent's answer anticipated, and a "
    "better one may exist.{others} The network operator's leaves the charging price and load as "
    "they are."
)
MOST_SLOTS = 1_500
"""The search for a price keeps a slots × slots matrix, and its time grows faster still."""
KNOWN = "best_known_price"
"""The leader's best answer to the network's price. With it, an audit knows all that play knew."""


class NetworkGame(Mechanism[NetworkGameScenario]):
    """A network operator, a wind and PV operator and a charging agent trade on three levels."""

    Settings = NetworkGameScenario
    main_keys = (
        "fleet.travel.count",
        "wind.rated_kw",
        "pv.peak_kw",
        "network.transformer_kw",
        "dgo.curtailment_penalty",
        "dgo.shedding_penalty",
    )
    metered_metrics = ("no_profit", "dgo_profit", "ev_bill", "ev_energy_kwh", "peak_kw")

    def __init__(self, model: Model, scenario: NetworkGameScenario) -> None:
        super().__init__(model, scenario)
        self.horizon.require_slots("network-game", MOST_SLOTS)
        self.intraday = model.once("day", partial(Intraday, scenario, model.inputs))
        compare = scenario.mechanism.case == "all"
        name = "stackelberg" if compare else scenario.mechanism.case
        rng = None if CASES[name].is_baseline else self.random_start()
        self.case = CASES[name](name, model, self.intraday, rng)
        self.other_cases = [c for c in CASES if c != name] if compare else cases_needed(name)
        """Played before the first round, for Shapley shares or the comparison."""
        self._others: dict[str, Floats] = {}
        model.agent_classes.reserve(role for c in self.other_cases for role in CASES[c].roles)
        self._warn_of_absent_classes()

    @property
    def is_baseline(self) -> bool:
        return self.case.is_baseline

    def play_round(self) -> Progress:
        if self.model.round == 1:
            for played, case in enumerate(self.other_cases):
                share_s = self.model.seconds_left / (len(self.other_cases) - played + 1)
                self._others |= self._play_apart(case, share_s)
        self.case.play()
        return Progress.FINISHED if self.is_baseline else Progress.ITERATING

    def _warn_of_absent_classes(self) -> None:
        for role, own in self.model.agent_classes.given.items():
            if role not in self.case.roles:
                self.model.inputs.warn(
                    f"agents: {own.__name__} plays only in the cases that {self.case.name} is "
                    f"compared with, since no {role.__name__} acts alone in it."
                )

    def _play_apart(self, case: str, time_limit_s: float) -> dict[str, Floats]:
        """Another case, in a model of its own and in the same world."""
        model = side_game(
            self.model,
            self.scenario,
            progress=lambda text: self.model.show_progress(f"{case}: {text}"),
            case=case,
            time_limit_s=time_limit_s,
        )
        assert isinstance(model.mechanism, NetworkGame)
        model.mechanism.other_cases = []
        try:
            model.run_model()
            result = model.result()
        finally:
            model.release()
        regret = {f"{case}.max_regret": np.array([result.certificate.max_regret])}
        return Trade.of(result.strategies).named(f"{case}.") | regret

    def strategies(self) -> Strategies:
        at = self.case.trade()
        schedule_kw = split_load(self.intraday.day.fleet, at.ev_kw)
        known = {} if (price := self.case.best_known_price()) is None else {KNOWN: price}
        return {**at.named(), "schedule_kw": schedule_kw, **known, **self._others}

    def estimate(self, strategies: Strategies) -> Audit | None:
        return None if self.is_baseline else self._audit(strategies, thorough=False)

    def payoffs(self) -> Mapping[str, float]:
        at, movers = self.case.trade(), self.model.referee.movers
        return {mover.name: mover.checked_payoff(mover.payoff(at)) for mover in movers}

    def take_up(self, audit: Audit) -> bool:
        leader = self.case.leader
        prices = [each.deviation for each in audit.standings if each.deviation is not None]
        if not (leader and prices and leader.learn(np.asarray(prices[0]))):
            return False
        # What the rule has averaged or tuned so far belongs to the summit that is being left.
        self.case.rule = update_rule(self.scenario.mechanism)
        return True

    def audit(self, strategies: Strategies) -> Audit:
        return self._audit(strategies, thorough=True)

    def _audit(self, strategies: Strategies, thorough: bool) -> Audit:
        at = Trade.of(strategies)
        now = self.case.accounts(at)
        auditor = Auditor(self.intraday, at, now, thorough)
        standings = self.case.standings(auditor, strategies.get(KNOWN))
        checks = self.intraday.checks(at, strategies["schedule_kw"], now.cut_kwh)
        if thorough:
            checks += [self._check_other(case, strategies) for case in self.other_cases]
        exact = sum(standing.scope == "local" for standing in standings) == 1
        note = SEARCH_NOTE.format(others=" All other deviations are exact." * exact)
        notes = [note] if self.case.leader else []
        return Audit(standings, [*checks, *self.case.checks(at)], notes)

    def _check_other(self, case: str, strategies: Strategies) -> Check:
        """A case that is only compared with must keep the same rules. Gives the worst check."""
        intraday, at = self.intraday, Trade.of(strategies, f"{case}.")
        schedule_kw = split_load(intraday.day.fleet, at.ev_kw)
        checks = intraday.checks(at, schedule_kw, intraday.accounts(case, at).cut_kwh)
        worst = max(checks, key=lambda check: (not check.passed, check.violation))
        return replace(worst, name=f"the {case} case, played for comparison, is feasible")

    def outcome(self, strategies: Strategies) -> Outcome:
        trades = {case: Trade.of(strategies, f"{case}.") for case in self.other_cases}
        regrets = {case: float(strategies[f"{case}.max_regret"][0]) for case in self.other_cases}
        report = Report(
            self.intraday, self.case.name, trades | {self.case.name: Trade.of(strategies)}
        )
        outcome, fleet = report.outcome(strategies["schedule_kw"], regrets), self.intraday.day.fleet
        schedule_kw, limits = outcome.arrays["ev_schedule_kw"], ["network.transformer_kw"]
        return beside_real_days(outcome, fleet, schedule_kw, self.model.inputs, limits)

"""The two rounds of `time-of-use`: today's flat price, and then the price list."""

import numpy as np

from gridgames.agents.time_of_use.driver import Driver, Drivers
from gridgames.agents.time_of_use.response import Response
from gridgames.agents.time_of_use.site_operator import SiteOperator
from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core.audit import Audit
from gridgames.mechanisms.core.mechanism import Mechanism, Model, Outcome, Progress, Strategies
from gridgames.mechanisms.time_of_use.accounts import Accounts, Part
from gridgames.mechanisms.time_of_use.audit import audit_tariff
from gridgames.mechanisms.time_of_use.outcome import work_out
from gridgames.mechanisms.time_of_use.planner import Planner
from gridgames.mechanisms.time_of_use.scoring import Scorer
from gridgames.mechanisms.time_of_use.settings import TimeOfUseScenario
from gridgames.mechanisms.time_of_use.site import read_existing, read_meter, read_stays
from gridgames.mechanisms.time_of_use.solvers.layouts import Rules


class TimeOfUse(Mechanism[TimeOfUseScenario]):
    """An operator publishes two or three prices by the clock, for the real days of a log."""

    Settings = TimeOfUseScenario
    main_keys = (
        "tariff.bands",
        "drivers.responsive",
        "tariff.flat",
        "market.monthly_charge_per_kw",
        "drivers.full_shift_at",
    )
    metered_metrics = ("operator_cost", "peak_kw", "ev_bill", "ev_energy_kwh", "flat_bill")

    def __init__(self, model: Model, scenario: TimeOfUseScenario) -> None:
        super().__init__(model, scenario)
        rules, flat, classes = Rules.of(scenario), scenario.tariff.flat, model.agent_classes
        meter = read_meter(scenario, model.inputs)
        stays = read_stays(scenario, model.inputs, meter)
        existing = read_existing(scenario, model.inputs)
        response = Response(scenario.drivers.responsive, scenario.drivers.full_shift_at)
        self.operator = operator = classes[SiteOperator](model, meter, flat, self._planned)
        self.drivers = Drivers(model, stays, self.horizon, response, operator.name, classes[Driver])
        model.post.connect(operator, self.drivers)
        whole = Part(self.horizon.days, meter, np.ones(len(stays), dtype=bool))
        at_flat = self.drivers.would_charge(operator.by_slot(operator.strategy))
        accounts = Accounts(whole, self.drivers.plugged, flat, at_flat)
        self.planner = Planner(
            scenario, rules, accounts, operator, self.drivers, model.show_progress
        )
        self._scorer = Scorer(self.planner, existing)

    def play_round(self) -> Progress:
        if self.model.round > 1:
            self.operator.step()
            self.drivers.step()
            return Progress.FINISHED
        self.drivers.declare()
        self.operator.announce()
        self.drivers.step()
        self._planned()
        return Progress.OPENING

    def strategies(self) -> Strategies:
        return {"hourly_price": self.operator.strategy, "charging_kw": self.drivers.chosen_kw}

    def audit(self, strategies: Strategies) -> Audit:
        return audit_tariff(self.planner, *self._read(strategies))

    def outcome(self, strategies: Strategies) -> Outcome:
        return work_out(self._scorer.score(*self._read(strategies)))

    def _planned(self) -> Floats:
        self.planner.in_play = True
        try:
            return self.planner.plan.hourly_price
        finally:
            self.planner.in_play = False

    def _read(self, strategies: Strategies) -> tuple[Floats, Floats]:
        hourly_price, power_kw = strategies["hourly_price"], strategies["charging_kw"]
        if hourly_price.shape != (24,) or power_kw.shape != self.drivers.chosen_kw.shape:
            raise ValueError("they have other shapes than the day and the stays")
        return hourly_price, power_kw

"""The rules of `virtual-price`. One round is one pass over the EVs."""

from functools import partial

import numpy as np

from gridgames.agents.network.booking_desk import BookingDesk
from gridgames.agents.network.booking_ev import BookingEV, BookingEVs
from gridgames.agents.party import MOST_MEMBER_AGENTS
from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.mechanisms.core.audit import Audit
from gridgames.mechanisms.core.mechanism import Mechanism, Model, Outcome, Progress, Strategies
from gridgames.mechanisms.core.model import side_game
from gridgames.mechanisms.core.typical_day import beside_real_days
from gridgames.mechanisms.core.update_rules import InTurn, update_rule
from gridgames.mechanisms.virtual_price.audit import audit, must_search
from gridgames.mechanisms.virtual_price.day_ahead import DayAhead
from gridgames.mechanisms.virtual_price.outcome import booking_outcome
from gridgames.mechanisms.virtual_price.settings import VirtualPriceScenario


class VirtualPrice(Mechanism[VirtualPriceScenario]):
    """EVs book their charging one by one, against a price that rises with the net load."""

    Settings = VirtualPriceScenario
    iterating_keys = {"mechanism.booking": "repeated"}
    main_keys = (
        "fleet.travel.count",
        "fleet.travel.power_kw",
        "wind.rated_kw",
        "pv.peak_kw",
        "virtual_price.basis",
        "virtual_price.clipped",
    )
    metered_metrics = ("ev_energy_kwh", "curtailed_kwh", "net_load_std_kw", "peak_kw")

    def __init__(self, model: Model, scenario: VirtualPriceScenario) -> None:
        super().__init__(model, scenario)
        self.day = day = model.once("day", partial(DayAhead, scenario, model.inputs))
        if len(day.fleet) > MOST_MEMBER_AGENTS:
            cause = f"at most {MOST_MEMBER_AGENTS:,} EVs can book in turn, not {len(day.fleet):,}"
            raise InputError("fleet", cause, "Use fewer, or groups of identical EVs.")
        self.desk = model.agent_classes[BookingDesk](model, "DGO", day.curve, day.base_signal)
        self.evs = BookingEVs(
            model, "EVs", day.fleet, self.desk.name, model.agent_classes[BookingEV]
        )
        model.post.connect(self.desk, self.evs)
        self.evs.declare_fixed_load()
        self.rule, rng = update_rule(scenario.mechanism), self.random_start()
        order = rng.permutation(len(day.fleet)) if rng else day.arrival_order
        self.queue = [self.evs.members[row] for row in order]

    @property
    def is_baseline(self) -> bool:
        return self.scenario.mechanism.booking != "repeated"

    def play_round(self) -> Progress:
        if self.scenario.mechanism.booking == "disordered":
            self.evs.book_on_arrival()
        elif self.model.round == 1:
            InTurn().play(self.queue, inform=self._quote)
        elif self._can_move_in_batches:
            self.desk.quote_all()
            self.rule.play(self.queue)
            self.evs.announce()
        else:
            self.rule.play(self.queue, inform=self._quote)
        return Progress.FINISHED if self.is_baseline else Progress.ITERATING

    @property
    def _can_move_in_batches(self) -> bool:
        """The same messages and moves, in a fifth of the time, if nobody hears another's first."""
        built_in = not (self.evs.overrides or self.desk.overrides)
        undisturbed = not (self.model.post.channel or self.model.referee.stand_in)
        return built_in and undisturbed and not self.rule.takes_turns

    def _quote(self, ev: BookingEV) -> None:
        self.desk.customer = self.evs.name, ev.first_row
        self.desk.step()

    def strategies(self) -> Strategies:
        booked_kw = np.array([ev.strategy for ev in self.evs.members])
        return {"schedule_kw": booked_kw / self.day.fleet.count[:, None]}

    def estimate(self, strategies: Strategies) -> Audit | None:
        if not must_search(self.desk, self.evs):
            return None
        return audit(self.day, self.desk, self.evs, strategies["schedule_kw"], thorough=False)

    def audit(self, strategies: Strategies) -> Audit:
        return audit(self.day, self.desk, self.evs, strategies["schedule_kw"], thorough=True)

    def outcome(self, strategies: Strategies) -> Outcome:
        outcome = booking_outcome(
            self.day, self.desk, strategies["schedule_kw"], self._first_pass_kw()
        )
        schedule_kw = outcome.arrays["ev_schedule_kw"]
        return beside_real_days(outcome, self.day.fleet, schedule_kw, self.model.inputs)

    def _first_pass_kw(self) -> Floats:
        if not (self.evs.overrides.decision or self.desk.overrides):
            return self.day.first_pass_kw
        model = side_game(self.model, self.scenario, booking="one-pass", start=0)
        model.step()
        return (
            self.day.fixed_kw + self.day.fleet.count @ model.mechanism.strategies()["schedule_kw"]
        )

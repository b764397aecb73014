"""The rules of `virtual-price`. One round is one pass over the EVs."""

import numpy as np

from gridgames.agents.network.booking_ev import BookingDesk, BookingEV, BookingEVs
from gridgames.agents.party import MOST_MEMBER_AGENTS
from gridgames.environment.errors import InputError
from gridgames.mechanisms.core.audit import Audit, Check, Standing
from gridgames.mechanisms.core.mechanism import Mechanism, Outcome, Progress, Strategies
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.typical_day import beside_real_days
from gridgames.mechanisms.core.update_rules import update_rule
from gridgames.mechanisms.virtual_price.day_ahead import DayAhead
from gridgames.mechanisms.virtual_price.optimality import saving_by_moving
from gridgames.mechanisms.virtual_price.outcome import booking_outcome
from gridgames.mechanisms.virtual_price.settings import VirtualPriceScenario

PAYOFF_NOTE = (
    "An EV's payoff is minus its virtual cost, at the offset that puts the cheapest empty slot at "
    "the mean reference price. The DGO follows a fixed rule, so it has no regret."
)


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

    def __init__(self, model: GameModel, scenario: VirtualPriceScenario) -> None:
        super().__init__(model, scenario)
        self.day = day = DayAhead(scenario, model.inputs)
        if len(day.fleet) > MOST_MEMBER_AGENTS:
            cause = f"at most {MOST_MEMBER_AGENTS:,} EVs can book in turn, not {len(day.fleet):,}"
            raise InputError("fleet", cause, "Use fewer, or groups of identical EVs.")
        self.desk = BookingDesk(model, "DGO", day.curve, day.base_signal)
        self.evs = BookingEVs(model, "EVs", day.needs, self.desk.name)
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
            for ev, booking_kw in zip(
                self.evs.members, self.day.needs.on_arrival_kw(), strict=True
            ):
                ev.strategy = booking_kw
                ev.announce()
        elif self.model.round == 1:
            for ev in self.queue:
                self._quote(ev)
                ev.take_cheapest()
                ev.announce()
        else:
            self.rule.play(self.queue, inform=self._quote)
        return Progress.FINISHED if self.is_baseline else Progress.ITERATING

    def _quote(self, ev: BookingEV) -> None:
        self.desk.quote(self.evs.name, ev.first_row)

    def strategies(self) -> Strategies:
        booked_kw = np.array([ev.strategy for ev in self.evs.members])
        return {"schedule_kw": booked_kw / self.day.fleet.count[:, None]}

    def audit(self, strategies: Strategies) -> Audit:
        day, schedule_kw, hours = self.day, strategies["schedule_kw"], self.horizon.slot_hours
        curve, fleet = day.curve, day.fleet
        ev_kw = day.fixed_kw + fleet.count @ schedule_kw
        # With the scenario's own offset, a larger one would shrink every relative regret.
        shift = 0 if curve.cap < np.inf else day.tariff.mean() - day.base_signal.min()
        cost, least, unfound = np.empty((3, len(fleet)))
        for rows in fleet.blocks():
            booked_kw = schedule_kw[rows] * fleet.count[rows, None]
            signal = day.base_signal + shift + curve.slope_per_kw * (ev_kw - booked_kw)
            cost[rows] = curve.cost_per_hour(signal, booked_kw)
            best_kw = day.needs.best_kw(rows, curve, signal)
            least[rows] = curve.cost_per_hour(signal, best_kw)
            unfound[rows] = saving_by_moving(curve, signal, day.needs.most_kw(rows), best_kw)
        name, dearest = "no shift improves a best booking", float(day.tariff.max())
        sound = Check.within(name, unfound, upper=0, scale=dearest)
        # A clipped cost can be zero, so the real bill gives each EV's regret its scale.
        bill = fleet.count * fleet.energy_kwh * day.tariff.mean()
        standing = Standing(self.evs, -cost * hours, -least * hours, bill, schedule_kw)
        return Audit(
            [standing],
            [*day.schedule_checks(schedule_kw), sound],
            [] if curve.cap < np.inf else [PAYOFF_NOTE],
        )

    def outcome(self, strategies: Strategies) -> Outcome:
        outcome = booking_outcome(self.day, strategies["schedule_kw"], self.scenario.currency)
        schedule_kw = outcome.arrays["ev_schedule_kw"]
        return beside_real_days(outcome, self.day.fleet, schedule_kw, self.model.inputs)

"""What each EV could still gain by booking otherwise."""

from dataclasses import replace
from functools import partial

import numpy as np

from gridgames.agents.network.booking import PriceCurve
from gridgames.agents.network.booking_desk import BookingDesk
from gridgames.agents.network.booking_ev import BookingEV, BookingEVs, Quote, best_bookings_kw
from gridgames.agents.payoff_search import Choices, search_payoff
from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core.audit import Audit, Check, Standing
from gridgames.mechanisms.core.own_payoffs import MOST_CLIMBS, with_own_payoffs
from gridgames.mechanisms.virtual_price.day_ahead import DayAhead

NUDGE = 1e-4
"""The share of an EV's power that is moved on trial."""
PAYOFF_NOTE = (
    "An EV's payoff is minus its virtual cost, at the offset that puts the cheapest empty slot at "
    "the mean reference price. The DGO follows a fixed rule, so it has no regret."
)
OWN_RULE_NOTE = "Under your own pricing rule each best booking was searched for, and is not proven."


def audit(
    day: DayAhead, desk: BookingDesk, evs: BookingEVs, schedule_kw: Floats, thorough: bool
) -> Audit:
    curve, fleet, hours = day.curve, day.fleet, day.horizon.slot_hours
    ev_kw = day.fixed_kw + fleet.count @ schedule_kw
    # With the scenario's own offset, a larger one would shrink every relative regret.
    shift = 0 if curve.cap < np.inf else day.tariff.mean() - desk.signal(0 * ev_kw).min()

    def booked_and_signal(rows: slice) -> tuple[Floats, Floats]:
        booked_kw = schedule_kw[rows] * fleet.count[rows, None]
        return booked_kw, desk.signal(ev_kw - booked_kw) + shift

    def by_own_payoff(ev: BookingEV, climb: bool) -> tuple[float, float]:
        (booked_kw,), (signal,) = booked_and_signal(ev.rows)
        quote, total, others_kw = Quote(curve, signal), ev.energy_kwh / hours, ev_kw - booked_kw
        if desk.overrides:
            sloped = replace(curve, slope_per_kw=desk.slope_per_kw(others_kw, booked_kw))
            quote = Quote(sloped, signal, lambda kw: desk.signal(others_kw + kw) + shift)
        choices = Choices(0 * booked_kw, evs.fleet.most_kw(ev.rows)[0], (total, total))
        starts = booked_kw, ev.cheapest_kw(quote), ev.on_arrival_kw
        best = search_payoff(partial(ev.payoff, quote), starts, choices, climb)
        return ev.checked_payoff(ev.payoff(quote, booked_kw)), best.payoff

    cost, least, unfound = np.empty((3, len(fleet)))
    for rows in fleet.blocks():
        booked_kw, signal = booked_and_signal(rows)
        cost[rows] = curve.cost_per_hour(signal, booked_kw)
        best_kw = best_bookings_kw(evs.fleet, rows, curve, signal)
        least[rows] = curve.cost_per_hour(signal, best_kw)
        unfound[rows] = saving_by_moving(curve, signal, evs.fleet.most_kw(rows), best_kw)
    name, dearest = "no shift improves a best booking", float(day.tariff.max())
    sound = Check.within(name, unfound, upper=0, scale=dearest)
    # A clipped cost can be zero, so the real bill gives each EV's regret its scale.
    bill = fleet.count * fleet.energy_kwh * day.tariff.mean()
    standing = Standing(evs, -cost * hours, -least * hours, bill, schedule_kw)
    if must_search(desk, evs):
        standing = with_own_payoffs(standing, evs.members, by_own_payoff, thorough * MOST_CLIMBS)
    checks = [*day.schedule_checks(schedule_kw), sound]
    notes = [] if curve.cap < np.inf else [PAYOFF_NOTE]
    notes += [OWN_RULE_NOTE] if desk.overrides else []
    return Audit([standing], checks, notes)


def must_search(desk: BookingDesk, evs: BookingEVs) -> bool:
    """The formula for a best booking holds for the built-in payoff and pricing rule."""
    return evs.overrides.payoff or bool(desk.overrides)


def saving_by_moving(
    curve: PriceCurve, signal: Floats, most_kw: Floats, booked_kw: Floats
) -> Floats:
    """What each EV saves per kWh by moving a little from its dearest slot to the cheapest other.

    It tests a best booking by its cost alone, since that was found by the solver that also played.
    """
    nudge_kw = NUDGE * most_kw.max(axis=1, keepdims=True, initial=1e-3)
    less, same, more = (
        curve.price(signal, kw) * kw
        for kw in (booked_kw - nudge_kw, booked_kw, booked_kw + nudge_kw)
    )
    saved = np.where(booked_kw >= nudge_kw, same - less, -np.inf)
    added = np.where(booked_kw + nudge_kw <= most_kw, more - same, np.inf)
    added[np.arange(len(added)), saved.argmax(axis=1)] = np.inf
    return np.maximum(saved.max(axis=1) - added.min(axis=1), 0) / nudge_kw[:, 0]

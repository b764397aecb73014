"""What should stop a manager from publishing a price list as it stands."""

from collections.abc import Iterator

import numpy as np

from gridgames.environment.arrays import ratio
from gridgames.environment.files.notes import setting
from gridgames.mechanisms.time_of_use.scoring import Findings

LITTLE_ROOM = 0.25
"""Below this share of the energy that could move, the stays are what limits a tariff."""
CONFIRMED = 0.2
"""The held-out days confirm a tariff if they save this share of its saving, month for month."""
SHORT_STAY_H = 2
WORTHWHILE = 0.002
"""Of what the drivers pay."""

Lines = Iterator[tuple[str, str]]


def advice(found: Findings) -> dict[str, str]:
    if not found.is_planned:
        return dict(_not_the_best(found))
    if found.is_flat:
        return {"Flat is best": _why_flat(found)}
    doubts = _from_held_out_days, _from_other_responses, _from_short_stays, _from_its_size
    return dict(line for doubt in doubts for line in doubt(found))


def _not_the_best(found: Findings) -> Lines:
    monthly, score, best = found.monthly, found.score, found.planner.best.saving
    if monthly.number(score.drivers_gain).startswith("-"):
        yield "Promise broken", f"the drivers together lose {monthly.text(-score.drivers_gain)}"
    if monthly.number(score.saving.total - best).startswith("-"):
        yield "Not the best", f"another tariff {monthly.saves(best)}"


def _why_flat(found: Findings) -> str:
    planner, plugged = found.planner, found.planner.accounts.plugged
    tariffs = f"no tariff of up to {planner.rules.bands} bands"
    text = f"{tariffs}{'' if planner.is_exact else ' that was tried'} saves more than"
    text += " the inconvenience that it causes"
    energy_kwh = planner.accounts.energy_kwh
    movable = np.minimum(plugged.per_stay(plugged.room_kw), energy_kwh).sum() / energy_kwh.sum()
    if movable < LITTLE_ROOM:
        return f"{text}. The stays are short: only {movable:.0%} of their energy could wait"
    if planner.scenario.market.monthly_charge_per_kw:
        return text
    return f"{text}. A demand charge may change that ({setting('market.monthly_charge_per_kw')})"


def _from_held_out_days(found: Findings) -> Lines:
    if (held_out := found.held_out) is None:
        return
    first = f"the first {held_out.first_days} days"
    monthly = found.monthly._replace(months=held_out.rest.meter.months)
    hoped = found.score.saving.total / found.monthly.months
    if not np.ptp(held_out.hourly_price):
        yield "Not confirmed", f"on {first} flat is best, so this tariff rests on the others"
    elif held_out.saving / monthly.months < CONFIRMED * hoped:
        loses = held_out.saving < 0
        text = (
            f"designed on {first}, the tariff {'loses' if loses else 'saves only'} "
            f"{monthly.text(abs(held_out.saving))} on the held-out days. The saving below may owe "
            "more to a few hours than to a pattern"
        )
        yield "Do not publish yet" if loses else "Not confirmed", text


def _from_other_responses(found: Findings) -> Lines:
    factor, how = min(
        [(0.5, "half"), (2, "twice")], key=lambda it: found.by_response[it[0]].saving.total
    )
    if found.monthly.number(saving := found.by_response[factor].saving.total).startswith("-"):
        text = (
            f"if drivers respond {how} as much as assumed, the tariff {found.monthly.saves(saving)}"
            ". Try it on a few drivers first, or with a smaller gap between the prices"
        )
        yield "Fragile", text


def _from_short_stays(found: Findings) -> Lines:
    stays, accounts = found.planner.drivers.stays, found.planner.accounts
    moved = accounts.plugged.moved_kwh(found.score.charging.power_kw, accounts.flat.power_kw)
    short = stays.departure_h - stays.arrival_h < SHORT_STAY_H
    if (share := float(ratio(moved[short].sum(), moved.sum()))) > 0.5:
        text = (
            f"{share:.0%} of the energy that moves is in stays of under {SHORT_STAY_H} h, whose "
            "drivers wait for their car and are unlikely to put charging off"
        )
        yield "Doubtful", text


def _from_its_size(found: Findings) -> Lines:
    monthly, score, accounts = found.monthly, found.score, found.planner.accounts
    if monthly.number(score.operator_gain).startswith("-") and score.saving.total > 0:
        loss = monthly.text(-score.operator_gain)
        yield "Rounding", f"you lose {loss}, as it gives the drivers more than the whole saving"
    if 0 < score.saving.total < WORTHWHILE * accounts.flat_bill:
        share = f"less than {WORTHWHILE:.1%} of what the drivers pay"
        yield "Hardly worth it", f"the saving is {monthly.text(score.saving.total)}, {share}"

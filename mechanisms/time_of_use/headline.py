"""A price list and its tests, in the order in which a manager wants them."""

import numpy as np

from gridgames.environment.files.notes import counted, setting
from gridgames.mechanisms.core.rounding import power
from gridgames.mechanisms.time_of_use.advice import advice
from gridgames.mechanisms.time_of_use.bills import Bills
from gridgames.mechanisms.time_of_use.phrases import (
    amount_text,
    gap_list,
    power_change,
    price_list,
    price_text,
)
from gridgames.mechanisms.time_of_use.scoring import Findings, Score


def headline(found: Findings, of_stays: Bills, of_drivers: Bills | None) -> dict[str, str]:
    prices = price_list(found.hourly_price, found.monthly.currency)
    lines = {"Price list": prices, "Saving": "none", "Peak": _peak(found)}
    if found.score.saving.total or not found.is_flat:
        lines["Price list"] += f" (today: {price_text(found.planner.accounts.flat_price)} all day)"
        lines["Saving"] = _saving(found)
        lines |= _drivers(found, of_drivers or of_stays, by_driver=bool(of_drivers))
        lines["Who gets it"] = _shares(found)
    lines["Held-out days"] = _held_out(found)
    lines["Half the response"] = _response(found, found.by_response[0.5])
    lines["Twice the response"] = _response(found, found.by_response[2])
    if found.existing:
        lines["Your tariff"] = _existing(found, found.existing)
    return advice(found) | lines


def _saving(found: Findings) -> str:
    accounts, saving, monthly = found.planner.accounts, found.score.saving, found.monthly
    cost = accounts.whole.meter.cost(accounts.flat_kw)
    share = f", {saving.total / cost:.1%} of your cost" if cost > 0 else ""
    gains = f"{monthly.number(saving.on_energy)} on energy"
    if accounts.whole.meter.monthly_charge_per_kw:
        gains += f" and {monthly.number(saving.on_demand_charge)} on the demand charge"
    bother = monthly.number(saving.inconvenience)
    return f"{monthly.text(saving.total)}{share}: {gains}, less {bother} of inconvenience"


def _peak(found: Findings) -> str:
    accounts, meter = found.planner.accounts, found.planner.accounts.whole.meter
    before, after = peaks_kw = np.array([meter.peaks_kw(accounts.flat_kw), found.score.peaks_kw])
    text = power_change(before.max(), after.max())
    if len(before) > 1:
        text += f"; in the mean month {power_change(*peaks_kw @ meter.month_shares / meter.months)}"
    if after.max() > 1.01 * before.max() and not meter.monthly_charge_per_kw:
        text += f". Here a peak costs nothing ({setting('market.monthly_charge_per_kw')})"
    return text


def _drivers(found: Findings, bills: Bills, *, by_driver: bool) -> dict[str, str]:
    who, months = ("driver", found.monthly.months) if by_driver else ("stay", 1)
    unit = found.monthly.currency + " a month" * by_driver

    def pays(row: int) -> str:
        kwh, before, after, unmoved = (float(column[row]) / months for column in bills[1:])
        change = f" ({after / before - 1:+z.1%})" if before > 0 else ""
        text = f"pays {after:,.2f} {unit} for {amount_text(kwh)} kWh, against {before:,.2f} today"
        return text + change + f", or {unmoved:,.2f} without moving" * (unmoved - after >= 0.005)

    today = bills.flat_bill + 1e-9 * np.abs(bills.flat_bill)
    more, unmoved = (int((bill > today).sum()) for bill in (bills.bill, bills.unmoved_bill))
    count = f"{more:,} of {counted(len(bills.names), who)} would pay more"
    count += f", or {unmoved:,} without moving" * (unmoved != more)
    return {
        f"Typical {who}": pays(bills.typical),
        f"Worst-off {who}": f"{pays(bills.worst_off)}; {count}",
    }


def _shares(found: Findings) -> str:
    score, finer, monthly = found.score, found.finer, found.monthly
    text = (
        f"you {monthly.either(score.operator_gain, 'keep', 'lose')}, "
        f"and the drivers {monthly.either(score.drivers_gain, 'gain', 'lose')}"
    )
    if found.is_planned:
        text += f", with prices rounded down to steps of {price_text(found.planner.plan.round_to)}"
    if finer is None:
        return text
    *lower, highest = map(price_text, np.unique(finer.hourly_price).tolist())
    return (
        f"{text}. At {', '.join(lower)} and {highest} you keep {monthly.text(finer.operator_gain)} "
        f"({setting('tariff.round_to', finer.round_to)})"
    )


def _held_out(found: Findings) -> str:
    if (held_out := found.held_out) is None:
        return "not tested" if found.is_planned else "not tested, as the search did not design it"
    first, rest = f"the first {held_out.first_days} days", f"the last {held_out.rest.days}"
    if not np.ptp(held_out.hourly_price):
        return f"on {first} alone flat is best, which leaves nothing to test on {rest}"
    design = gap_list(held_out.hourly_price)
    if not found.is_flat:
        same = design == gap_list(found.hourly_price)
        design = "the same bands" if same else f"those days gave other bands: {design}"
    result = found.monthly._replace(months=held_out.rest.meter.months).saves(held_out.saving)
    return f"designed on {first}, it {result} on {rest} ({design})"


def _response(found: Findings, score: Score) -> str:
    """The prices were set for the response that is assumed, so the operator's part changes more."""
    monthly, peak = found.monthly, f"with a peak of {power(score.peaks_kw.max())}"
    if found.is_flat and found.is_planned:
        better = f"the best bands {monthly.either(score.saving.total, 'save', 'lose')}, {peak}"
        return better if np.ptp(score.price) else "flat is best too"
    text = f"it {monthly.saves(score.saving.total)}, {peak}"
    if score.saving.on_demand_charge < 0 and score.saving.total < 0:
        text += ", as too many start together when the price falls"
    return f"{text}; at these prices you {monthly.either(score.operator_gain, 'keep', 'lose')}"


def _existing(found: Findings, existing: Score) -> str:
    monthly, lead = found.monthly, existing.saving.total - found.score.saving.total
    beside = f"{monthly.number(abs(lead))} {'better' if lead > 0 else 'worse'} than"
    paid = existing.drivers_gain + existing.saving.inconvenience
    return (
        f"at its prices you {monthly.either(existing.operator_gain, 'gain', 'lose')}, and the "
        f"drivers pay {monthly.number(abs(paid))} {'less' if paid >= 0 else 'more'} than at the "
        f"flat price. After {monthly.number(existing.saving.inconvenience)} of inconvenience its "
        f"bands {monthly.either(existing.saving.total, 'save', 'lose')}, "
        f"{'as good as' if beside.startswith('0.00 ') else beside} the price list above, with a "
        f"peak of {power(existing.peaks_kw.max())}"
    )

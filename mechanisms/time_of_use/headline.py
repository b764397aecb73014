"""A price list and its tests, in the words and the order in which a manager wants them."""

from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Floats, ratio
from gridgames.environment.files.notes import counted, setting
from gridgames.environment.markets.bands import bands_of
from gridgames.mechanisms.time_of_use.bills import Bills
from gridgames.mechanisms.time_of_use.scoring import Findings, Score

LITTLE_ROOM = 0.25
"""Below this share of the energy that could move, the stays are what limits a tariff."""
CONFIRMED = 0.2
"""The held-out days confirm a tariff if they save this share of its saving, month for month."""
SHORT_STAY_H = 2
WORTHWHILE = 0.002
_NAMES = {1: ["flat"], 2: ["cheap", "normal"], 3: ["cheap", "normal", "dear"]}


def band_names(hourly_price: Floats) -> dict[float, str]:
    prices = np.unique(hourly_price).tolist()
    names = _NAMES.get(len(prices)) or [f"level {n + 1}" for n in range(len(prices))]
    return dict(zip(prices, names, strict=True))


def price_text(price: float) -> str:
    """With all its decimals, and at least two."""
    return np.format_float_positional(round(price, 10), min_digits=2)


def price_list(hourly_price: Floats, unit: str = "") -> str:
    hours: dict[float, list[str]] = {}
    for band in bands_of(hourly_price):
        hours.setdefault(band.price, []).append(band.hours)
    return "; ".join(f"{' and '.join(at)} {price_text(price)}{unit}" for price, at in hours.items())


def gap_list(hourly_price: Floats) -> str:
    """Without the level: '02:00-06:00 is 0.01 cheaper'."""
    normal = np.unique(hourly_price)[1]
    return ", ".join(
        f"{band.hours} is {price_text(abs(gap))} {'dearer' if gap > 0 else 'cheaper'}"
        for band in bands_of(hourly_price)
        if (gap := band.price - normal)
    )


@dataclass(frozen=True)
class Headline:
    found: Findings
    bills: Bills
    by_driver: bool

    def lines(self) -> dict[str, str]:
        found, accounts = self.found, self.found.planner.accounts
        prices = price_list(found.hourly_price, f" {self._currency}/kWh")
        if found.is_flat:
            lines = {"Price list": prices, "Saving": "none", "Peak": self._peak(found.score)}
        else:
            lines = {
                "Price list": f"{prices} (today: {price_text(accounts.flat_price)} all day)",
                "Saving": self._saving(),
                "Peak": self._peak(found.score),
                **self._drivers(),
                "Who gets it": self._shares(),
            }
        lines["Held-out days"] = self._held_out()
        lines["Half the response"], lines["Twice the response"] = map(self._response, (0.5, 2))
        if found.existing:
            lines["Your tariff"] = self._existing(found.existing)
        return self._advice() | lines

    def _advice(self) -> dict[str, str]:
        """What should stop a manager from publishing the price list as it stands."""
        found = self.found
        if found.is_flat:
            return {} if np.ptp(found.planner.tariff) else {"Flat is best": self._why_flat()}
        advice = self._doubt_from_held_out_days()
        if (share := self._moved_in_short_stays()) > 0.5:
            advice["Doubtful"] = (
                f"{share:.0%} of the energy that moves is in stays of under {SHORT_STAY_H} h, "
                "whose drivers wait for their car and are unlikely to put charging off"
            )
        accounts, saving = found.planner.accounts, found.score.saving.total
        bill = accounts.flat_price * accounts.energy_kwh.sum()
        if 0 < saving < WORTHWHILE * bill:
            share = f"less than {WORTHWHILE:.1%} of what the drivers pay"
            advice["Hardly worth it"] = f"it saves {self._monthly(saving)}, {share}"
        elif found.score.operator_gain < -1e-9 * abs(bill) and saving > 0:
            loss = self._monthly(-found.score.operator_gain)
            advice["Rounding"] = f"it gives the drivers more than the saving, and costs you {loss}"
        return advice

    def _doubt_from_held_out_days(self) -> dict[str, str]:
        held_out, whole = self.found.held_out, self.found.planner.accounts.whole
        if held_out is None:
            return {}
        first, months = f"the first {held_out.first_days} days", held_out.rest.meter.months
        if not np.ptp(held_out.hourly_price):
            return {"Not confirmed": f"on {first} flat is best, so this tariff rests on the others"}
        if (
            held_out.saving / months
            >= CONFIRMED * self.found.score.saving.total / whole.meter.months
        ):
            return {}
        result = self._saves(held_out.saving, months).replace("saves", "saves only")
        return {
            "Do not publish yet"
            if held_out.saving < 0
            else "Not confirmed": f"designed on {first}, "
            f"the tariff {result} on the held-out days. The saving below may owe more to a few "
            "hours than to a pattern"
        }

    def _moved_in_short_stays(self) -> float:
        stays, accounts = self.found.planner.drivers.stays, self.found.planner.accounts
        change_kw = self.found.score.charging.power_kw - accounts.flat.power_kw
        moved = accounts.plugged.per_stay(np.abs(change_kw))
        return float(
            ratio(moved[stays.departure_h - stays.arrival_h < SHORT_STAY_H].sum(), moved.sum())
        )

    def _why_flat(self) -> str:
        planner, plugged = self.found.planner, self.found.planner.accounts.plugged
        tariffs = "no tariff" if planner.is_exact else "no tariff that was tried"
        text = (
            f"{tariffs} of up to {planner.rules.bands} bands saves more than it costs the drivers"
        )
        energy_kwh = planner.accounts.energy_kwh
        movable = np.minimum(plugged.per_stay(plugged.room_kw), energy_kwh).sum() / energy_kwh.sum()
        if movable < LITTLE_ROOM:
            return f"{text}. The stays are too short: only {movable:.0%} of their energy could wait"
        if planner.scenario.market.monthly_charge_per_kw:
            return f"{text} in inconvenience"
        charge = setting("market.monthly_charge_per_kw")
        return f"{text} in inconvenience. A demand charge may change that ({charge})"

    def _saving(self) -> str:
        accounts, saving = self.found.planner.accounts, self.found.score.saving
        cost, months = accounts.whole.meter.cost(accounts.flat_kw), accounts.whole.meter.months
        share = f", {saving.total / cost:.1%} of your cost" if cost > 0 else ""
        parts = {"on energy": saving.on_energy, "on the demand charge": saving.on_demand_charge}
        if not accounts.whole.meter.monthly_charge_per_kw:
            del parts["on the demand charge"]
        gains = " and ".join(f"{_amount(gain / months)} {what}" for what, gain in parts.items())
        bother = _amount(saving.inconvenience / months)
        return f"{self._monthly(saving.total)}{share}: {gains}, less {bother} of inconvenience"

    def _shares(self) -> str:
        score, finer = self.found.score, self.found.finer
        you = f"you {'keep' if score.operator_gain >= 0 else 'lose'}"
        text = (
            f"{you} {self._monthly(abs(score.operator_gain))}, and the drivers gain "
            f"{self._monthly(score.drivers_gain)}, with prices rounded down to steps of "
            f"{price_text(self.found.planner.round_to)}"
        )
        if finer is None:
            return text
        *lower, highest = map(price_text, np.unique(finer.hourly_price).tolist())
        prices = f"{', '.join(lower)} and {highest}"
        return (
            f"{text}. At {prices} you keep {self._monthly(finer.operator_gain)} "
            f"({setting('tariff.round_to', finer.round_to)})"
        )

    def _peak(self, score: Score) -> str:
        accounts, meter = self.found.planner.accounts, self.found.planner.accounts.whole.meter
        before, after = meter.peaks_kw(accounts.flat_kw), score.peaks_kw
        text = _change_kw(before.max(), after.max())
        if len(before) > 1:
            weights = meter.month_shares / meter.months
            text += f"; in the mean month {_change_kw(*np.array([before, after]) @ weights)}"
        if after.max() > 1.01 * before.max() and not meter.monthly_charge_per_kw:
            text += f". Here a peak costs nothing ({setting('market.monthly_charge_per_kw')})"
        return text

    def _drivers(self) -> dict[str, str]:
        bills, who = self.bills, "driver" if self.by_driver else "stay"
        months = self.found.planner.accounts.whole.meter.months if self.by_driver else 1
        period = " a month" * self.by_driver

        def pays(row: int) -> str:
            kwh, before, after, unmoved = (float(column[row]) / months for column in bills[1:])
            change = f" ({after / before - 1:+z.1%})" if before > 0 else ""
            text = (
                f"pays {after:,.2f} {self._currency}{period} for {_amount(kwh)} kWh, "
                f"against {before:,.2f} today{change}"
            )
            return text + f", or {unmoved:,.2f} without moving" * (abs(unmoved - after) >= 0.005)

        more = int((bills.bill > bills.flat_bill + 1e-9 * np.abs(bills.flat_bill)).sum())
        count = f"{more:,} of {counted(len(bills.names), who)} would pay more"
        return {
            f"Typical {who}": pays(bills.typical),
            f"Worst-off {who}": f"{pays(bills.worst_off)}; {count}",
        }

    def _held_out(self) -> str:
        held_out = self.found.held_out
        if held_out is None:
            return "not tested"
        first, rest = f"the first {held_out.first_days} days", f"the last {held_out.rest.days}"
        if not np.ptp(held_out.hourly_price):
            return f"on {first} alone flat is best, which leaves nothing to test on {rest}"
        design = gap_list(held_out.hourly_price)
        if not self.found.is_flat and design == gap_list(self.found.hourly_price):
            design = "the same bands"
        result = self._saves(held_out.saving, held_out.rest.meter.months)
        return f"designed on {first}, it {result} on {rest} ({design})"

    def _response(self, factor: float) -> str:
        score = self.found.by_response[factor]
        if not np.ptp(score.price):
            return "flat is best too"
        result = f"{self._saves(score.saving.total)}, with a peak of {_power(score.peaks_kw.max())}"
        if score.saving.on_demand_charge < 0 and score.saving.total < 0:
            result += ": too many start together when the price falls"
        return f"the best tariff of bands {result}" if self.found.is_flat else f"it {result}"

    def _existing(self, existing: Score) -> str:
        lead = existing.saving.total - self.found.score.saving.total
        beside = f"{self._monthly(abs(lead))} {'better' if lead > 0 else 'worse'} than"
        beside = "as good as" if beside.startswith("0.00 ") else beside
        paid, gain = existing.drivers_gain + existing.saving.inconvenience, existing.operator_gain
        return (
            f"it {self._saves(existing.saving.total)} against the flat price, which is {beside} "
            f"the price list above, with a peak of {_power(existing.peaks_kw.max())}. The drivers "
            f"pay {self._monthly(abs(paid))} {'less' if paid >= 0 else 'more'} than at the flat "
            f"price, so you {'gain' if gain >= 0 else 'lose'} {self._monthly(abs(gain))}"
        )

    def _saves(self, saving: float, months: float | None = None) -> str:
        return f"{'saves' if saving >= 0 else 'loses'} {self._monthly(abs(saving), months)}"

    def _monthly(self, amount: float, months: float | None = None) -> str:
        months = months or self.found.planner.accounts.whole.meter.months
        return f"{_amount(amount / months)} {self._currency} a month"

    @property
    def _currency(self) -> str:
        return self.found.planner.scenario.currency


def _amount(value: float) -> str:
    return f"{value:z,.0f}" if abs(value) >= 20 else f"{value:z,.2f}"


def _power(kw: float) -> str:
    return f"{kw:,.0f} kW" if kw >= 200 else f"{kw:.1f} kW"


def _change_kw(before: float, after: float) -> str:
    if _power(before) == _power(after):
        return f"{_power(after)}, as today"
    return f"{_power(after)}, {'up' if after > before else 'down'} from {_power(before)}"

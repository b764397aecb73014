"""Names, units, numbers and clock times as people read them."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gridgames.mechanisms.core.result import Result

_ACRONYMS = {"ev": "EV", "evs": "EVs", "pv": "PV", "dgo": "DGO", "soc": "SOC"}
_MEASURES = {
    "per_kwh": "Price ({currency}/kWh)",
    "per_kw": "Price ({currency}/kW)",
    "kwh": "Energy (kWh)",
    "kw": "Power (kW)",
    "c": "Temperature (°C)",
    "h": "Time (h)",
}
_PRICE_WORDS = {"price", "tariff", "bid", "incentive"}
_TICK_STEPS_H = (3, 4, 6, 12, 24, 48, 96, 168, 336, 672, 1344, 2688, 5376)


def spoken(name: str) -> str:
    """'ev_bill' as 'EV bill'."""
    return " ".join(_ACRONYMS.get(word, word) for word in name.split("_"))


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def kind_name(kind: str) -> str:
    """'charging-agent' as 'charging agent'."""
    return spoken(kind.replace("-", "_"))


def plural(kind: str) -> str:
    return kind_name(kind).removesuffix("s") + "s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun if count == 1 else plural(noun)}"


def read_name(name: str, currency: str) -> tuple[str, str]:
    """A series' label and its axis, from the unit that ends its name."""
    for unit, axis in _MEASURES.items():
        if name.endswith(f"_{unit}"):
            return spoken(name.removesuffix(f"_{unit}")), axis.format(currency=currency)
    if _PRICE_WORDS & set(name.split("_")):
        return spoken(name), _MEASURES["per_kwh"].format(currency=currency)
    return spoken(name), capitalised(spoken(name))


def number(value: float) -> str:
    """Three significant digits, or all whole ones."""
    if not math.isfinite(value):
        return "n/a"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 9) + 0.0:.3g}"


def signed(value: float) -> str:
    return ("+" if value > 0 else "−") + number(abs(value))


def percent(share: float) -> str:
    return f"{100 * share:,.0f}%" if 1 <= share < 1e4 else f"{100 * share:.3g}%"


def subtitle(result: "Result") -> str:
    """A figure may travel without its report, so it says itself if it shows no equilibrium."""
    caveat = {"not-converged": "Not converged: ", "baseline": "Baseline: "}.get(result.status, "")
    if result.status == "not-converged" and result.ending.cause is None:
        caveat = f"In play, round {result.ending.best_round:,}: "
    return caveat + (result.scenario["title"] or result.mechanism)


def slot_hours(result: "Result") -> float:
    return result.scenario["time"]["slot_minutes"] / 60


def moment(label: str) -> str:
    """A slot's label without its year and its offset from UTC."""
    return f"{_day(label)} {label[11:16]}" if "T" in label else label


def clock_label(result: "Result") -> str:
    time = result.scenario["time"]
    details = [str(time[key]) for key in ("day", "zone") if key in time]
    return f"Clock time (from {', '.join(details)})" if "day" in time else "Clock time"


def clock_ticks(labels: Sequence[str], hours_per_slot: float, most: int = 9) -> dict[int, str]:
    """Slot edges at round clock times. They follow the labels, so a change of clocks shows."""
    clocks = [label[11:16] if "T" in label else label[-5:] for label in labels]
    span_h = len(labels) * hours_per_slot
    step_h = next((step for step in _TICK_STEPS_H if span_h / step < most), _TICK_STEPS_H[-1])
    edges = [*clocks, clocks[0]]
    minutes = [60 * int(clock[:2]) + int(clock[3:]) for clock in edges]
    slots = [slot for slot, minute in enumerate(minutes) if minute % (60 * min(step_h, 24)) == 0]
    # When the clocks go forward, two round times are an hour closer.
    slots = _spaced(slots, least=(step_h - 1) / hours_per_slot)
    if len(slots) < 2:
        slots = _spaced(list(range(len(edges))), least=step_h / hours_per_slot)
    if span_h <= 25:
        return {slot: edges[slot] for slot in slots}
    ticks, day_shown = {}, ""
    for slot in slots:
        day = "" if slot == len(labels) else _day(labels[slot])
        ticks[slot] = edges[slot] if day in ("", day_shown) else f"{edges[slot]}\n{day}"
        day_shown = day
    return ticks


def _spaced(slots: list[int], least: float) -> list[int]:
    """Drops days of a long horizon, and the repeat of an hour when the clocks go back."""
    kept = slots[:1]
    for slot in slots:
        if slot - kept[-1] >= least - 1e-9:
            kept.append(slot)
    return kept


def _day(label: str) -> str:
    return label[5:10] if "T" in label else label[:-6]

"""The rules that a posted tariff must keep."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, Tag

from gridgames.environment.arrays import Bools, Floats, Ints
from gridgames.environment.errors import InfeasibleError
from gridgames.environment.horizon import Horizon
from gridgames.environment.inputs import Inputs
from gridgames.environment.settings import NonNegative, Section, keys_of, one_of
from gridgames.environment.sources import DailySeries, SeriesFile, series_form

TIE = 1e-9
"""Prices that differ by less than this share of the highest are equal."""


class Factor(Section):
    factor: NonNegative
    """Times the market price."""


class Margin(Section):
    margin: float
    """Added to the market price."""


class FactorAndMargin(Section):
    factor: NonNegative
    """Times the market price."""
    margin: float
    """Added to the market price, or with `factor` to their product."""


def _bound_form(value: Any) -> str | None:
    keys = keys_of(value)
    tied = keys & {"factor", "margin"} and keys.isdisjoint(["file", "daily"])
    if tied or (keys and keys.isdisjoint([*SeriesFile.model_fields, *DailySeries.model_fields])):
        if len(keys) > 1:
            return "<both>"
        return "<margin>" if str(*keys).startswith("m") else "<factor>"
    return series_form(value)


_Number = Annotated[float, Tag("<number>")]
_Relative = (
    Annotated[Factor, Tag("<factor>")]
    | Annotated[Margin, Tag("<margin>")]
    | Annotated[FactorAndMargin, Tag("<both>")]
)
Level = Annotated[
    _Number | _Relative, one_of(_bound_form, "a number, { factor = ... }, { margin = ... } or both")
]
Bound = Annotated[
    _Number
    | _Relative
    | Annotated[list[float], Field(min_length=1), Tag("<list>")]
    | Annotated[DailySeries, Tag("<daily>")]
    | Annotated[SeriesFile, Tag("<file>")],
    one_of(_bound_form, "a series, { factor = ... }, { margin = ... } or both"),
]


class TariffSettings(Section):
    floor: Bound
    """The lowest price per slot: a series, or `factor` × the market price + `margin`."""
    cap: Bound
    """The highest price in each slot, in the same forms."""
    mean: Level
    """The tariff's average over time: a number, or `factor` × the market's + `margin`."""
    bill_cap: float | None = Field(default=None, ge=0)
    """The most that all customers together may pay."""


def price_levels(price: Floats) -> Ints:
    """Each slot's place among the distinct prices, from 0 for the cheapest. Ties share a level."""
    order = np.argsort(price)
    rises = np.diff(price[order]) > TIE * np.abs(price).max()
    levels = np.zeros(len(price), dtype=np.int64)
    levels[order[1:]] = rises.cumsum()
    return levels


@dataclass(frozen=True)
class TariffRules:
    """floor ≤ price ≤ cap in every slot, and the price's mean over time is `mean`."""

    floor: Floats
    cap: Floats
    mean: float
    bill_cap: float = np.inf

    @classmethod
    def of(
        cls, settings: TariffSettings, market_price: Floats, inputs: Inputs, key: str = "tariff"
    ) -> Self:
        floor, cap, mean = resolve_bounds(key, settings, market_price, inputs)
        scaled = any(hasattr(bound, "factor") for bound in (settings.floor, settings.cap))
        turned = (market_price < 0) & (scaled and _slope(settings.cap) > _slope(settings.floor))
        rules = cls.checked(key, floor, cap, mean, inputs.horizon, turned)
        bill_cap = np.inf if settings.bill_cap is None else settings.bill_cap
        return replace(rules.reachable(), bill_cap=bill_cap)

    @classmethod
    def checked(
        cls,
        key: str,
        floor: Floats,
        cap: Floats,
        mean: float,
        horizon: Horizon,
        turned: Bools | None = None,
    ) -> Self:
        """Refuses rules that no price keeps. `turned` marks factors on a negative price."""
        # A bound such as 1e9, which stands for none, must not widen the slack of the others.
        if (crossed := floor > cap + TIE * np.minimum(np.abs(floor), np.abs(cap)).max()).any():
            slot = int(crossed.argmax())
            cause = (
                f"it is above {key}.cap at {horizon.describe(crossed)}, "
                f"first with {floor[slot]:.6g} against {cap[slot]:.6g}"
            )
            remedy = "Lower the floor or raise the cap."
            if turned is not None and turned[slot]:
                cause += ", because a factor turns round on a negative market price"
                remedy = (
                    "Use margins, as in floor = { margin = 0.02 } and cap = { margin = 0.2 }. "
                    "Beside margins, give both the same factor."
                )
            raise InfeasibleError(f"{key}.floor", cause, remedy)
        lowest, highest = float(floor.mean()), float(cap.mean())
        if not lowest - TIE * np.abs(floor).mean() <= mean <= highest + TIE * np.abs(cap).mean():
            raise InfeasibleError(
                f"{key}.mean",
                f"{mean:.6g} is outside what floor and cap allow, {lowest:.6g} to {highest:.6g}",
                "Choose a mean in that range, or widen the floor and the cap.",
            )
        return cls(np.minimum(floor, cap), cap, min(max(mean, lowest), highest))

    def reachable(self) -> Self:
        """The same tariffs, with no bound beyond what the mean and the other slots leave.

        Solvers and checks take their scale from the bounds, which a cap of 1e9 would ruin.
        """
        slots = len(self.floor)
        cap = np.minimum(self.cap, self.floor + slots * (self.mean - self.floor.mean()))
        cap = np.maximum(cap, self.floor)
        floor = np.maximum(self.floor, cap - slots * (cap.mean() - self.mean))
        return replace(self, floor=np.minimum(floor, cap), cap=cap)

    def nearest(self, price: Floats) -> Floats:
        """The Euclidean projection: clip(price + shift), with the shift that restores the mean."""
        shifts = np.concatenate([self.floor - price, self.cap - price])
        order = np.argsort(shifts, kind="stable")
        # Between two of these shifts, the total rises by one for each slot within its bounds.
        shifts, free = shifts[order], np.where(order < len(price), 1, -1).cumsum()
        rises = np.append(0, free[:-1] * np.diff(shifts)).cumsum() / len(price)
        shift = np.interp(self.mean - self.floor.mean(), rises, shifts)
        return np.clip(price + shift, self.floor, self.cap)

    def flattest(self) -> Floats:
        return self.nearest(np.full(len(self.floor), self.mean))

    def most_earning(self, load_kw: Floats) -> Floats:
        """The tariff that earns most from a load that stays put: the cap goes to its peaks."""
        order = np.argsort(-load_kw, kind="stable")
        room = (self.cap - self.floor)[order]
        budget = (self.mean - self.floor.mean()) * len(room)
        price = self.floor.copy()
        price[order] += np.clip(budget - (room.cumsum() - room), 0, room)
        return price


def resolve_bounds(
    key: str, settings: Any, reference: Floats, inputs: Inputs
) -> tuple[Floats, Floats, float]:
    """A section's floor, cap and mean. Where it leaves the mean out, the cap's stands for it."""
    mean = settings.cap if settings.mean is None else settings.mean
    floor, cap, means = (
        resolve_bound(f"{key}.{name}", bound, reference, inputs)
        for name, bound in (("floor", settings.floor), ("cap", settings.cap), ("mean", mean))
    )
    return floor, cap, float(means.mean())


def resolve_bound(key: str, bound: Bound, market_price: Floats, inputs: Inputs) -> Floats:
    if isinstance(bound, Factor):
        return bound.factor * market_price
    if isinstance(bound, Margin):
        return market_price + bound.margin
    if isinstance(bound, FactorAndMargin):
        return bound.factor * market_price + bound.margin
    return inputs.series(key, bound, "price")


def _slope(bound: Bound) -> float:
    """How far a bound moves with the market price."""
    return (
        bound.factor if isinstance(bound, Factor | FactorAndMargin) else isinstance(bound, Margin)
    )

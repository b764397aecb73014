"""Demand-response events, and the meter at which a building's energy and response are settled."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.horizon import MINUTES_PER_DAY, Day, Horizon, Span, span_minutes
from gridgames.environment.inputs import Inputs
from gridgames.environment.settings import NonNegative, Section
from gridgames.environment.sources import Series


class EventSettings(Section):
    hours: Span
    """A clock span such as `"12:00-14:00"`, which excludes its end."""
    kind: Literal["peak-shaving", "valley-filling"] = "peak-shaving"
    """Whether the building is paid for falling below its baseline, or for rising above it."""
    price: Series
    """Paid per kWh of response. A move the other way is deducted at the same price. Like any
    series, a list covers the whole horizon, not just the event."""
    cap_kw: NonNegative | None = None
    """The contracted response: more earns nothing. Default: no cap."""
    day: Day | None = None
    """The date on which it starts. Default: every day of the horizon."""


@dataclass(frozen=True)
class Events:
    """All events, slot by slot. Outside them every field is 0."""

    direction: Floats
    """1 to shave, −1 to fill."""
    share: Floats
    """How much of the slot lies within its event."""
    price: Floats
    cap_kw: Floats

    @classmethod
    def of(cls, key: str, events: Sequence[EventSettings], inputs: Inputs) -> "Events":
        horizon = inputs.horizon
        direction, shares, price, cap_kw = np.zeros((4, horizon.slots))
        for index, event in enumerate(events):
            share = _share_of_slots(f"{key}.{index}", event, horizon)
            inside = share > 0
            if (twice := inside & (shares > 0)).any():
                raise InputError(
                    f"{key}.{index}.hours",
                    f"an earlier event already pays for {horizon.describe(twice)}",
                    "Let no two events share a slot.",
                )
            if isinstance(event.price, list) and 1 < len(event.price) < 24:
                inputs.warn(
                    f"{key}.{index}.price: its {len(event.price)} values are spread over the whole "
                    f"horizon, not over {event.hours}. For a price per hour, give each its event."
                )
            rate = inputs.series(f"{key}.{index}.price", event.price, "price", minimum=0)
            direction[inside] = 1 if event.kind == "peak-shaving" else -1
            shares[inside], price[inside] = share[inside], rate[inside]
            cap_kw[inside] = np.inf if event.cap_kw is None else event.cap_kw
        return cls(direction, shares, price, cap_kw)


@dataclass(frozen=True)
class Meter:
    """Money is per hour. A load may have several rows, each with a column per slot."""

    purchase_price: Floats
    feed_in_price: Floats
    """At most the purchase price, which keeps the cost of load convex."""
    events: Events
    baseline_kw: Floats

    def response_kw(self, load_kw: Floats) -> Floats:
        """Against the whole building's baseline, so one source's rebound offsets another's cut."""
        return self.events.direction * (self.baseline_kw - load_kw)

    def payable_kw(self, load_kw: Floats) -> Floats:
        return np.minimum(self.response_kw(load_kw), self.events.cap_kw)

    @property
    def reward(self) -> Floats:
        """Per hour, for each payable kW."""
        return self.events.price * self.events.share

    def energy_cost(self, load_kw: Floats) -> Floats:
        return np.where(load_kw > 0, self.purchase_price, self.feed_in_price) * load_kw

    def net_cost(self, load_kw: Floats) -> Floats:
        return self.energy_cost(load_kw) - self.reward * self.payable_kw(load_kw)

    def pieces(self) -> tuple[Floats, Floats]:
        """The net cost's three linear pieces, from low load to high: 4 edges in kW, 3 slopes."""
        events = self.events
        capped_at = self.baseline_kw - events.direction * np.nan_to_num(events.cap_kw, posinf=0)
        low, high = np.minimum(capped_at, 0), np.maximum(capped_at, 0)
        inside = np.array([low - 1, (low + high) / 2, high + 1])
        paid = self.response_kw(inside) < events.cap_kw
        slopes = np.where(inside > 0, self.purchase_price, self.feed_in_price)
        endless = np.full(len(low), np.inf)
        edges_kw = np.array([-endless, low, high, endless])
        return edges_kw, slopes + events.direction * self.reward * paid


def _share_of_slots(key: str, event: EventSettings, horizon: Horizon) -> Floats:
    share = horizon.share_within([event.hours])
    if horizon.day is None:
        if event.day is not None:
            cause = f"the event is on {event.day}, but the horizon has no date"
            raise InputError(f"{key}.day", cause, "Set time.day, or remove this key.")
        return share
    # Minutes on the wall clock, counted from the midnight before the horizon starts.
    start, length = span_minutes(event.hours)
    opens, closes = horizon.starts_at_minutes, horizon.starts_at_minutes
    if event.day is None:
        start += MINUTES_PER_DAY * (start < opens)
        closes += MINUTES_PER_DAY
    else:
        start += MINUTES_PER_DAY * (event.day - horizon.day).days
        closes += MINUTES_PER_DAY * horizon.days
        dates = [dt.date.fromisoformat(label[:10]) for label in horizon.labels]
        days = np.array([(date - horizon.day).days for date in dates])
        begins = MINUTES_PER_DAY * days + np.rint(60 * horizon.clock_h)
        share = share * ((begins + horizon.slot_minutes > start) & (begins < start + length))
    if start < opens or start + length > closes or not share.any():
        when = event.hours if event.day is None else f"{event.hours} on {event.day}"
        raise InputError(
            f"{key}.{'hours' if event.day is None else 'day'}",
            f"{when} is not within the horizon, the {horizon.hours:g} hours "
            f"from {horizon.labels[0]}",
            "Move the event, or change time.day, time.starts_at or time.days.",
        )
    return share

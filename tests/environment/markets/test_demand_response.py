import datetime as dt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.environment.errors import InputError
from gridgames.environment.horizon import Horizon
from gridgames.environment.inputs import Inputs
from gridgames.environment.markets.demand_response import Events, EventSettings, Meter

JULY = dt.date(2024, 7, 15)


def events_of(*events, **horizon):
    settings = [EventSettings(**{"price": 2} | event) for event in events]
    return Events.of("event", settings, Inputs(Horizon(**horizon)))


def test_an_event_pays_for_the_part_of_a_slot_that_it_covers():
    events = events_of({"hours": "12:30-14:00"}, {"hours": "23:00-01:00", "kind": "valley-filling"})
    expected = np.zeros(24)
    expected[[12, 13, 23, 0]] = 0.5, 1, -1, -1
    assert events.direction * events.share == pytest.approx(expected)


def test_a_dated_event_falls_on_its_day_alone():
    events = events_of({"hours": "23:00-01:00", "day": "2024-07-16"}, day=JULY, days=3)
    assert np.flatnonzero(events.share).tolist() == [47, 48]


@pytest.mark.parametrize(
    ("event", "horizon", "key"),
    [
        ({"hours": "12:00-13:00", "day": "2024-07-16"}, {"day": JULY}, "event.0.day"),
        ({"hours": "12:00-13:00", "day": "2024-07-14"}, {"day": JULY}, "event.0.day"),
        ({"hours": "12:00-13:00", "day": "2024-07-15"}, {}, "event.0.day"),
        ({"hours": "23:00-01:00"}, {"day": JULY}, "event.0.hours"),
        ({"hours": "11:00-13:00"}, {"day": JULY, "starts_at_minutes": 720}, "event.0.hours"),
        ({"hours": "12:00-13:00", "price": -1}, {}, "event.0.price"),
    ],
)
def test_an_event_outside_the_horizon_names_its_key(event, horizon, key):
    with pytest.raises(InputError) as refusal:
        events_of(event, **horizon)
    assert refusal.value.where == key


def test_two_events_cannot_pay_for_one_slot():
    with pytest.raises(InputError, match=r"event\.1\.hours.*13:00-14:00"):
        events_of({"hours": "12:00-14:00"}, {"hours": "13:00-15:00"})


def test_a_short_list_of_prices_is_not_silently_taken_for_the_events_hours():
    inputs = Inputs(Horizon())
    Events.of("event", [EventSettings(hours="12:00-15:00", price=[1, 2, 3])], inputs)
    assert "event.0.price: its 3 values are spread over the whole horizon" in inputs.warnings[0]


def meter_of(kind, cap_kw, baseline_kw):
    events = events_of({"hours": "00:00-24:00", "kind": kind, "cap_kw": cap_kw}, slot_minutes=1440)
    return Meter(np.array([0.8]), np.array([0.1]), events, np.array([float(baseline_kw)]))


def test_response_is_paid_up_to_the_cap_and_deducted_when_it_goes_the_wrong_way():
    load_kw = np.array([[110], [95], [50], [-10]])
    expected = [0.8 * 110 + 2 * 10, 0.8 * 95 - 2 * 5, 0.8 * 50 - 2 * 20, -0.1 * 10 - 2 * 20]
    assert meter_of("peak-shaving", 20, 100).net_cost(load_kw)[:, 0] == pytest.approx(expected)


@given(
    st.sampled_from(["peak-shaving", "valley-filling"]),
    st.none() | st.integers(0, 80),
    st.integers(-50, 50),
)
def test_the_linear_pieces_are_the_net_cost_and_it_is_convex(kind, cap_kw, baseline_kw):
    meter, load_kw = meter_of(kind, cap_kw, baseline_kw), np.arange(-200.0, 200)
    edges_kw, slopes = meter.pieces()
    rises = np.diff(meter.net_cost(load_kw[:, None])[:, 0])
    piece = np.searchsorted(edges_kw[1:3, 0], load_kw[:-1] + 0.5)
    assert rises == pytest.approx(slopes[piece, 0])
    assert np.diff(rises).min() > -1e-9

import datetime as dt

import numpy as np
import pytest

from gridgames.environment import Horizon, InputError
from gridgames.environment.inputs import Inputs


@pytest.mark.parametrize(
    ("day", "hours"), [("2020-03-28", 23), ("2020-06-01", 24), ("2020-10-24", 25)]
)
def test_a_horizon_runs_to_the_same_clock_time_next_day(day, hours):
    horizon = Horizon(30, 12 * 60, day=dt.date.fromisoformat(day), zone="Europe/Oslo")
    assert (horizon.hours, horizon.slots) == (hours, 2 * hours)
    assert len(set(horizon.labels)) == 2 * hours
    assert (horizon.clock_h[0], horizon.clock_h[-1]) == (12, 11.5)


def test_a_span_may_wrap_and_excludes_its_end():
    share = Horizon().share_within(["22:30-02:00"])
    assert share[[21, 22, 23, 0, 1, 2]].tolist() == [0, 0.5, 1, 1, 1, 0]
    assert share.sum() == 3.5


def test_slots_are_described_as_clock_spans():
    assert Horizon().describe(np.isin(range(24), [1, 2, 23])) == "01:00-03:00, 23:00-24:00"


def test_a_list_covers_the_horizon_evenly():
    inputs = Inputs(Horizon(slot_minutes=360))
    assert inputs.series("key", [1.0, 2.0], "price").tolist() == [1, 1, 2, 2]
    assert inputs.series("key", list(range(8)), "price").tolist() == [0.5, 2.5, 4.5, 6.5]
    with pytest.raises(InputError, match="key: 3 values do not cover 4 slots"):
        inputs.series("key", [1.0, 2.0, 3.0], "price")

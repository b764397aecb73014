from itertools import combinations
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.experiments.figures.placement import place
from gridgames.experiments.figures.roster import Roster
from gridgames.experiments.figures.traffic import first_merged_round, flows_in, gist
from gridgames.mechanisms.core import message_log
from support.relay import play_relay


def roster_of(result):
    return Roster(result.network, result)


@given(
    evs=st.sampled_from([1, 3, 13, 40]),
    depots=st.sampled_from([1, 2, 14]),
    repeats=st.integers(1, 2),
    logged=st.sampled_from([0, 11, 20_000]),
    minutes=st.sampled_from([30, 60]),
)
def test_groups_lose_no_agent_and_no_power(evs, depots, repeats, logged, minutes):
    names = [f"depot {number}" for number in range(depots)]
    with patch.object(message_log, "MOST_MESSAGES", logged):
        result = play_relay(evs=evs, depots=names, repeats=repeats, time={"slot_minutes": minutes})
    roster = roster_of(result)
    assert sum(node.agents for node in roster.nodes) == 1 + depots + depots * evs
    assert len(roster.nodes) <= 25
    for number, flows in zip([1, 3], flows_in(result, roster, [1, 3]), strict=True):
        for topic in ("schedule", "load"):
            total_kw = sum(flow.values for flow in flows if flow.topic == topic)
            assert total_kw == pytest.approx(depots * number * evs * (evs + 1) / 2)
        for flow in flows:
            assert flow.type != "price" or flow.values == pytest.approx(number / 10)
        assert sum(flow.messages for flow in flows) == repeats * depots * (2 + 2 * evs)


def test_a_flow_in_words_is_its_energy_or_its_mean_price():
    result = play_relay(evs=1, currency="NOK", time={"slot_minutes": 15})
    flows = next(flows_in(result, roster_of(result), [2]))
    assert {gist(result, flow) for flow in flows} == {"mean 0.2 NOK/kWh", "48 kWh"}


def test_the_agents_with_most_at_stake_are_named():
    roster = roster_of(play_relay(evs=40))
    assert {"north EV 40", "north EV 38", "other EVs"} <= {node.name for node in roster.nodes}


def test_a_full_log_is_noticed(monkeypatch):
    assert first_merged_round(play_relay(rounds=6)) is None
    monkeypatch.setattr(message_log, "MOST_MESSAGES", 0)
    monkeypatch.setattr(message_log, "MOST_TOTALS", 8)
    assert first_merged_round(play_relay(rounds=6)) == 3


@pytest.mark.parametrize("mesh", [False, True])
def test_no_two_nodes_crowd_each_other(mesh):
    placement = place(roster_of(play_relay(depots=["a", "b", "c"], mesh=mesh)))
    assert placement.columns == (0 if mesh else 3)
    for (x0, y0), (x1, y1) in combinations(placement.points.values(), 2):
        assert abs(x0 - x1) > 0.25 or abs(y0 - y1) * placement.rows > 0.99

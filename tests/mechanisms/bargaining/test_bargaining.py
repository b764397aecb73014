from itertools import combinations, permutations

import numpy as np
import pytest

from gridgames.environment import InputError
from support.casts import cast_of, least_total_cost, play, random_cast


def test_the_street(street):
    result = play(street, "bargaining")
    table = result.tables["participants"]
    assert result.status == "equilibrium"
    alone, shapley = (
        [-11.6010, 124.6144, 52.4274, 27.4800, 37.6680],
        [-40.1223, 111.6295, 43.5986, 26.8331, 28.1775],
    )
    assert table["cost_alone"].tolist() == pytest.approx(alone, abs=1e-4)
    assert table["cost"].tolist() == pytest.approx(shapley, abs=1e-4)
    assert result.metrics["core_excess"] == pytest.approx(0.6469, abs=1e-4)


@pytest.mark.parametrize("seed", [2, 5])
def test_the_three_splits_against_every_coalition_solved_apart(seed):
    table = random_cast(seed, size=3, peak_charge_per_kw=0.2)
    parts = [part for size in (1, 2, 3) for part in combinations(range(3), size)]
    cost = {(): 0} | {part: least_total_cost(table, part) for part in parts}
    shapley = np.zeros(3)
    for order in permutations(range(3)):
        shapley[list(order)] += np.diff([cost[tuple(sorted(order[:n]))] for n in range(4)]) / 6
    alone = np.array([cost[member,] for member in range(3)])
    expected = {"shapley": shapley, "nash": alone - (alone.sum() - cost[0, 1, 2]) / 3}
    for split in ("shapley", "nash", "prices"):
        result = play(table, "bargaining", {"mechanism.split": split})
        paid = result.tables["participants"]["cost"].to_numpy()
        excess = max(0, *(paid[list(part)].sum() - cost[part] for part in parts[:-1]))
        assert result.metrics["core_excess"] == pytest.approx(excess, abs=1e-5)
        assert paid.sum() == pytest.approx(cost[0, 1, 2], abs=1e-3)
        assert paid == pytest.approx(expected.get(split, paid), abs=1e-3)
    assert excess < 1e-3


def test_beyond_ten_members_the_shares_are_sampled_within_their_error():
    # One producer has 1 kW for eleven like buyers: it saves 0.1 a kWh unless it joins first.
    members = [{"kind": "renewable", "kw": 1}, *[{"kind": "load", "kw": 1}] * 11]
    table = cast_of(*members, slots=1, export="any", sell_factor=0.5, name="bargaining")
    result = play(table, changes={"mechanism.orders": 60})
    rows, error = result.tables["participants"], result.metrics["shapley_error"]
    exact = 2.4 * np.array([11 / 12, *[1 / 12 / 11] * 11])
    assert 0 < error < 0.2
    assert np.abs(rows["gain"] - exact).max() <= 4 * error
    assert rows["gain"].sum() == pytest.approx(2.4)
    assert "60 orders" in result.headline["Sampling error"]
    assert "tried" in result.headline["Would a group leave"]


def test_the_limit_does_not_bind_it():
    ev = {"kind": "ev", "energy_kwh": 60, "power_kw": 10, "plugged": ["00:00-24:00"]}
    result = play(cast_of(ev, price=[0.1, 0.2, 0.3, 0.4], limit_kw=4), "bargaining")
    assert (result.metrics["total_cost"], result.metrics["overload_kw"]) == pytest.approx((6, 6))


def test_shapley_values_for_a_very_large_cast_are_refused_with_a_way_out():
    table = cast_of(*[{"kind": "load", "kw": 1}] * 81, name="bargaining")
    with pytest.raises(InputError, match=r"81 members.*prices"):
        play(table)
    assert play(table, changes={"mechanism.split": "prices"}).status == "equilibrium"

"""Profits from an independent MILP of both papers' game."""

import pytest

from gridgames.experiments import load_scenario, run


def counts(*numbers):
    return {f"fleet.group.{index}.count": number for index, number in enumerate(numbers)}


AS_PRINTED = {"storage.power_kw": 1500, "fleet.group.2.plugged": ["08:00-20:00"]}


@pytest.mark.parametrize(
    ("changes", "profit"),
    [
        ({}, 3554.4551),
        ({"time.slot_minutes": 30}, 3554.4551),
        (counts(80, 0, 0), 3567.1111),
        (counts(0, 0, 80), 3626.4391),
        (counts(20, 10, 50), 3556.6471),
        (counts(20, 30, 30), 3540.5719),
        ({"storage.capacity_kwh": 6000}, 2771.6107),
        ({"storage.capacity_kwh": 10000}, 3980.4996),
        ({"storage.capacity_kwh": 12000}, 4047.3173),
        ({"storage.capacity_kwh": 20000}, 4047.3173),
        ({"tariff.floor.factor": 0.6}, 3564.5431),
        ({"tariff.floor.factor": 0.7}, 3564.5038),
        ({"tariff.floor.factor": 0.9}, 3452.4679),
        (AS_PRINTED, 3913.4953),
    ],
)
def test_xiong2022(changes, profit):
    result = run(load_scenario("xiong2022", changes))
    assert result.metrics["operator_profit"] == pytest.approx(profit, abs=1e-4)
    assert result.metrics["profit_bound"] == pytest.approx(profit, abs=1e-3)
    assert (result.status, result.certificate.scope) == ("equilibrium", "global")


def test_xiong2022_takes_two_rounds_of_messages_and_bills_what_the_paper_does():
    result = run(load_scenario("xiong2022"))
    assert result.metrics["ev_bill"] == pytest.approx(660.664, abs=1e-3)
    assert result.metrics["ev_energy_kwh"] == pytest.approx(80 * 20.4)
    assert result.metrics["evs"] == 80
    said = result.messages.groupby(["round", "type", "topic"]).size().to_dict()
    assert said == {
        (1, "quantity", "need"): 3,
        (2, "price", "tariff"): 3,
        (2, "quantity", "schedule"): 3,
    }


@pytest.mark.parametrize(
    ("caution", "profit"),
    [(0.5, 5650.6166), (0, 5858.6876), (0.2, 5774.8035), (0.3, 5734.1226), (1, 5416.1757)],
)
def test_caution_costs_liu2023_profit_and_leaves_the_bill(caution, profit):
    metrics = run(load_scenario("liu2023", {"wind.caution": caution})).metrics
    assert metrics["operator_profit"] == pytest.approx(profit, abs=1e-4)
    assert metrics["ev_bill"] == pytest.approx(7154.3014, abs=1e-4)


@pytest.mark.parametrize(
    ("changes", "profit"),
    [
        ({"market.export": "any"}, 10667.5376),
        (counts(50, 100, 350), 6230.4116),
        (counts(150, 150, 200), 6481.0055),
        (counts(0, 500, 0), 3255.6310),
        (counts(0, 0, 500), 5460.6312),
    ],
)
def test_liu2023(changes, profit):
    result = run(load_scenario("liu2023", changes))
    assert result.metrics["operator_profit"] == pytest.approx(profit, abs=1e-4)
    assert result.status == "equilibrium"


@pytest.mark.parametrize(
    ("changes", "profit"), [({}, 18.8372), ({"market.peak_charge_per_kw": 0}, 24.0341)]
)
def test_a_real_night_in_trondheim(shared, changes, profit):
    patient = {"mechanism.time_limit_s": 600}
    result = run(load_scenario(shared / "scenarios/trondheim.toml", patient | changes))
    assert result.metrics["operator_profit"] == pytest.approx(profit, abs=1e-4)
    assert result.metrics["ev_energy_kwh"] == pytest.approx(566.8067, abs=1e-4)
    assert (result.metrics["evs"], result.status) == (60, "equilibrium")

import numpy as np
import pytest

from gridgames.agents import BookingDesk
from gridgames.experiments import load_scenario, run
from support.subclasses import altered

ONE_EV = {
    "mechanism": {"name": "virtual-price", "tolerance": 1e-4},
    "time": {"slot_minutes": 720},
    "load": {"regular_kw": [10, 20], "tariff": [1, 2]},
    "wind": {"forecast_kw": 0},
    "pv": {"forecast_kw": 0},
    "fleet": {"group": [{"count": 1, "energy_kwh": 48, "power_kw": 4, "plugged": ["0:00-24:00"]}]},
}
"""It books 4 kW in all, over two slots."""


def played(rule):
    return run(
        load_scenario(ONE_EV), agents=altered(BookingDesk, change=lambda _, __, kw: rule(kw))
    )


@pytest.mark.parametrize(("slope", "booked_kw"), [(0, [4, 0]), (0.5, [2.5, 1.5])])
def test_an_ev_levels_its_marginal_cost_under_the_desks_own_slope(slope, booked_kw):
    result = played(lambda kw: np.array([1, 2]) + slope * kw)
    assert result.series["ev_kw"].tolist() == pytest.approx(booked_kw)
    assert (result.status, result.certificate.scope) == ("equilibrium", "local")


def test_under_a_curved_rule_the_regret_is_that_of_a_grid_search():
    def rule(kw):
        return np.array([1, 3]) + kw**3 / 8

    result, first_kw = played(rule), np.linspace(0, 4, 4001)
    trials_kw = np.column_stack([first_kw, 4 - first_kw])
    costs = [
        12 * (rule(kw) * kw).sum(axis=-1) for kw in (result.series["ev_kw"].to_numpy(), trials_kw)
    ]
    assert result.certificate.regrets[0].regret == pytest.approx(
        costs[0] - costs[1].min(), abs=1e-3
    )
    assert result.certificate.regrets[0].regret > 0.1

import numpy as np
import pytest

from gridgames.agents import EV, party
from gridgames.experiments import load_scenario
from gridgames.mechanisms import GameModel

PRICE = np.array([0.3, 0.3, 0.6, 0.1])
ONE_EV = {
    "mechanism": {"name": "retail-pricing"},
    "time": {"slot_minutes": 360},
    "market": {"price": 0.1},
    "tariff": {"floor": 0, "cap": 1, "mean": 0.325},
    "fleet": {"group": [{"count": 1, "energy_kwh": 18, "power_kw": 2, "plugged": ["0:00-18:00"]}]},
}


@pytest.mark.parametrize(
    ("suggested_kw", "answer_kw"),
    [
        pytest.param([1, 2, 0, 0], [1, 2, 0, 0], id="as cheap"),
        pytest.param([1, 1, 1, 0], [2, 1, 0, 0], id="dearer"),
        pytest.param([1, 1, 0, 1], [2, 1, 0, 0], id="while away"),
        pytest.param([3, 0, 0, 0], [2, 1, 0, 0], id="beyond its power"),
        pytest.param([1, 1, 0, 0], [2, 1, 0, 0], id="too little energy"),
    ],
)
@pytest.mark.parametrize("alone", [False, True])
def test_an_ev_takes_only_a_suggestion_that_is_as_good_as_its_own_choice(
    suggested_kw, answer_kw, alone
):
    model = GameModel(load_scenario(ONE_EV))
    model.step()
    operator, [(crowd, _)] = model.mechanism.operator, model.mechanism.crowds
    operator.strategy = PRICE
    operator.announce(np.array([suggested_kw], dtype=float))
    [ev] = model.agents_by_type[EV]
    (ev if alone else crowd).step()
    assert operator.answered_kw().tolist() == ev.schedule_kw.tolist() == answer_kw
    assert ev.best_response(PRICE).tolist() == [2, 1, 0, 0]
    assert ev.payoff(PRICE) == pytest.approx(-18 * 0.3)


def test_beyond_a_stated_size_one_agent_holds_a_block_of_evs(monkeypatch):
    monkeypatch.setattr(party, "MOST_MEMBER_AGENTS", 4)
    counts = {"fleet.sample.0.count": 10, "fleet.sample.1.count": 2}
    evs = GameModel(load_scenario("city", counts)).agents_by_type[EV]
    assert [ev.name for ev in evs] == [
        "overnight 1 to overnight 4",
        "overnight 5 to overnight 8",
        "overnight 9 to overnight 10",
        "workplace 1",
        "workplace 2",
    ]

"""Delay, loss and sleep."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames import mechanisms as gg
from gridgames.environment import InputError
from gridgames.experiments import load_run, load_scenario, run, save_run, verify
from support.browser import visit
from support.rules import chase, cournot_outputs_kw, linear, oligopoly

SUBSTITUTES = [[0, -0.8], [-0.8, 0]]


def played(scenario, rounds):
    model = gg.GameModel(scenario)
    path = [model.mechanism.strategies()["moves"].ravel()]
    for _ in range(rounds):
        model.play_unrecorded()
        path.append(model.estimate()[0]["moves"].ravel())
    return model, np.array(path)


@given(st.integers(0, 4), st.sampled_from([0.3, 1.0]))
def test_a_delay_makes_each_answer_the_strategies_of_so_many_rounds_before(delay, damping):
    _, path = played(linear(SUBSTITUTES, delay=delay, damping=damping), 12)
    for number in range(1, 13):
        answer = 1 + np.dot(SUBSTITUTES, path[max(number - 1 - delay, 0)] - 1)
        assert path[number] == pytest.approx((1 - damping) * path[number - 1] + damping * answer)


def test_a_lost_message_never_arrives_and_all_others_do():
    model, _ = played(linear(chase(3), loss=0.3), 1000)
    log = model.post.log.table().query("round > 0 and receiver == 'player 0'")
    assert (log["fate"] == "lost").mean() == pytest.approx(0.3, abs=0.05)
    received = [message.round for _, message in model.mechanism.players[0].received]
    assert received[1:] == log.query("fate == 'delivered'")["round"].tolist()


def test_a_sleeper_neither_moves_nor_hears():
    model, path = played(linear(chase(1.01), asleep=0.25, damping=0.01), 1000)
    slept = np.flatnonzero(np.diff(path[:, 0]) == 0) + 1
    assert len(slept) == pytest.approx(250, abs=45)
    heard = model.mechanism.players[0].received
    assert not {number for number, _ in heard} & set(slept)
    assert any(message.round < number for number, message in heard)


def test_news_that_is_told_once_is_repeated_until_it_arrives():
    model, _ = played(linear(SUBSTITUTES, loss=0.99, start=1), 0)
    speaker, listener = model.mechanism.players
    model.post.open_round()
    for price in (1, 2):
        speaker.send_price(listener.name, "news", price)
    assert listener.latest("news") == 1
    for _ in range(1500):
        model.post.open_round()
    assert [it.values for _, it in listener.received if it.topic == "news"] == [1, 2]


@pytest.mark.parametrize("keys", [{"delay": 1}, {"loss": 0.3}, {"asleep": 0.3}])
def test_a_plug_in_reaches_the_same_equilibrium_later(cournot, keys):
    scenario = oligopoly(cournot, 3, damping=0.3, **keys)
    result, again = run(scenario), run(scenario)
    assert result.strategies["output_kw"] == pytest.approx(cournot_outputs_kw(scenario), rel=0.01)
    assert result.convergence.equals(again.convergence)
    assert not result.convergence.equals(run(oligopoly(cournot, 3, damping=0.3)).convergence)


def test_sleep_breaks_a_cycle_and_delay_makes_one(cournot):
    assert run(oligopoly(cournot, 3, rule="simultaneous", asleep=0.4)).status == "equilibrium"
    assert run(oligopoly(cournot, 3, damping=0.7, delay=2)).status == "not-converged"


def test_waiting_for_a_message_is_no_stall():
    assert run(linear([[0, 0.1], [0.1, 0]], rule="simultaneous", delay=8)).status == "equilibrium"
    assert run(linear(SUBSTITUTES, loss=0.8, asleep=0.5, max_rounds=2000)).status == "equilibrium"


def test_agents_who_hear_nothing_are_judged_by_the_true_state():
    """Each has long been at its best response to the opening, and believes that it is done."""
    result = run(linear(SUBSTITUTES, rule="simultaneous", loss=1.0, max_rounds=20))
    moves = 1 + np.dot(SUBSTITUTES, [0.5 / 2, 0.5 / 3])
    regrets = (1 + np.dot(SUBSTITUTES, moves - 1) - moves) ** 2
    assert result.status == "not-converged"
    assert result.certificate.max_regret == pytest.approx(regrets.max())


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("xiong2022", {"mechanism.solver": "best-response"}),
        ("lin2023-day-ahead", {"fleet.travel.count": 10}),
        ("lin2023-cycling", {"fleet.travel.count": 10, "mechanism.max_rounds": 4}),
        ("huang2024", {"time.slot_minutes": 60}),
        ("yu2020-cycling", {}),
        ("energy-community", {}),
        ("energy-community", {"mechanism.name": "load-price", "mechanism.rule": "in-turn"}),
        ("competing-chargers", {"mechanism.max_rounds": 3}),
    ],
)
def test_every_game_plays_them_and_verify_repeats_its_certificate(name, keys, tmp_path):
    faults = {"mechanism.delay": 1, "mechanism.loss": 0.3, "mechanism.asleep": 0.2}
    result = run(load_scenario(name, {"mechanism.max_rounds": 12, **faults, **keys}))
    assert {"lost", "late"} <= set(result.messages["fate"])
    folder = save_run(result, tmp_path / "run", report=False)
    assert load_run(folder).messages["fate"].tolist() == result.messages["fate"].tolist()
    assert len(verify(folder).problems) == len(result.certificate.failed_checks)


def test_the_plant_serves_what_is_really_drawn():
    keys = {"mechanism.solver": "best-response", "mechanism.delay": 2, "mechanism.damping": 1}
    model = gg.GameModel(load_scenario("xiong2022", keys))
    for _ in range(8):
        model.step()
        assert model.certify(model.mechanism.strategies()).failed_checks == []


def test_an_ev_whose_quote_is_lost_answers_its_own_last_one():
    fleet = [
        {"count": 1, "energy_kwh": kwh, "power_kw": 7, "plugged": ["00:00-08:00"]}
        for kwh in (5, 30)
    ]
    keys = {"mechanism.name": "load-price", "mechanism.rule": "in-turn", "fleet.group": fleet}
    model = gg.GameModel(load_scenario("energy-community", keys | {"mechanism.loss": 0.5}))
    for _ in range(8):
        model.step()
    for crowd in model.mechanism.cast.crowds:
        for row in range(len(crowd.members)):
            assert crowd.quote_for(row).members.tolist() == [row]


def test_the_replay_shows_lost_messages(browser, tmp_path):
    result = run(load_scenario("yu2020-cycling", {"mechanism.loss": 0.15}))
    lost = result.messages.query("fate == 'lost'").groupby("round")["count"].sum()
    with visit(browser, (save_run(result, tmp_path / "run") / "report.html").as_uri()) as page:
        page.fill("#slider", str(min({*range(1, lost.index.max())} - {*lost.index}) - 1))
        assert "lost" not in page.inner_text("#round")
        page.fill("#slider", str(lost.idxmax() - 1))
        assert f"{lost.max()} lost" in page.inner_text("#round")
        assert page.locator("#network .lost").count() > 0


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("yu2020-cycling", {"loss": 1.5}, "mechanism.loss: 1.5 is not allowed"),
        ("yu2020-cycling", {"asleep": -0.1}, "mechanism.asleep: -0.1 is not allowed"),
        ("yu2020-cycling", {"delay": 0.5}, "mechanism.delay: 0.5 is not allowed"),
        ("xiong2022", {"loss": 0.1}, "mechanism.loss: .*nothing to iterate.*'best-response'"),
        ("xiong2022", {"patience": 5}, "mechanism.patience: .*nothing to iterate"),
        ("lin2023", {"delay": 1, "case": "day-ahead"}, "mechanism.delay: .*baseline"),
    ],
)
def test_refusals(name, keys, message):
    with pytest.raises(InputError, match=message):
        run(load_scenario(name, {f"mechanism.{key}": value for key, value in keys.items()}))

import pytest

from gridgames.environment.errors import SolverError
from gridgames.experiments import load_scenario, run
from gridgames.experiments.dashboard.form import changes, form_fields, mechanisms_for, under
from gridgames.experiments.dashboard.live import LiveGame
from gridgames.experiments.scenarios.bundled import bundled_names
from gridgames.mechanisms import GameModel

GENERAL = ["clearing-price", "load-price", "posted-price", "bargaining"]


def test_the_form_offers_main_keys_that_have_a_single_value(cournot, monkeypatch):
    keys = ("slope_per_kw", "costs.1", "costs.7", "choke_price", "storage.capacity_kwh")
    monkeypatch.setattr("gridgames_cournot.Cournot.main_keys", keys)
    fields = form_fields(cournot())
    assert [key for key in keys if key in fields] == ["slope_per_kw", "costs.1"]
    assert fields["costs.1"]["value"] == "0.15"
    assert "in-turn" in fields["mechanism.rule"]["values"]


def test_entries_are_read_as_single_values(cournot):
    entered = {"seed": "0", "mechanism.damping": "0.25", "mechanism.tolerance": " "}
    assert changes(cournot(), entered) == {"mechanism.damping": 0.25, "mechanism.tolerance": None}
    assert changes(cournot(), {"seed": "{file = 'x'}"}) == {"seed": "{file = 'x'}"}


def test_a_mistaken_entry_is_shown_and_stops_play(cournot):
    game = LiveGame(cournot(), **{"mechanism.damping": "7"})
    game.step()
    assert not game.running
    assert game.view().mood == "error"
    assert "mechanism.damping" in game.view().status


def test_a_snapshot_is_the_latest_round_and_leaves_play_alone(cournot):
    scenario = cournot({"costs": [0.1] * 5, "mechanism.rule": "simultaneous"})
    model, outputs_kw = GameModel(scenario), []
    while model.running:
        model.step()
        outputs_kw.append(model.snapshot().series["output_kw"].iloc[0])
    # Five monopolists flood the market with (0.6 − 0.1) ÷ 0.002 kW each, and then all withdraw.
    assert outputs_kw[:3] == [1250, 0, 1250]
    assert model.result().summary() == run(scenario).summary()


def test_a_solver_that_gives_up_is_shown(cournot, monkeypatch):
    def give_up(model):
        raise SolverError("The solver gave up.")

    monkeypatch.setattr(GameModel, "step", give_up)
    game = LiveGame(cournot())
    game.step()
    assert (game.running, game.view().status) == (False, "The solver gave up. Then press Reset.")


def test_an_abandoned_game_plays_no_further(cournot):
    game = LiveGame(cournot())
    game.step()
    game.abandon()
    game.step()
    assert (game.round, game.running) == (1, False)


@pytest.mark.parametrize("name", bundled_names())
def test_every_bundled_scenario_can_be_set_up_under_each_mechanism_on_offer(name):
    scenario = load_scenario(name)
    for mechanism in mechanisms_for(scenario):
        played = under(scenario, mechanism)
        assert played.mechanism.name == mechanism
        untouched = {key: field["value"] for key, field in form_fields(played).items()}
        assert LiveGame(played, **untouched).running


def test_a_cast_is_offered_the_general_mechanisms_and_keeps_its_settings():
    cast = load_scenario("energy-community", {"mechanism.max_rounds": 7})
    assert mechanisms_for(cast) == GENERAL
    assert under(cast, "load-price").mechanism.max_rounds == 7
    assert mechanisms_for(load_scenario("xiong2022")) == ["retail-pricing"]


@pytest.mark.parametrize("name", ["xiong2022", "lin2023-day-ahead", "garage"])
def test_a_game_in_play_shows_prices_regret_and_network(name):
    scenario = load_scenario(name)
    game = LiveGame(scenario, **{key: f["value"] for key, f in form_fields(scenario).items()})
    game.step()
    view = game.view()
    assert view.status.startswith("Round 1:")
    prices, regret, network = (title for title, _ in view.pictures)
    assert "price" in prices
    assert (regret, network) == ("Regret and payoff by round", "Who tells whom what, in round 1")


def test_reset_may_pass_a_scenario_object_and_numbers_as_mesa_3_5_does(cournot):
    game = LiveGame(cournot(), scenario=object(), **{"mechanism.max_rounds": 1})
    game.step()
    assert not game.running

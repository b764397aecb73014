"""What holds under every general mechanism."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from gridgames.agents import Operator, Participant, Seller
from gridgames.environment import InfeasibleError, InputError
from gridgames.experiments import converge, load_scenario, save_run, sweep, verify
from gridgames.experiments.dashboard.live import LiveGame
from gridgames.experiments.scenarios.loading import read_toml
from gridgames.mechanisms import GameModel
from support.casts import GENERAL, by_slot, cast_of, play

every_mechanism = pytest.mark.parametrize("name", GENERAL)
MONEY = {"price", "floor", "cap", "mean", "slope_per_kw", "value_per_kwh", "discomfort"}
MONEY |= {"smoothing_per_kwh", "wear_per_kwh", "linear", "quadratic"}
EV = {"kind": "ev", "energy_kwh": 60, "power_kw": 10, "plugged": ["00:00-24:00"]}
BATTERY = {"kind": "battery", "capacity_kwh": 20, "power_kw": 5, "wear_per_kwh": 0.01}
SMALL = cast_of(
    EV,
    [{"kind": "load", "kw": 3}, {"kind": "renewable", "kw": [0, 8, 4, 0]}, BATTERY],
    price=[0.1, 0.2, 0.3, 0.4],
    export="any",
    sell_factor=0.5,
    limit_kw=9,
) | {"fleet": {"group": [{"count": 2, "energy_kwh": 6, "power_kw": 4, "plugged": ["18:00-12:00"]}]}}


def dearer(value, factor, key=""):
    if isinstance(value, dict):
        return {name: dearer(item, factor, name) for name, item in value.items()}
    if isinstance(value, list):
        return [dearer(item, factor, key) for item in value]
    return value * factor if key in MONEY else value


@every_mechanism
@pytest.mark.parametrize("factor", [1e4, 1e-3])
def test_the_street_scales_with_its_prices(street, name, factor):
    table = read_toml(street) | {"time": {"slot_minutes": 60 if name != "posted-price" else 180}}
    usual, scaled = play(table, name), play(dearer(table, factor), name)
    assert scaled.status == "equilibrium"
    metric = "operator_profit" if name == "posted-price" else "total_cost"
    assert scaled.metrics[metric] == pytest.approx(factor * usual.metrics[metric], rel=1e-5)
    if name != "posted-price":
        costs = (each.tables["participants"]["cost"] for each in (scaled, usual))
        np.testing.assert_allclose(next(costs), factor * next(costs), rtol=1e-4)


@every_mechanism
def test_halving_the_slots_changes_nothing_but_what_a_seller_may_earn(street, name):
    if name == "posted-price":
        coarse, fine = (play(SMALL, name, {"time.slot_minutes": it}).metrics for it in (360, 180))
        assert fine["operator_profit"] >= coarse["operator_profit"] - 1e-4
        return
    coarse, fine = (play(street, name, {"time.slot_minutes": it}) for it in (60, 30))
    assert fine.metrics["total_cost"] == pytest.approx(coarse.metrics["total_cost"], rel=1e-5)
    np.testing.assert_allclose(fine.series["price"][::2], coarse.series["price"], atol=1e-4)


@every_mechanism
def test_a_run_is_saved_drawn_and_verified(name, tmp_path):
    faults = []
    folder = save_run(play(SMALL, name), tmp_path / "run", warn=faults.append)
    assert (faults, verify(folder).problems) == ([], ())
    assert pd.read_csv(folder / "participants.csv")["name"].tolist() == ["p0", "p1", "group 1"]
    assert (folder / "report.html").is_file()


@every_mechanism
@pytest.mark.parametrize(
    ("part", "check"),
    [("devices", "ev: energy (p0)"), ("fleet_1_kw", "EVs: energy")],
)
def test_the_certificate_notices_a_plan_that_breaks_a_rule(name, part, check):
    strategies = dict(play(SMALL, name).strategies)
    strategies[part] = 0.99 * strategies[part]
    model = GameModel(load_scenario(SMALL, {"mechanism.name": name}))
    assert check in [each.name for each in model.certify(strategies).failed_checks]
    model.release()


@every_mechanism
@pytest.mark.usefixtures("inline")
def test_sweep_converge_and_the_dashboard(name, tmp_path):
    table = SMALL | {"mechanism": {"name": name, "max_rounds": 150}}
    rows = sweep(table, {"participant.0.device.0.energy_kwh": [20, 60]}, tmp_path / "sweep")
    assert rows["total_cost"].is_monotonic_increasing
    assert rows["bought_kwh"].iloc[1] - rows["fed_in_kwh"].iloc[1] > 60
    study = converge(table, overrides={"mechanism.rule": "in-turn"}, starts=1)
    assert study.runs["status"].tolist() == ["equilibrium"] * 2
    game = LiveGame(load_scenario(table))
    game.step()
    assert (game.view().mood != "error", len(game.view().pictures) >= 3) == (True, True)


@pytest.mark.parametrize("name", ["clearing-price", "load-price", "posted-price"])
def test_what_a_participants_class_says_is_what_happens(name, tmp_path):
    class Steady(Participant):
        def best_response(self):
            return np.full(4, 2.5) if self.name == "p0" else super().best_response()

    result = play(SMALL, name, agents={Participant: Steady})
    assert by_slot(result, "draws", participant="p0") == pytest.approx([2.5] * 4)
    assert (result.ending.cause, result.certificate.worst_agent) == ("own-agents", "p0")
    folder = save_run(result, tmp_path / "run", report=False)
    assert verify(folder, agents={Participant: Steady}).problems == ()


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("best_response", "Mine: the devices of p0 cannot give its draw at 00:00-24:00"),
        ("payoff", "Mine.payoff: .*Give it a Device"),
    ],
)
def test_a_class_that_cannot_be_honoured_is_refused(method, message):
    mine = type("Mine", (Participant,), {method: lambda *_: np.zeros(4)})
    with pytest.raises(InputError, match=message):
        play(SMALL, agents={Participant: mine})


@pytest.mark.parametrize("name", ["clearing-price", "posted-price"])
def test_a_limit_that_the_cast_cannot_keep_names_slots_devices_and_numbers(name):
    evening = EV | {"plugged": ["12:00-24:00"]}
    table = cast_of(evening, {"kind": "load", "kw": [1, 1, 3, 3]}, limit_kw=7)
    with pytest.raises(InfeasibleError) as refusal:
        play(table, name)
    assert refusal.value.cause == (
        "at 12:00-24:00 the cast must draw 8 kW on average, against a limit of 7: "
        "the ev of 'p0' 5 kW, the load of 'p1' 3 kW"
    )


def test_a_large_cast_that_cannot_keep_its_limit_is_refused_too(monkeypatch):
    monkeypatch.setattr("gridgames.mechanisms.general.price_rounds.SMALL_CAST", 0)
    with pytest.raises(InfeasibleError, match=r"must draw 2\.5 kW on average"):
        play(cast_of(EV, limit_kw=2))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"participant": [], "fleet": None}, "participant: nobody plays"),
        ({"participant.1.name": "p0"}, "participant.1.name: the name 'p0' is taken"),
        ({"participant.1.name": "operator"}, "the name 'operator' is taken"),
        ({"participant.0.device.0.kind": "EV"}, "participant.0.device.0.kind: no device called"),
        ({"participant.0.device.0.powr_kw": 3}, "device.0.powr_kw: unknown key. Did you mean"),
        ({"market.export": "storage"}, "market.export: .*clearing-price has none"),
        ({"mechanism.split": "nash"}, "mechanism.split: unknown key"),
    ],
)
def test_mistakes_are_named_by_their_key(changes, message):
    with pytest.raises(InputError, match=message):
        play(SMALL, changes=changes)


def test_commands_without_devices_import_neither_cvxpy_nor_scip(tmp_path):
    code = """if True:
        import contextlib, sys
        from gridgames.experiments.cli import main
        for line in ["list", "run xiong2022 --no-report", "run fleet.toml --no-report"]:
            with contextlib.suppress(SystemExit):
                main(line.split())
        sys.exit(" ".join({"cvxpy", "pyscipopt"} & set(sys.modules)) or 0)
    """
    (tmp_path / "fleet.toml").write_text(
        'mechanism.name = "clearing-price"\nmarket = { price = [1, 2], limit_kw = 1 }\n'
        'fleet.group = [{ count = 1, energy_kwh = 20, power_kw = 9, plugged = ["00:00-24:00"] }]'
    )
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert printed.count("equilibrium, after") == 2


def test_a_seller_and_an_operator_of_ones_own_set_the_price():
    class Flat(Seller):
        def best_response(self):
            return self.rules.flattest()

    class Frozen(Operator):
        def best_response(self):
            return np.full(4, 0.25)

    table = cast_of({"kind": "load", "kw": [1, 2, 3, 4]}, price=0.2)
    posted = play(table, "posted-price", agents={Seller: Flat})
    assert (posted.series["price"].tolist(), posted.ending.cause) == (
        pytest.approx([0.24] * 4),
        "own-agents",
    )
    cleared = play(table, agents={Operator: Frozen})
    assert (cleared.series["price"].tolist(), cleared.status) == ([0.25] * 4, "not-converged")
    for role, name in ((Seller, "posted-price"), (Operator, "clearing-price")):
        with pytest.raises(InputError, match=r"Mine\.payoff"):
            play(table, name, agents={role: type("Mine", (role,), {"payoff": lambda *_: 1})})


def test_an_agents_own_payoff_is_the_certificates():
    model = GameModel(load_scenario(SMALL, {"mechanism.name": "posted-price"}))
    model.run_model()
    result, (seller,) = model.result(), model.agents.select(agent_type=Seller)
    price, rows = (
        result.series["price"].to_numpy(),
        {r.agent: r.payoff for r in result.certificate.regrets},
    )
    assert seller.payoff(price, seller.sold_kw()) == pytest.approx(rows["operator"])
    for participant in model.agents.select(agent_type=Participant):
        assert participant.payoff(price) == pytest.approx(rows[participant.name], abs=1e-6)

"""Expected values are closed forms, the model note's, and those of `support.radial`."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgames.agents import FeederOperator, Operator, Participant
from gridgames.environment import InfeasibleError, InputError
from gridgames.experiments import load_run, load_scenario, save_run, verify
from gridgames.mechanisms import GameModel
from support.casts import by_slot, play, random_cast
from support.radial import Radial, placed, two_buses

ONE_EV = "participant.0.device.0"


@pytest.fixture
def pair(tmp_path):
    return two_buses(tmp_path)


@pytest.fixture(scope="module")
def feeder33(shared):
    return play(shared / "scenarios/feeder33.toml")


def test_a_voltage_limit_on_two_buses(pair):
    """At 0.95 pu the line delivers 0.95 × 0.05 × 400² ÷ 0.1 W."""
    result = play(pair)
    assert result.status == "equilibrium"
    assert result.series["net_kw"].iloc[:2].tolist() == pytest.approx([76, 24], abs=1e-3)
    assert by_slot(result, "bus_fees", bus="1")[:2] == pytest.approx([0.0896, 0], abs=1e-6)
    assert by_slot(result, "bus_prices", bus="1")[:2] == pytest.approx([0.1896, 0.2], abs=1e-6)
    assert result.metrics["total_cost"] == pytest.approx(13.0352, abs=1e-4)
    assert result.metrics["congestion_rent"] == pytest.approx(76 * 0.0896, abs=1e-3)
    assert 0.95 <= result.metrics["min_voltage_pu"] < 0.950001
    band = result.series[["lowest_bus_price", "highest_bus_price"]].iloc[0]
    assert band.tolist() == pytest.approx([0.1, 0.1896], abs=1e-6)
    (binding,) = result.tables["binding_limits"].to_dict("records")
    assert (binding["limit"], binding["when"]) == ("least voltage at bus 1", "00:00-01:00")


def test_a_rating_on_two_buses(pair):
    """100 A bring 69.282 kW to the line, which loses 3 kW."""
    result = play(pair, changes={"feeder.rating": [{"from": 1, "to": 0, "amperes": 100}]})
    assert result.series["net_kw"].iloc[0] == pytest.approx(66.2820, abs=1e-3)
    assert by_slot(result, "bus_fees", bus="1")[0] == pytest.approx(0.093487, abs=1e-6)
    assert result.series["losses_kw"].iloc[0] == pytest.approx(3, abs=1e-4)
    assert 0.99999 < result.metrics["max_loading"] <= 1


def test_feeding_in_is_curtailed_by_a_fee_that_takes_all_that_it_earns(pair):
    """At 1.05 pu the line takes 1.05 × 0.05 × 400² ÷ 0.1 W."""
    changes = {ONE_EV: {"kind": "renewable", "kw": 200}, "feeder.max_voltage_pu": 1.05}
    result = play(pair, changes=changes | {"market.export": "any", "market.sell_factor": 1.0})
    assert result.status == "equilibrium"
    assert result.series["net_kw"].to_numpy() == pytest.approx(-84, abs=1e-3)
    assert by_slot(result, "bus_prices", bus="1") == pytest.approx(0, abs=1e-5)
    assert result.metrics["market_price_max_voltage_pu"] == pytest.approx(0.5 + 0.375**0.5)


def test_it_settles_where_the_true_slope_is_three_times_the_linear_one(pair):
    """At 0.6 pu the line delivers 0.6 × 0.4 × 400² ÷ 0.1 W."""
    changes = {f"{ONE_EV}.energy_kwh": 500, f"{ONE_EV}.power_kw": 500, "feeder.min_voltage_pu": 0.6}
    result = play(pair, changes=changes | {"mechanism.max_rounds": 200})
    assert result.status == "equilibrium"
    assert result.series["net_kw"].iloc[0] == pytest.approx(384, abs=0.01)


def test_the_reference_scenario(feeder33):
    metrics = feeder33.metrics
    assert feeder33.status == "equilibrium"
    assert metrics["total_cost"] == pytest.approx(1308.6522, abs=1e-3)
    assert metrics["congestion_rent"] == pytest.approx(117.80, abs=0.01)
    fees = [by_slot(feeder33, "bus_fees", bus=bus)[3] for bus in ("18", "22", "25", "33")]
    assert fees == pytest.approx([0.020753, 0.029886, 0.018818, 0.019108], abs=2e-6)
    for prefix, (loading, voltage, cost) in {
        "on_arrival_": (2.2989, 0.82204, 4223.50),
        "market_price_": (1.9439, 0.88329, 1177.88),
        "": (1.0, 0.9, 1227.21),
    }.items():
        assert metrics[f"{prefix}max_loading"] == pytest.approx(loading, abs=1e-4)
        assert metrics[f"{prefix}min_voltage_pu"] == pytest.approx(voltage, abs=1e-5)
        assert metrics[f"{prefix}energy_cost"] == pytest.approx(cost, abs=0.01)


def test_it_claims_no_bound_that_the_ac_optimum_refutes(feeder33):
    assert feeder33.metrics["linearised_cost_bound"] > 1308.6301
    assert "total_cost_bound" not in feeder33.metrics
    assert "linearised" in feeder33.headline["Least possible"]


def test_the_fees_are_what_the_participants_pay_beyond_the_market(feeder33):
    paid, metrics = feeder33.tables["participants"], feeder33.metrics
    assert paid["fees"].sum() == pytest.approx(metrics["congestion_rent"])
    assert paid["payment"].sum() == pytest.approx(metrics["energy_cost"] + paid["fees"].sum())
    assert feeder33.tables["binding_limits"]["rent"].sum() == pytest.approx(paid["fees"].sum())


@settings(max_examples=4)
@given(
    st.integers(0, 10**6), st.sampled_from([{}, {"export": "none"}, {"peak_charge_per_kw": 0.2}])
)
def test_any_cast_keeps_the_limits_by_ac_at_nearly_the_least_cost(tmp_path_factory, seed, market):
    radial, folder = Radial.random(seed), tmp_path_factory.mktemp("feeder")
    least_pu = float(radial.flow(np.zeros((8, 24)))[0].min() - 0.03)
    table = placed(random_cast(seed, 6, **market), radial, folder, seed, min_voltage_pu=least_pu)
    least = radial.least_cost(table)
    if np.isinf(least):
        with pytest.raises(InfeasibleError, match="no price can fit"):
            play(table)
        return
    result = play(table)
    voltage, amperes, losses_kw = radial.flow_of(result)
    assert result.status == "equilibrium"
    assert voltage.min() >= least_pu - 1e-8
    assert (amperes <= radial.amperes[:, None] + 1e-6).all()
    assert result.metrics["losses_kwh"] == pytest.approx(losses_kw.sum(), rel=1e-6)
    assert -1e-6 < (result.metrics["total_cost"] - least) / abs(least) < 3e-3


@pytest.mark.parametrize("factor", [1e-3, 1e4])
def test_neither_the_currency_nor_the_slots_change_the_plan(pair, factor):
    changes = {
        "market.price": [factor * price for price in pair["market"]["price"]],
        f"{ONE_EV}.smoothing_per_kwh": 0.02 * factor,
        "time.slot_minutes": 30,
    }
    result = play(pair, changes=changes)
    assert result.series["net_kw"].iloc[:4].tolist() == pytest.approx([76, 76, 24, 24], abs=1e-3)
    assert result.metrics["congestion_rent"] == pytest.approx(factor * 76 * 0.0896, rel=1e-4)


def test_a_line_that_feeds_nobody_is_kept_as_the_voltage_sags(tmp_path):
    """Its own load draws more current at the voltage that the EVs leave."""
    ohm, load_kva = np.array([0.1, 0.05], complex), np.array([0, 20], complex)
    radial = Radial(0.4, [0, 1], ohm, load_kva, np.array([np.inf, 30.8]))
    table = two_buses(tmp_path) | {"feeder": radial.section(tmp_path, min_voltage_pu=0.8)}
    result = play(table)
    assert result.metrics["market_price_max_loading"] > 1.02
    assert result.status == "equilibrium"
    assert radial.flow_of(result)[1][1].max() == pytest.approx(30.8, rel=1e-5)


def test_a_battery_may_relieve_what_the_feeders_own_load_overloads(tmp_path):
    radial = Radial(0.4, [0], np.array([0.1 + 0j]), np.array([90 + 0j]), np.array([np.inf]))
    radial.load_factor = np.array([1.0] + [0.5] * 23)
    battery = {"kind": "battery", "capacity_kwh": 60, "power_kw": 30, "wear_per_kwh": 0.5}
    table = two_buses(tmp_path) | {"feeder": radial.section(tmp_path, min_voltage_pu=0.95)}
    changes = {ONE_EV: battery, "market.export": "any"}
    result = play(table, changes=changes)
    assert result.status == "equilibrium"
    assert result.series["net_kw"].iloc[0] == pytest.approx(76 - 90, abs=1e-3)
    assert "they pay out" in result.headline["Congestion prices"]
    assert "under its own load alone, bus 1 is below 0.95 pu at 00:00-01:00" in result.warnings[0]
    with pytest.raises(InfeasibleError, match=r"00:00-01:00.*own load overloads.*voltage at bus 1"):
        play(table, changes=changes | {f"{ONE_EV}.capacity_kwh": 10})
    with pytest.raises(InfeasibleError, match=r"own load alone, bus 1 .* 00:00-01:00.*0\.9402"):
        play(table)


def test_evs_that_no_price_can_fit_are_named_with_the_limit_and_the_slots(pair):
    rated = {"feeder.rating": [{"from": 0, "to": 1, "amperes": 100}]}
    room = r"00:00-02:00.*line 0-1 has room for about 132\.5. kWh.*140\.00 kWh.*'depot'"
    with pytest.raises(InfeasibleError, match=room):
        play(pair, changes=rated | {f"{ONE_EV}.energy_kwh": 140})
    with pytest.raises(InfeasibleError, match=r"105\.3% of the room.*least voltage at bus 1"):
        play(pair, changes={f"{ONE_EV}.energy_kwh": 160})
    assert play(pair, changes={f"{ONE_EV}.energy_kwh": 151.9}).status == "equilibrium"


def test_the_markets_limit_and_the_feeders_may_be_too_much_only_together(tmp_path):
    """The feeder has room for 76 and 26 kW, and the market for 60 in each hour."""
    radial = Radial(0.4, [0], np.array([0.1 + 0j]), np.array([50 + 0j]), np.array([np.inf]))
    radial.load_factor = np.eye(24)[1]
    table = two_buses(tmp_path) | {"feeder": radial.section(tmp_path, min_voltage_pu=0.95)}
    with pytest.raises(InfeasibleError, match=r"voltage at bus 1, market\.limit_kw"):
        play(table, changes={"market.limit_kw": 60})
    result = play(table, changes={"market.limit_kw": 75})
    assert result.series["net_kw"].iloc[:2].tolist() == pytest.approx([75, 25], abs=1e-3)


def test_it_says_when_published_prices_alone_would_overload(pair):
    assert "Prices are not enough" not in play(pair).headline
    result = play(pair, changes={f"{ONE_EV}.smoothing_per_kwh": 0})
    assert result.metrics["min_voltage_pu"] >= 0.95
    assert result.metrics["unguided_min_voltage_pu"] == pytest.approx(0.5 + 0.1875**0.5)
    assert "bus 1 falls to 0.933 pu" in result.headline["Prices are not enough"]


def test_it_finds_a_tie_that_overloads_although_the_earliest_slot_fits(tmp_path):
    """Beside 50 kW of the feeder's own in the second hour, 60 kW sag to 0.926 pu."""
    radial = Radial(0.4, [0], np.array([0.1 + 0j]), np.array([50 + 0j]), np.array([np.inf]))
    radial.load_factor = np.eye(24)[1]
    group = {"count": 1, "energy_kwh": 60, "power_kw": 100, "plugged": ["00:00-02:00"], "bus": 1}
    table = two_buses(tmp_path) | {"feeder": radial.section(tmp_path, min_voltage_pu=0.95)}
    result = play(table, changes={"participant": [], "fleet.group": [group], "market.price": 0.1})
    assert result.metrics["market_price_slots_beyond_limits"] == 0
    assert "bus 1 falls to 0.926 pu" in result.headline["Prices are not enough"]


def test_congestion_prices_can_be_turned_off_and_need_a_feeder(pair):
    result = play(pair, changes={"mechanism.congestion_prices": False})
    assert (result.status, result.metrics["slots_beyond_limits"]) == ("equilibrium", 1)
    assert "congestion_rent" not in result.metrics
    with pytest.raises(InputError, match="congestion_prices: there is no feeder"):
        play("energy-community", changes={"mechanism.congestion_prices": True})


class TestTheCertificate:
    @pytest.fixture
    def judge(self, pair):
        model, played = GameModel(load_scenario(pair)), dict(play(pair).strategies)
        return played, lambda **changes: model.certify(played | changes)

    def test_fails_a_schedule_that_breaks_a_limit_by_ac_alone(self, judge):
        """LinDistFlow would allow 78 kW."""
        played, certify = judge
        assert certify().holds
        (failed,) = certify(devices=played["devices"] + np.eye(24)[0] - np.eye(24)[1]).failed_checks
        assert failed.name == "feeder: voltages"
        assert failed.violation == pytest.approx(0.95 - 0.5 - (0.25 - 77 / 1600) ** 0.5, rel=1e-3)

    @pytest.mark.parametrize(
        ("draw_kw", "check"),
        [(-200, "feeder: voltages"), (500, "feeder: the power flow converges")],
    )
    def test_fails_too_high_a_voltage_and_a_collapse(self, judge, draw_kw, check):
        failed = judge[1](devices=draw_kw * np.eye(24)[0]).failed_checks
        assert check in [each.name for each in failed]

    def test_fails_a_fee_on_room_that_is_left_unused(self, judge):
        """At 0.0936 the EV's best is 66 kW, so only the network operator has a regret."""
        played, certify = judge
        prices = played["limit_prices"] * 0.0936 / 0.0896
        found = certify(devices=np.array([66.0, 34] + [0] * 22), limit_prices=prices)
        regrets = {row.agent: row.regret for row in found.regrets}
        room_kw = ((0.5 + (0.25 - 66 / 1600) ** 0.5) ** 2 - 0.95**2) * 800
        assert regrets.pop("network operator") == pytest.approx(0.0936 * room_kw, rel=1e-4)
        assert max(regrets.values()) < 1e-6
        assert not found.holds

    def test_fails_a_schedule_that_no_fee_supports(self, judge):
        played, certify = judge
        assert certify(limit_prices=0 * played["limit_prices"]).worst_agent == "depot"
        failed = certify(limit_prices=played["limit_prices"] - 0.01).failed_checks
        assert [check.name for check in failed] == ["feeder: no limit has a negative price"]


def test_a_saved_run_stands_without_the_feeders_files(pair, tmp_path):
    result = play(pair, changes={"feeder.rating": [{"from": 0, "to": 1, "amperes": 100}]})
    folder = save_run(result, tmp_path / "run", report=False)
    pair["feeder"]["lines"].unlink()
    assert verify(folder).passed
    frames = load_run(folder).frames
    assert frames["round"].tolist() == result.convergence["round"].tolist()
    assert frames["max_loading"][[0, -1], 0] == pytest.approx([1.547, 1], abs=1e-3)
    (folder / "frames.npz").write_bytes((folder / "draws.npz").read_bytes())
    assert verify(folder).problems == ("frames.npz was changed after the run",)


class TestOwnAgents:
    def test_a_participant_hears_the_fee_at_its_bus(self, pair):
        heard = []

        class Listening(Participant):
            def best_response(self):
                heard.append(self.price[0])
                return super().best_response()

        assert play(pair, agents={Participant: Listening}).status == "equilibrium"
        assert (heard[0], max(heard)) == (0.1, pytest.approx(0.1896, abs=0.03))

    def test_a_participant_that_ignores_prices_does_so_in_the_reference_cases_too(self, pair):
        class Even(Participant):
            def best_response(self):
                return np.array([50.0, 50] + [0] * 22)

        result = play(pair, agents={Participant: Even})
        assert result.metrics["market_price_energy_cost"] == pytest.approx(15)
        assert result.ending.cause == "own-agents"

    def test_a_cap_on_the_fees_is_honoured_and_fails_the_check(self, pair):
        class Capped(FeederOperator):
            def best_response(self):
                return np.minimum(super().best_response(), 0.05)

        result = play(pair, changes={"mechanism.max_rounds": 60}, agents={FeederOperator: Capped})
        assert result.metrics["max_fee"] <= 0.05
        assert [check.name for check in result.certificate.failed_checks] == ["feeder: voltages"]

    def test_the_fees_settle_beside_an_operator_who_never_moves(self, pair):
        class Passing(Operator):
            def best_response(self):
                return self.outlet.price

        result = play(pair, agents={Operator: Passing})
        assert result.status == "equilibrium"
        assert result.series["net_kw"].iloc[0] == pytest.approx(76, abs=0.1)

import re
import tomllib
from pkgutil import resolve_name

import cvxpy as cp
import numpy as np
import pytest

from gridgames.agents import Device, Statement, register_device
from gridgames.environment import InputError
from gridgames.experiments import run, save_run, sweep, verify
from support.casts import by_slot, cast_of, play
from support.manual import check_console
from support.tutorials import check_scripts


def device_stating(statement):
    """`statement` takes a variable with a value per slot."""

    class Mine(Device):
        def state(self, site):
            return statement(cp.Variable(site.slots))

    register_device("mine", Mine)
    return Mine()


def test_the_tutorial_prints_what_it_shows_in_under_25_lines(gridgames, capsys):
    files = check_scripts("tutorials/own-device.md", capsys)
    assert len(files["electrolyser.py"].splitlines()) < 25
    check_console("tutorials/own-device.md", gridgames)
    entry_points = tomllib.loads(files["pyproject.toml"])["project"]["entry-points"]
    assert issubclass(resolve_name(entry_points["gridgames.devices"]["electrolyser"]), Device)
    result = run("hydrogen.toml", {"mechanism.name": "posted-price"})
    assert verify(save_run(result, "run", report=False)).passed


def test_a_device_of_this_process_reaches_the_workers_of_a_sweep(tmp_path):
    def registered(kw):
        class Pump(Device):
            factor: float

            def state(self, site):
                return Statement(np.full(site.slots, kw * self.factor))

        register_device("pump", Pump)
        return sweep(
            cast_of(Pump(factor=1)), {"participant.0.device.0.factor": [1, 2]}, tmp_path, workers=1
        )

    assert registered(3)["peak_kw"].tolist() == registered(3)["peak_kw"].tolist() == [3, 6]
    with pytest.raises(InputError, match="pump"):
        registered(4)


def test_variables_of_any_shape_and_sign_and_costs_with_cones():
    def statement(_):
        parts = cp.Variable((2, 4), nonneg=True)
        draw = cp.sum(parts, axis=0)
        return Statement(draw, -cp.sqrt(parts[0]) - 2 * cp.log(parts[1]), {"power": draw <= 100})

    result = play(cast_of(device_stating(statement), price=[0.1, 0.2, 0.25, 0.5]))
    price = np.array([0.1, 0.2, 0.25, 0.5])
    assert result.status == "equilibrium"
    assert by_slot(result, "draws") == pytest.approx(1 / (2 * price) ** 2 + 2 / price, rel=1e-3)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        (lambda x: Statement(x, cp.sqrt(x), {"power": x <= 1}), "the cost is not convex"),
        (lambda x: Statement(cp.square(x)), "draw_kw is not affine"),
        (
            lambda x: Statement(x, rules={"ring": cp.square(x) >= 1}),
            "the rule 'ring' is not convex",
        ),
        (lambda x: Statement(cp.Variable(4, boolean=True)), "a variable is integer"),
        (lambda x: Statement(x[:2]), "draw_kw has the shape (2,)"),
        (lambda x: Statement(x, cp.sum(x)), "cost_per_hour is a single expression"),
        (lambda x: Statement(x, rules={"power": True}), "the rule 'power' is no CVXPY constraint"),
        (lambda x: Statement(x, rules=[x >= 0]), "rules is no dictionary"),
        (lambda x: Statement([x[0]] * 4), "draw_kw is a list of expressions"),
        (lambda x: Statement(x, states={"level": cp.Variable(4)}), "level has a variable that"),
        (lambda x: None, "state() gives NoneType"),
        (
            lambda x: Statement(x, rules={"power": x <= 5, "need": x >= [1, 7, 1, 1]}),
            "the rule 'need' cannot be met at 06:00-12:00: it is missed by 2, with 7 against 5",
        ),
    ],
)
@pytest.mark.parametrize("name", ["clearing-price", "posted-price"])
def test_a_statement_that_cannot_be_played_is_refused_by_name(statement, message, name):
    with pytest.raises(InputError, match=re.escape(f"device.0: in the mine of 'p0', {message}")):
        play(cast_of(device_stating(statement)), name)


def test_a_device_without_bounds_or_without_a_name_is_refused():
    with pytest.raises(InputError, match="the mine of 'p0' could gain without limit"):
        play(cast_of(device_stating(Statement)))
    with pytest.raises(InputError, match=r'First call register_device\("nameless", Nameless\)'):
        play(cast_of(type("Nameless", (Device,), {})()))


def test_an_either_or_of_ones_own_gets_no_bound_from_the_convex_leader():
    def reversible(making):
        burning = cp.Variable(1)
        rules = {"power": [making >= 0, making <= 8, burning >= 0, burning <= 8]}
        either = {"one way": (making, burning)}
        return Statement(making - burning, 0.1 * burning - 0.4 * making, rules, either_or=either)

    table = cast_of([device_stating(reversible), {"kind": "load", "kw": 10}], price=0.1, slots=1)
    result = play(table | {"tariff": {"floor": 0.1, "cap": 0.5}}, "posted-price")
    assert (result.certificate.scope, "profit_bound" in result.metrics) == ("local", False)
    # Up to 0.25 it makes, and 18 kW earn 0.15 each. Above that it burns, and 2 kW earn 0.4 each.
    assert result.metrics["operator_profit"] == pytest.approx(24 * 18 * 0.15, rel=0.07)


@pytest.mark.filterwarnings("error")
def test_a_draw_that_only_its_cost_bounds_can_buy_from_a_seller():
    table = cast_of(
        device_stating(lambda x: Statement(x, 0.01 * cp.square(x - 20))),
        price=0.1,
        export="any",
        sell_factor=0.3,
    )
    result = play(table | {"tariff": {"floor": 0.1, "cap": 0.5}}, "posted-price")
    assert result.series["price"].tolist() == pytest.approx([0.25] * 4, abs=1e-4)


def test_devices_that_differ_in_a_divisor_do_not_share_it():
    class Mill(Device):
        kwh_per_kg: float

        def state(self, site):
            draw = cp.Variable(site.slots)
            return Statement(draw, rules={"order": draw / self.kwh_per_kg == 2})

    register_device("mill", Mill)
    result = play(cast_of(*(Mill(kwh_per_kg=each) for each in range(1, 6))))
    assert by_slot(result, "draws")[:, 0] == pytest.approx([2, 4, 6, 8, 10])

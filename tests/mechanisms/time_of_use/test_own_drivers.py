"""Drivers and operators of the user's own."""

import math

import numpy as np
import pytest

from gridgames.agents import Driver, SiteOperator
from gridgames.environment import InputError
from gridgames.experiments import run, save_run, verify
from support.price_lists import Stay, garage, small_game

DEAR_MORNING = [0.5] * 12 + [0.1] * 12
STAY = Stay(10, 14, 5, 5)
FEW = {"time.days": 7, "mechanism.trials": 15}


def in_cheapest_slot(driver, price):
    return np.eye(len(price))[np.argmin(price)] * driver.energy_kwh


def test_the_operator_finds_the_gap_that_only_these_drivers_need(tmp_path):
    class Hesitant(Driver):
        def best_response(self, price):
            return in_cheapest_slot(self, price) if np.ptp(price) > 0.095 else self.on_arrival_kw

        def payoff(self, price):
            return -self.schedule_kw @ price - 0.095 * (5 - self.schedule_kw[0])

    result = run(small_game(tmp_path, [STAY], DEAR_MORNING), agents={Driver: Hesitant})
    assert np.ptp(result.strategies["hourly_price"]) == pytest.approx(0.10)
    assert result.metrics["saving"] == pytest.approx(5 * (0.4 - 0.095))
    assert (result.status, result.certificate.scope) == ("equilibrium", "local")
    assert math.isnan(result.metrics["saving_bound"])
    assert "trial tariff" in set(result.messages["topic"])
    # At half the response, the gap is too small for them.
    assert result.metrics["half_response_saving"] == 0


def test_the_promise_holds_for_drivers_who_heed_the_level(tmp_path):
    class BargainHunter(Driver):
        def best_response(self, price):
            return in_cheapest_slot(self, price) if price.min() < 0.275 else self.on_arrival_kw

    result = run(small_game(tmp_path, [STAY], DEAR_MORNING), agents={Driver: BargainHunter})
    assert not result.certificate.failed_checks
    assert result.metrics["drivers_gain"] >= 0
    assert result.metrics["shifted_kwh"] == pytest.approx(5)


def test_drivers_are_told_apart_by_the_logs_user():
    class OneFlat(Driver):
        def best_response(self, price):
            return super().best_response(2 * price) if self.user == "flat 3" else self.on_arrival_kw

    drivers = run(garage(FEW), agents={Driver: OneFlat}).tables["drivers"]
    moved = drivers[drivers["bill"] < drivers["unmoved_bill"] - 1e-9]
    assert moved["driver"].tolist() == ["flat 3"]


def test_drivers_who_answer_by_chance_are_noticed_and_verified(tmp_path):
    class Fickle(Driver):
        def best_response(self, price):
            return super().best_response(price) if self.rng.random() < 0.7 else self.on_arrival_kw

    result = run(garage(FEW), agents={Driver: Fickle})
    assert any("by chance or from memory" in text for text in result.warnings)
    folder = save_run(result, tmp_path / "run", report=False)
    assert verify(folder, agents={Driver: Fickle}).problems == ()


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        (lambda self, price: 0.5 * self.on_arrival_kw, "does not take its energy_kwh"),
        (lambda self, price: in_cheapest_slot(self, price), "more than its most_kw"),
    ],
)
def test_a_schedule_that_cannot_be_is_blamed_on_its_class(answer, fault):
    with pytest.raises(InputError, match=f"Odd: .*{fault}"):
        run(garage(FEW), agents={Driver: type("Odd", (Driver,), {"best_response": answer})})


def test_an_operators_own_tariff_borrows_nothing_from_the_search():
    class Greedy(SiteOperator):
        def best_response(self):
            return np.repeat([0.3, 0.4], 12)

    result = run(garage(), agents={SiteOperator: Greedy})
    assert list(result.headline)[1:4] == ["Promise broken", "Not the best", "Price list"]
    assert math.isnan(result.metrics["held_out_saving"])
    assert result.ending.cause == "failed-check"


def test_an_operator_who_wants_something_else_is_told_that_it_could_do_better():
    class WantsALowPeak(SiteOperator):
        def payoff(self, price, load_kw, saving):
            return -100 * load_kw.max()

    scenario = garage(FEW | {"market.monthly_charge_per_kw": 0, "market.price.scale": 10})
    result = run(scenario, agents={SiteOperator: WantsALowPeak})
    assert (result.ending.cause, result.certificate.worst_agent) == ("own-agents", "operator")

from types import SimpleNamespace

import numpy as np
import pytest

from gridgames.mechanisms import Audit, Certificate, Check, Standing


def certify(payoff, best, turnover, checks=(), scope="global"):
    names = [f"agent {number}" for number in range(np.size(payoff))]
    party = SimpleNamespace(name="all", kind="agent", names=names)
    return Certificate.of(Audit([Standing(party, payoff, best, turnover, 0, scope)], checks), 0.01)


@pytest.mark.parametrize(
    ("payoff", "best", "turnover", "relative"),
    [(100, 102, 500, 0.02), (-100, -99.5, 100, 0.005), (0, 1, 1000, 0.02), (0, 0, 0, 0)],
)
def test_regret_is_relative_to_the_payoff_or_5_percent_of_turnover(
    payoff, best, turnover, relative
):
    certificate = certify(payoff, best, turnover)
    assert certificate.max_regret == pytest.approx(relative)
    assert certificate.holds == (relative <= 0.01)


def test_one_small_agent_in_a_large_crowd_is_not_averaged_away():
    payoff = np.append(np.full(5000, 1000.0), 1)
    certificate = certify(payoff, np.append(payoff[:-1], 1.5), payoff)
    assert (certificate.max_regret, certificate.worst_agent) == (0.5, "agent 5000")


@pytest.mark.parametrize(
    "check",
    [
        Check.within("power", [1, 7.1], 0, 7),
        Check.within("power", [-0.1, 7], 0, 7),
        Check.within("power", [np.nan], 0, 7),
        Check.within("power", [np.inf], 0),
        Check.within("power", [1], 0, np.nan),
        Check.equal("balance", 100, 100.01),
    ],
)
def test_broken_physics_voids_a_certificate_without_regret(check):
    assert not certify(1, 1, 1, [check]).holds


def test_rounding_does_not():
    assert certify(1, 1, 1, [Check.equal("balance", 0.1 + 0.2, 0.3)]).holds


@pytest.mark.parametrize("best", [90, np.nan])
def test_a_false_maximum_certifies_nothing(best):
    assert not certify(100, best, 100).holds


def test_one_searched_deviation_makes_the_scope_local():
    assert certify(1, 1, 1, scope="local").scope == "local"

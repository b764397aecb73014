import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.agents.building.preferences import Logarithmic, Quadratic
from gridgames.agents.building.response_curve import ResponseCurve

TENANT = st.tuples(st.floats(0.1, 2), st.floats(0.01, 1), st.floats(0.01, 3))
TENANTS = st.lists(TENANT, min_size=1, max_size=5)
"""Each one's ω, ideal cut and limit."""


def preferences_of(model, tenants):
    return model(*np.array(tenants, dtype=float).T[:, :, None])


@pytest.mark.parametrize(
    ("model", "incentive", "cut_kw"),
    [
        (Quadratic, 1, 0.7),
        (Quadratic, -1, -0.3),
        (Quadratic, 9, 3),
        (Quadratic, -9, -3),
        (Logarithmic, 0, 0.2),
        (Logarithmic, 1, 0.4),
        (Logarithmic, 2, 3),
        (Logarithmic, 5, 3),
    ],
)
def test_closed_form_answers(model, incentive, cut_kw):
    answer_kw = preferences_of(model, [(1, 0.2, 3)]).answer_kw(np.array([incentive]))
    assert answer_kw.item() == pytest.approx(cut_kw)


@given(TENANT, st.floats(-3, 5))
def test_no_cut_on_a_fine_grid_beats_the_answer(tenant, incentive):
    weight, ideal, limit = tenant
    for model, least, discomfort in (
        (Quadratic, -limit, lambda x: weight * (x - ideal) ** 2),
        (Logarithmic, 1e-6, lambda x: 2 * weight * (x - ideal * np.log(x))),
    ):
        preferences, grid = preferences_of(model, [tenant]), np.linspace(least, limit, 2001)
        answer = preferences.answer_kw(np.array([incentive]))
        assert least <= answer.item() <= limit
        assert preferences.discomfort(answer) == pytest.approx(discomfort(answer))
        best = (incentive * grid - discomfort(grid)).max()
        assert (incentive * answer - discomfort(answer)).item() >= best - 1e-12


def traced_and_true_kw(preferences):
    curve, incentives = (
        preferences.curve(np.array([-2.0]), np.array([3.0])),
        np.linspace(-2, 3, 777),
    )
    traced_kw = np.interp(incentives, curve.incentive[:, 0], curve.cut_kw[:, 0])
    return traced_kw, preferences.answer_kw(incentives).sum(axis=0)


@given(TENANTS)
def test_the_quadratic_curve_is_the_sum_of_the_answers(tenants):
    traced_kw, true_kw = traced_and_true_kw(preferences_of(Quadratic, tenants))
    assert traced_kw == pytest.approx(true_kw, abs=1e-9)


@given(TENANTS)
def test_the_logarithmic_curve_never_understates_the_answers(tenants):
    traced_kw, true_kw = traced_and_true_kw(preferences_of(Logarithmic, tenants))
    assert (traced_kw - true_kw).min() > -1e-9
    assert traced_kw.mean() == pytest.approx(true_kw.mean(), rel=0.02)


@given(
    st.lists(st.tuples(st.integers(-20, 20), st.integers(-20, 20)), min_size=2, unique_by=min),
    st.floats(-30, 30),
)
def test_the_best_point_of_any_rising_curve_matches_brute_force(knots, margin):
    incentive, cut_kw = np.sort(np.array(knots, dtype=float), axis=0).T
    incentive += np.arange(len(knots))
    grid = np.arange(incentive[0], incentive[-1] + 1e-9, 1 / 256)
    expected = ((margin - grid) * np.interp(grid, incentive, cut_kw)).max()
    best, best_kw = ResponseCurve(incentive[:, None], cut_kw[:, None]).best(np.array([margin]))
    assert best_kw == pytest.approx(np.interp(best, incentive, cut_kw), abs=1e-9)
    assert (margin - best) * best_kw == pytest.approx(expected, abs=1e-3)

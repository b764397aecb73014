from functools import reduce

import pytest

from gridgames.experiments import load_scenario
from gridgames.experiments.studies import lin2023, lin2023_curves
from gridgames.experiments.studies.comparison import Verdict


def test_the_bundled_curves_are_the_fit_to_the_disordered_row():
    _, fitted = lin2023_curves.fit_sizes(swing_m_s=0.2)
    for name in ("lin2023", "lin2023-day-ahead"):
        scenario = load_scenario(name)
        for key, value in fitted.items():
            assert reduce(getattr, key.split("."), scenario) == pytest.approx(value)


def test_no_figure_that_rests_on_reconstructed_curves_is_called_a_match(monkeypatch):
    small = {"time.slot_minutes": 360, "fleet.travel.count": 20, "weather.scenarios": 20}
    monkeypatch.setattr(lin2023, "load_scenario", lambda name, c: load_scenario(name, small | c))
    figures = lin2023.published_figures()
    assert {figure.verdict for figure in figures} == {Verdict.NOT_REPRODUCIBLE}
    ours = {figure.what.split(" (")[0]: figure.ours for figure in figures}
    left = ours["Curtailment, kWh: price on net load"] / ours["Curtailment, kWh: disordered"]
    assert ours["Cut in curtailment, %"] == pytest.approx(100 * (1 - left))

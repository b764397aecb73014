import pytest

from gridgames.experiments.figures.drawing import figure_of
from gridgames.experiments.studies import yu2020
from gridgames.experiments.studies.comparison import Verdict


@pytest.fixture(autouse=True)
def _one_day(monkeypatch):
    monkeypatch.setattr(yu2020, "COMPARING", {"time.days": 1, "compare.weeks": 4})


def test_the_plug_times_are_inputs_and_no_reconstructed_result_claims_a_match():
    figures = yu2020.published_figures()
    drawn, findings = figures[:4], figures[4:]
    assert {each.verdict for each in drawn} == {Verdict.INPUT}
    assert max(abs(each.difference) for each in drawn) < 0.045  # Three standard errors.
    assert {each.verdict for each in findings} <= {Verdict.AGREES, Verdict.DIFFERS}
    assert findings[0].verdict is Verdict.AGREES  # Trading lowers the total cost.


def test_the_evs_of_the_comparison_come_home_half_full_and_are_drawn_so():
    contrast = yu2020.Contrast.of({}, [])
    assert yu2020.return_charges(contrast.half_full) == pytest.approx([50] * 5)
    assert min(yu2020.return_charges(contrast.bayesian)) > 55
    sketches = yu2020.draw(contrast).sketches
    assert sketches["yu2020-figure-6"].bars[1].values == pytest.approx(50)
    assert all(figure_of(sketch).axes for sketch in sketches.values())

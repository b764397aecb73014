import pytest

from gridgames.experiments.figures.drawing import figure_of
from gridgames.experiments.studies import yu2020
from gridgames.experiments.studies.comparison import Verdict
from gridgames.experiments.studies.reproduction import Reproduction
from support.model_pages import check_paper, undocumented


@pytest.fixture(scope="module", autouse=True)
def _each_run_once():
    """The study's runs are slow, so the tests share them."""
    play, results = yu2020.play, {}

    def remembered(changes):
        if (key := repr(changes)) not in results:
            results[key] = play(changes)
        return results[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(yu2020, "play", remembered)
        yield


def test_the_manual_has_the_table_and_names_all_results():
    check_paper(Reproduction.of("yu2020"), share=0.02)
    result = yu2020.Contrast.of({}, ["static"]).bayesian
    assert undocumented("microgrid-trading.md", result.metrics, result.tables) == set()


def test_the_plug_times_are_inputs_and_no_reconstructed_result_claims_a_match():
    figures = yu2020.published_figures()
    drawn, findings = figures[:4], figures[4:]
    assert {each.verdict for each in drawn} == {Verdict.INPUT}
    assert max(abs(each.difference) for each in drawn) < 0.045  # Three standard errors.
    assert {each.verdict for each in findings} <= {Verdict.AGREES, Verdict.DIFFERS}
    assert findings[0].verdict is Verdict.AGREES  # Trading lowers the total cost.


def test_the_evs_of_the_comparison_come_home_half_full_and_are_drawn_so():
    contrast = yu2020.Contrast.of({}, ["static"])
    assert yu2020.return_charges(contrast.half_full) == pytest.approx([50] * 5)
    assert min(yu2020.return_charges(contrast.bayesian)) > 55
    sketches = yu2020.draw(contrast).sketches
    assert sketches["yu2020-figure-6"].bars[1].values == pytest.approx(50)
    assert all(figure_of(sketch).axes for sketch in sketches.values())

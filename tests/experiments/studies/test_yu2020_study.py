from gridgames.experiments.studies import yu2020
from gridgames.experiments.studies.comparison import Verdict


def test_the_plug_times_match_and_no_reconstructed_result_claims_to(monkeypatch):
    monkeypatch.setitem(yu2020.COMPARING, "time.days", 1)
    figures = yu2020.published_figures()
    assert [each.verdict for each in figures] == [Verdict.MATCHED] * 4 + [
        Verdict.NOT_REPRODUCIBLE
    ] * 5
    assert figures[4].ours == figures[4].paper  # Trading lowers the total cost.

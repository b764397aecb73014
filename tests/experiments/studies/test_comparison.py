import math

import pytest

from gridgames.experiments.studies.comparison import PublishedFigure, Verdict


@pytest.mark.parametrize(
    ("ours", "details", "verdict"),
    [
        (-201.9, {}, Verdict.MATCHED),
        (-202.1, {}, Verdict.DIFFERS),
        (-197.9, {}, Verdict.DIFFERS),
        (-200.1, {"tolerance": 0.05}, Verdict.DIFFERS),
        (-200.0, {"tolerance": 0}, Verdict.MATCHED),
        (-200.0, {"correction": "A sign."}, Verdict.CORRECTED),
        (-300.0, {"correction": "A sign."}, Verdict.DIFFERS),
        (-210.0, {"reconstructed": True, "tolerance": 50}, Verdict.AGREES),
        (-260.0, {"reconstructed": True, "tolerance": 50}, Verdict.DIFFERS),
        (-200.0, {"is_input": True, "reason": "Fitted."}, Verdict.INPUT),
        (math.nan, {}, Verdict.DIFFERS),
        (None, {"reason": "No data."}, Verdict.NOT_REPRODUCIBLE),
        (-200.0, {"reason": "No data.", "inputs_published": False}, Verdict.NOT_REPRODUCIBLE),
    ],
)
def test_the_verdict_follows_from_the_numbers(ours, details, verdict):
    assert PublishedFigure("Profit", -200.0, ours, **details).verdict is verdict


def test_a_figure_that_cannot_be_reproduced_needs_a_reason():
    with pytest.raises(ValueError, match="Profit: give the reason"):
        PublishedFigure("Profit", 1.0, None)


def test_the_reason_for_a_difference_is_shown_only_with_one():
    words = {"correction": "A sign.", "reason": "No data."}
    assert PublishedFigure("Profit", 1.0, 1.0, **words).remark == "A sign."
    assert PublishedFigure("Profit", 1.0, 2.0, **words).remark == "A sign. No data."


def test_a_difference_without_a_reason_says_that_none_was_found():
    assert PublishedFigure("Profit", 1.0, 2.0).remark == "No cause was found."


@pytest.mark.parametrize(
    ("change", "verdict"),
    [(0.2, Verdict.MATCHED), *((change, Verdict.DIFFERS) for change in (0.05, -0.2, math.nan))],
)
def test_a_finding_is_met_only_by_a_clear_change_in_its_direction(change, verdict):
    assert PublishedFigure.finding("Bid", 1, change, level=0.1).verdict is verdict

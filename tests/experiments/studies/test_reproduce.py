import json

import pytest

from gridgames.experiments.studies import liu2023, xiong2022
from gridgames.experiments.studies.comparison import PublishedFigure, Verdict
from gridgames.experiments.studies.reproduction import Reproduction


def test_xiong_is_matched_only_with_the_corrections(gridgames):
    done = gridgames("reproduce", "xiong2022", "--json")
    *corrected, as_printed = json.loads(done.out)
    assert {figure["verdict"] for figure in corrected} == {Verdict.CORRECTED}
    assert corrected[0]["published"] == 3554.45
    assert corrected[0]["ours"] == pytest.approx(3554.4551, abs=1e-4)
    assert as_printed["verdict"] == Verdict.DIFFERS
    assert as_printed["difference"] == pytest.approx(3913.4953 - 3554.45, abs=1e-3)


def test_ours_is_computed(gridgames, monkeypatch):
    play = xiong2022.play
    monkeypatch.setattr(xiong2022, "play", lambda _=None: play({"storage.capacity_kwh": 6000}))
    profit = gridgames("reproduce", "xiong2022").out.splitlines()[2]
    assert "3,554.45 2,771.61 -782.84 differs" in " ".join(profit.split())


def test_fleet_mixes_meet_an_independent_solver():
    mixes = xiong2022.fleet_mixes(xiong2022.play())
    expected = [3554.4551, 3567.1111, 3626.4391, 3556.6471, 3540.5719]
    assert mixes["operator_profit"].tolist() == pytest.approx(expected, abs=1e-3)
    assert (mixes["profit_at_base_tariff"] <= mixes["operator_profit"] + 1e-6).all()
    cheapest_hours = 6 * (0.30 + 0.33 + 0.33) + 2.4 * 0.35
    assert mixes["bill_at_real_time_price"]["80/0/0"] == pytest.approx(80 * 1.2 * cheapest_hours)


@pytest.mark.usefixtures("inline")
def test_lius_revenue_rests_on_a_stand_in(monkeypatch):
    monkeypatch.setattr(liu2023, "CAUTIONS", [0.5])
    monkeypatch.setattr(liu2023, "TABLE_6_REVENUE", [5744.3])
    revenue, bill, *_ = liu2023.published_figures()
    assert (revenue.ours, bill.ours) == pytest.approx((5650.6166, 7154.3014), abs=1e-3)
    assert (revenue.verdict, bill.verdict) == (Verdict.NOT_REPRODUCIBLE, Verdict.DIFFERS)


def test_rows_keep_the_papers_digits_and_share_their_notes():
    figures = [
        PublishedFigure("a", 1234.5, 1234.47, correction="A sign."),
        PublishedFigure("b", 0.02, 0.02468, correction="A sign.", reason="Unknown."),
        PublishedFigure("c", 7, None, reason="No data."),
    ]
    assert Reproduction("paper", figures).rows() == [
        ["a", "1,234.5", "1,234.5", "0", "matched after a stated correction (1)"],
        ["b", "0.02", "0.0247", "+0.0047", "differs (1, 2)"],
        ["c", "7", "", "", "not reproducible from what was published (3)"],
    ]


def test_an_unknown_paper(gridgames):
    done = gridgames("reproduce", "xiong")
    assert done.status == 2
    assert "Did you mean 'xiong2022'?" in done.err

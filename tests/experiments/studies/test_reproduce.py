import json

import pytest

from gridgames.experiments.studies import PAPERS, liu2023, plates, reproduction, xiong2022
from gridgames.experiments.studies.comparison import PublishedFigure, Verdict
from gridgames.experiments.studies.reproduction import Reproduction
from support.inline_pool import InlinePool
from support.model_pages import check_paper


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
    profit = gridgames("reproduce", "xiong2022").out.splitlines()[4]
    assert "3,554.45 2,771.61 -782.84 differs" in " ".join(profit.split())


def test_fleet_mixes_meet_an_independent_solver():
    mixes = xiong2022.fleet_mixes(xiong2022.play())
    expected = [3554.4551, 3567.1111, 3626.4391, 3556.6471, 3540.5719]
    assert mixes["operator_profit"].tolist() == pytest.approx(expected, abs=1e-3)
    assert (mixes["profit_at_base_tariff"] <= mixes["operator_profit"] + 1e-6).all()
    cheapest_hours = 6 * (0.30 + 0.33 + 0.33) + 2.4 * 0.35
    assert mixes["bill_at_real_time_price"]["80/0/0"] == pytest.approx(80 * 1.2 * cheapest_hours)


def test_lius_bill_is_matched_and_the_revenue_rests_on_a_stand_in():
    liu = Reproduction.of("liu2023")
    revenue, bill = liu.figures[liu2023.CAUTIONS.index(0.5)], liu.figures[len(liu2023.CAUTIONS)]
    assert (revenue.ours, bill.ours) == pytest.approx((5667.31, 7197.61), abs=0.01)
    assert (revenue.verdict, bill.verdict) == (Verdict.NOT_REPRODUCIBLE, Verdict.CORRECTED)
    assert "Hour 21" in bill.remark
    check_paper(liu)


def test_all_of_lius_mixes_are_played_and_a_mixed_fleet_takes_most_wind():
    mixes = liu2023.play_mixes()
    assert {result.status for result in mixes.values()} == {"equilibrium"}
    assert mixes["500/0/0"].metrics["operator_profit"] == pytest.approx(5383.94, abs=0.01)
    wind_kwh = {mix: result.series["wind_kw"].sum() for mix, result in mixes.items()}
    assert wind_kwh["150/150/200"] > max(wind_kwh["500/0/0"], wind_kwh["0/0/500"])


def test_the_summary_counts_results_and_their_causes_but_no_inputs():
    figures = [
        PublishedFigure("a", 1, 1),
        PublishedFigure("b", 1, 1, is_input=True, reason="Fitted."),
        PublishedFigure("c", 1, 2, reason="A sign is wrong.", cause="a sign"),
        PublishedFigure("d", 1, 3, reason="A sign is wrong.", cause="a sign"),
        PublishedFigure("e", 1, 4),
    ]
    assert Reproduction("paper", figures).summary == (
        "Of 4 results, 1 matches, 3 differ (2: a sign; 1: no cause was found)."
    )


def test_all_papers_open_with_a_line_for_each(gridgames, monkeypatch):
    monkeypatch.setattr(reproduction, "LocalPool", InlinePool)
    made_up = classmethod(lambda cls, paper: cls(paper, [PublishedFigure(paper, 1, 1)]))
    monkeypatch.setattr(Reproduction, "of", made_up)
    lines = gridgames("reproduce").out.splitlines()
    assert [line.split(None, 1) for line in lines[:5]] == [
        [paper, "Of 1 result, 1 matches."] for paper in PAPERS
    ]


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


@pytest.mark.usefixtures("inline")
@pytest.mark.parametrize(("study", "figure"), [(xiong2022, "figure-5"), (liu2023, "figure-10")])
def test_a_study_draws_the_papers_figures(study, figure, tmp_path, monkeypatch):
    monkeypatch.setattr(liu2023, "CAUTIONS", [0, 1])
    monkeypatch.setattr(liu2023, "TABLE_6_REVENUE", [5961.7, 5506.7])
    monkeypatch.setattr(liu2023, "SIZES_KWH", [2000])
    monkeypatch.setattr(plates, "FORMATS", ["pdf"])
    monkeypatch.setattr(
        xiong2022, "SWARM", {"mechanism.solver": "swarm", "mechanism.max_rounds": 9}
    )
    study.main(tmp_path / "new")
    (file,) = (tmp_path / "new").glob(f"*-{figure}.pdf")
    assert file.read_bytes().startswith(b"%PDF")

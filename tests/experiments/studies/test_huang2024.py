from gridgames.experiments.studies import huang2024
from gridgames.experiments.studies.comparison import Verdict
from gridgames.experiments.studies.reproduction import Reproduction
from support.model_pages import check_paper


def test_no_match_is_claimed_and_our_profit_rises_where_the_papers_falls():
    figures = huang2024.published_figures()
    first, last, *_ = figures
    assert {figure.verdict for figure in figures} == {Verdict.NOT_REPRODUCIBLE}
    assert first.paper > last.paper
    assert first.ours < last.ours
    check_paper(Reproduction("huang2024", figures), share=1e-4)


def test_every_case_of_the_study_reaches_an_equilibrium(capsys, tmp_path):
    huang2024.main(tmp_path)
    printed = capsys.readouterr().out
    assert printed.count("equilibrium") == len(huang2024.SOLVERS) + len(huang2024.VARIANTS)
    assert (tmp_path / "huang2024-figure-7.png").read_bytes().startswith(b"\x89PNG")

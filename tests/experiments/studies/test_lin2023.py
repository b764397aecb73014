import numpy as np
import pytest

from gridgames.experiments import load_scenario, run
from gridgames.experiments.studies import lin2023, lin2023_causes, lin2023_curves, plates
from gridgames.experiments.studies.comparison import Verdict
from support.model_pages import undocumented


@pytest.fixture(scope="module")
def played():
    """Shrunken, since the full study takes a minute."""
    small = {"time.slot_minutes": 360, "fleet.travel.count": 20, "weather.scenarios": 20}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            lin2023, "load_scenario", lambda name, c=None: load_scenario(name, small | (c or {}))
        )
        return lin2023.play_bookings(), lin2023.play_cases()


@pytest.fixture
def _replayed(played, monkeypatch):
    """The study's runs are slow, so the tests share them."""
    bookings, cases = played
    monkeypatch.setattr(lin2023, "play_bookings", lambda: bookings)
    monkeypatch.setattr(lin2023, "play_cases", lambda: cases)


def test_the_bundled_curves_are_the_fit_to_the_baseline():
    fitted = lin2023_curves.reconstruct()
    for name in ("lin2023", "lin2023-day-ahead"):
        assert load_scenario(name, fitted) == load_scenario(name)


def test_the_earlier_curves_still_run():
    metrics = run(load_scenario("lin2023-table4", {"mechanism.case": "disordered"})).metrics
    assert (metrics["no_profit"], metrics["dgo_profit"]) == pytest.approx(
        (2045.01, 336.18), abs=0.01
    )


def test_the_numbers_that_the_causes_quote():
    day = lin2023_curves.world({}).day
    quoted = " ".join(cause.reason for cause in lin2023_causes.CAUSES.values())
    assert f"spans only {np.ptp(day.regular_kw):.0f} kW" in quoted
    b1, b2 = 0.7515 / day.regular_kw.min(), (1.3096 - 0.7515) / np.ptp(day.regular_kw)
    assert f"passes {b2 * day.regular_kw.min() / (b1 + b2):.0f} kW" in quoted
    surplus_kw, shortfall_kw = 5862.30 / 24, 2938.86 / (1.21 - 0.1265 - 0.314148) / 24
    assert f"at least {2 * np.sqrt(surplus_kw * shortfall_kw):.0f} kW" in quoted
    profits = lin2023_curves.other_fits()["day_ahead_no_profit"].round(-1)
    assert f"{profits.min():,.0f} to {profits.max():,.0f} CNY" in lin2023.LOOSELY


@pytest.mark.usefixtures("_replayed")
def test_no_figure_that_rests_on_reconstructed_curves_is_called_a_match():
    figures = lin2023.published_figures()
    assert {each.verdict for each in figures} <= {Verdict.INPUT, Verdict.AGREES, Verdict.DIFFERS}
    assert all("disordered" in each.what for each in figures if each.is_input)
    ours = {figure.what.split(" (")[0]: figure.ours for figure in figures}
    left = ours["Curtailment, kWh: price on net load"] / ours["Curtailment, kWh: disordered"]
    assert ours["Cut in curtailment, %"] == pytest.approx(100 * (1 - left))


def test_the_manual_names_all_results(played):
    bookings, cases = played
    for result in (*bookings.values(), cases):
        assert undocumented("network-game.md", result.metrics, result.tables) == set()


@pytest.mark.usefixtures("_replayed")
def test_the_study_draws_the_papers_figures(monkeypatch, tmp_path):
    small = {"time.slot_minutes": 360, "fleet.travel.count": 20, "weather.scenarios": 20}
    monkeypatch.setattr(lin2023, "load_scenario", lambda name: load_scenario(name, small))
    monkeypatch.setattr(plates, "FORMATS", ["pdf"])
    lin2023.main(tmp_path)
    assert (tmp_path / "lin2023-figure-14.pdf").is_file()

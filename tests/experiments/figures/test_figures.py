import io
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.colors import to_hex

from gridgames.experiments import draw_figures, run
from gridgames.experiments.figures.catalogue import catalogue
from gridgames.experiments.figures.drawing import figure_of
from gridgames.experiments.figures.palette import GREEN, REFERENCE, SeriesColours, colours_of
from gridgames.experiments.figures.style import literal, render
from gridgames.mechanisms import HeatMap
from support.relay import HOSTILE, play_relay


def figure_named(name, result):
    return next(figure_of(entry.sketch()) for entry in catalogue(result) if entry.name == name)


def texts_in(figure):
    svg = ElementTree.fromstring(render(figure, "svg"))
    return ["".join(text.itertext()) for text in svg.iterfind(".//{*}text")]


def test_a_game_without_charts_gets_a_panel_per_unit(cournot):
    result = run(cournot({"currency": "NOK", "time.starts_at": "12:00"}))
    figures = draw_figures(result)
    assert list(figures) == ["day", "network", "rounds"]
    price, power = figures["day"].axes
    assert (price.get_ylabel(), power.get_ylabel()) == ("Price (NOK/kWh)", "Power (kW)")
    # Three firms: price = (choke price + sum of costs) ÷ 4.
    assert price.lines[0].get_ydata()[[0, 23]] == pytest.approx([1.05 / 4, 1.25 / 4], rel=1e-3)
    assert [label.get_text() for label in power.get_xticklabels()][:2] == ["12:00", "15:00"]


def test_users_text_is_drawn_as_written():
    figures = draw_figures(play_relay(depots=HOSTILE, title="$a$ </script>\x00", evs=1, rounds=4))
    texts = {name: texts_in(figure) for name, figure in figures.items()}
    for name in ("network", "bars", "sales"):
        assert set(HOSTILE) <= set(texts[name]), name
    assert {HOSTILE[0], HOSTILE[-1]} <= set(texts["load"])
    assert all(r"$a$ </script>\x00" in drawn for drawn in texts.values())


def test_long_text_is_cut_and_keeps_its_end():
    assert literal("one two three four", width=9, lines=2) == "one two\nthree …ur"


def test_every_figure_says_if_play_did_not_converge():
    result = play_relay(rounds=1, title="Early")
    assert {entry.sketch().subtitle for entry in catalogue(result)} == {"Not converged: Early"}


def test_rounds_show_the_worst_regret_and_the_total_payoff():
    regret, payoff = figure_named("rounds", play_relay()).axes
    rounds = np.arange(1, 4)
    assert regret.get_yscale() == "log"
    assert regret.lines[0].get_ydata() == pytest.approx(1 / (2.4 * rounds**3))
    assert payoff.lines[0].get_ydata() == pytest.approx(-6 * 2.4 * rounds**2)
    assert to_hex(payoff.lines[0].get_color()) == GREEN.lower()


def test_negative_areas_hang_below_zero_and_positive_ones_stack():
    axes = figure_named("load", play_relay()).axes[0]
    heights = axes.collections[1].get_paths()[0].vertices[:, 1]
    assert (heights.min(), heights.max()) == pytest.approx((-9, 18 + 9), abs=0.1)


def test_a_tall_heat_map_says_how_many_rows_it_shows():
    axes = figure_named("schedules", play_relay(evs=2000, rounds=1)).axes[0]
    assert axes.get_ylabel() == "EV (400 of 2,000)"
    assert axes.images[0].get_array()[:3, 0].tolist() == [1, 6, 11]


def test_a_chart_cannot_displace_another_of_its_name():
    chart = HeatMap(name="network", title="", source="schedules_kw", label="", row_label="")
    entries = catalogue(replace(play_relay(), charts=(chart,)))
    assert [entry.name for entry in entries] == ["day", "network", "network-2", "rounds"]


def test_the_users_matplotlib_settings_neither_apply_nor_change(cournot):
    with mpl.rc_context({"text.usetex": True, "font.size": 30}):
        figure = figure_named("day", run(cournot()))
        assert "Clock time" in texts_in(figure)
        assert mpl.rcParams["font.size"] == 30
        figure.savefig(io.BytesIO())
        assert {label.get_size() for label in figure.axes[-1].get_xticklabels()} == {9}


def test_kinds_keep_their_colour_and_never_share_one():
    colours = colours_of(["generator", "ev", "ev-depot", "operator", "market"])
    assert colours["ev"] == GREEN
    assert len(set(colours.values())) == 5


def test_from_panel_to_panel_a_colour_keeps_its_meaning():
    colours = SeriesColours()
    upper = colours.assign({"bought_kw": "Bought", "ev_kw": "EVs"}, {"baseline_kw": "Before"})
    lower = colours.assign({"sold_kw": "Sold"}, {"other_kw": "Bought"})
    assert (upper["ev_kw"], upper["baseline_kw"]) == (GREEN, REFERENCE)
    assert lower["other_kw"] == upper["bought_kw"]
    assert lower["sold_kw"] not in upper.values()


def test_few_bars_and_cells_show_their_numbers():
    result = play_relay(depots=["a", "b", "c"], rounds=1)
    for name in ("bars", "sales"):
        numbers = figure_named(name, result).axes[0].texts
        assert [number.get_text() for number in numbers] == ["−1.5", "−0.5", "0.5"]

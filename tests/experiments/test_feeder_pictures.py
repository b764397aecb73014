"""The figures of a feeder, and its map in the replay."""

import json
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

from gridgames.experiments import load_scenario, run
from gridgames.experiments.figures.catalogue import catalogue
from gridgames.experiments.figures.drawing import figure_of, files_of
from gridgames.experiments.figures.palette import BEYOND
from gridgames.experiments.report.page import Page
from gridgames.experiments.report.replay import replay_data
from support.browser import PHONE, visit
from support.relay import HOSTILE, play_relay

CASES = "", "market_price_", "on_arrival_"
RED_LINES, RED_BUSES = f'.line[stroke="{BEYOND}"]', f'.bus[fill="{BEYOND}"]'


@cache
def baran_wu(mechanism="clearing-price"):
    return run(load_scenario("baran-wu", {"mechanism.name": mechanism}))


def chain(names, voltage_pu, loading, fees, least_pu=0.9):
    """Buses × hours, but branches × hours for `loading`. All three cases are the same."""
    hours = range(voltage_pu.shape[1])
    labels = [f"{pd.Timestamp(2024, 1, 1) + pd.Timedelta(hours=it):%Y-%m-%dT%H:%M}" for it in hours]
    lines = [f"line {one}-{other}" for one, other in pairwise(names)]

    def worst(axis, **quantities):
        picks = {"min": np.fmin.reduce, "max": np.fmax.reduce}
        return {
            prefix + name: picks[name[:3]](values, axis=axis)
            for name, values in quantities.items()
            for prefix in CASES
        }

    def by_slot(rows, values):
        return pd.DataFrame(values, pd.Index(rows, name="row"), labels).reset_index()

    voltages = {"min_voltage_pu": voltage_pu, "max_voltage_pu": voltage_pu}
    first = (np.arange(len(names)) == 0).astype(int)
    buses = {"bus": names, "name": names, "source": first, "agents": 1 - first, "x": np.nan}
    buses |= {"y": np.nan, "least_allowed_pu": least_pu, "most_allowed_pu": 1.1}
    branches = {"branch": lines, "kind": "line", "from": names[:-1], "to": names[1:], "third": ""}
    tables = {
        "buses": pd.DataFrame(buses | worst(1, **voltages)),
        "branches": pd.DataFrame(branches | {"closed": 1} | worst(1, max_loading=loading)),
        "bus_voltages": by_slot(names, voltage_pu),
        "branch_loadings": by_slot(lines, loading),
        "bus_fees": by_slot(names, fees),
        "bus_prices": by_slot(names, 0.2 + fees),
        "binding_limits": pd.DataFrame({"limit": lines, "when": "01:00-02:00"}),
    }
    series = worst(0, **voltages, max_loading=loading) | {"price": 0.2}
    played = baran_wu()
    return replace(
        played,
        tables=tables,
        series=pd.DataFrame(series, pd.Index(labels, name="time")),
        charts=tuple(chart for chart in played.charts if chart.type == "feeder"),
        frames={},
    )


def three_hours(names=tuple("abcde")):
    """At 01:00 the first line is overloaded and the last bus too low. The third line is idle."""
    voltage_pu = np.array([[1, 1, 1], [1, 0.97, 1], [1, 0.94, 1], [1, 0.9, 1], [1, 0.88, 1]])
    loading = np.array([[0.5, 1.25, 0.5], [0.2, 0.6, 1], [0, 0, 0], [np.nan] * 3])
    fees = np.outer([0, 0.01, 0.02, 0.03, 0.04], [0, 1, 0])
    return chain(list(names), voltage_pu, loading, fees)


def month_on_533_buses():
    """Calm, but for bus 401 and the line to it at 05:00 on 2 January."""
    voltage_pu, loading, fees = np.ones((533, 744)), np.full((532, 744), 0.5), np.zeros((533, 744))
    voltage_pu[401, 29], loading[400, 29], fees[401, 29] = 0.89999, 1.00001, 0.5
    return chain(list(map(str, range(533))), voltage_pu, loading, fees)


def sketch(result, name):
    return next(entry for entry in catalogue(result) if entry.name == name).sketch()


def panels(result):
    """The maps by their headings."""
    figure = figure_of(sketch(result, "feeder-map"))
    return {axes.texts[0].get_text(): axes for axes in figure.axes if not axes.axison}


def words(axes):
    return [text.get_text() for text in axes.texts]


def drawn(axes, name):
    return next(artist for artist in axes.get_children() if artist.get_gid() == name)


def test_the_map_marks_and_names_what_breaks_or_reaches_a_limit():
    maps = panels(three_hours())
    loading, voltage = maps["Highest loading: this result"], maps["Lowest voltage: this result"]
    assert words(loading)[1:] == [
        "1 branch overloaded, 1 branch at the limit",
        "line a-b\n125% at 01-01 01:00",
        "line b-c\n100% at 01-01 02:00",
    ]
    red = [to_hex(colour).upper() == BEYOND for colour in drawn(loading, "strained").get_colors()]
    assert red == [True, False]
    (idle,), (unrated,) = (drawn(loading, it).get_segments() for it in ("within", "unknown"))
    assert idle[1] == pytest.approx(unrated[0])
    assert words(voltage)[1:] == [
        "1 bus too low, 1 bus at the limit",
        "bus e\n0.880 pu at 01-01 01:00",
    ]
    assert "bus e\n+0.04 at 01-01 01:00" in words(maps["Highest congestion price: this result"])
    assert not any(heading.startswith("Highest voltage") for heading in maps)


def test_the_map_sets_the_market_price_alone_beside_the_result():
    maps = panels(baran_wu())
    # The scenario rates two lines, and its solar farm stands at bus 18.
    assert words(maps["Highest loading: market price alone"])[1] == "2 branches overloaded"
    assert words(maps["Highest loading: this result"])[1] == "2 branches at the limit"
    assert words(maps["Highest voltage: this result"])[2].startswith("bus 18\n1.050 pu")
    assert words(maps["Lowest congestion price: this result"])[2].startswith("bus 18\n−")
    assert len(drawn(maps["Highest loading: this result"], "open").get_segments()) == 5


def test_without_congestion_prices_no_price_is_drawn():
    result = baran_wu("bargaining")
    assert "bus-fees" not in [entry.name for entry in catalogue(result)]
    assert not any("congestion" in heading for heading in panels(result))


def test_a_bus_is_judged_by_its_own_band():
    voltage_pu, nothing = np.array([[1], [0.94], [0.92]]), np.zeros((2, 1))
    result = chain(list("abc"), voltage_pu, nothing, 0.1 + 0 * voltage_pu, [np.nan, 0.95, 0.9])
    found = words(panels(result)["Lowest voltage: this result"])
    assert found[1] == "1 bus too low"
    assert found[2].startswith("bus b\n0.940 pu")


def test_the_profile_follows_the_lines_and_marks_the_bus_beyond_the_band():
    axes = figure_of(sketch(three_hours(), "feeder-voltage")).axes[-1]
    ends = [line[1].tolist() for line in drawn(axes, "Lowest voltage").get_segments()]
    assert ends == [[1, 0.97], [2, 0.94], [3, 0.9], [4, 0.88]]
    assert drawn(axes, "beyond").get_xydata().tolist() == [[4, 0.88]]
    assert drawn(axes, "limit").get_ydata() == [0.9, 0.9]


def test_the_day_has_the_scenarios_limits_in_view():
    column = figure_of(sketch(baran_wu(), "feeder-day")).axes
    for axes, limit in zip(column, [100, 0.9, 1.05], strict=True):
        assert drawn(axes, "limit").get_ydata() == [limit, limit]
        assert axes.get_ylim()[0] < limit < axes.get_ylim()[1]


def test_thinning_keeps_and_names_the_dearest_bus():
    axes = figure_of(sketch(month_on_533_buses(), "bus-fees")).axes[1]
    dark = axes.images[0].get_array()[..., 1] < 128
    assert dark[401, 29]
    assert dark.sum() == 4  # Two buses by two slots, so that it fills a pixel.
    assert "401" in [label.get_text() for label in axes.get_yticklabels()]
    assert words(axes) == ["bus 401\n+0.5 at 01-02 05:00"]


def test_names_of_buses_are_never_read_as_formulas():
    result = three_hours(["a", "b", *HOSTILE[1:3], "$x^2$"])
    for name in ("feeder-map", "feeder-voltage", "bus-fees"):
        assert b">bus $x^2$<" in files_of(sketch(result, name), ["svg"])["svg"]


def test_the_cast_stands_between_the_two_operators():
    network = sketch(baran_wu(), "network")
    across = {dot.name: dot.point[0] for dot in network.dots}
    assert (across.pop("operator"), across.pop("network operator")) == (0, 1)
    assert set(across.values()) == {0.5}
    fees = [gist for it in network.arrows.values() for topic, gist in it.contents if topic == "fee"]
    assert fees[-1].startswith("peak -0.")  # The solar farm's.


def page_of(result, folder):
    Page(result, replay_data(result)).write(folder / "report.html", [], [])
    return folder / "report.html"


def tip_at(page, bus):
    page.locator("#feeder-map .bus").nth(bus).hover(force=True)
    return page.inner_text("#feeder-map .tip").splitlines()


def test_the_map_follows_the_rounds_and_plays_the_slots(browser, tmp_path):
    with visit(browser, page_of(baran_wu(), tmp_path).as_uri()) as page:
        assert "Within the limits, 2 branches at the rating" in page.inner_text("#feeder-state")
        assert page.locator(RED_LINES).count() == 0
        page.fill("#slider", "0")
        assert page.inner_text("#feeder-when").startswith("Round 1")
        # Before any fee, both rated lines are overloaded.
        assert page.locator(RED_LINES).count() == 2
        page.get_by_label("Price", exact=True).check()
        page.fill("#feeder-slot", "13")
        assert page.inner_text("#feeder-when") == "The result, at 12:00"
        assert "(the result)" in page.inner_text("#round")
        assert page.inner_text("#feeder-map .name").startswith("bus 18: −")
        assert tip_at(page, 17)[:2] == ["bus 18", "1.050 pu, allowed from 0.9 up to 1.05"]
        page.fill("#feeder-slot", "22")
        page.click("#feeder-play")
        page.wait_for_selector("#feeder-when:has-text('23:00')")
        assert page.inner_text("#feeder-play") == "Play slots"


def test_names_stay_text_and_the_map_fits_a_phone(browser, tmp_path):
    with visit(browser, page_of(three_hours(HOSTILE), tmp_path).as_uri(), PHONE) as page:
        page.fill("#feeder-slot", "2")
        finding = "1 branch overloaded, 1 bus outside the voltage band"
        assert page.inner_text("#feeder-finding") == finding
        assert page.inner_text("#feeder-map .name") == f"line {HOSTILE[0]}-{HOSTILE[1]}: 125.0%"
        assert tip_at(page, 4) == [
            f"bus {HOSTILE[4]} ({HOSTILE[4]})",
            "0.880 pu, allowed from 0.9 up to 1.1",
            "congestion price +0.04 EUR/kWh",
            "price with it 0.24 EUR/kWh",
            "1 agent",
        ]
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_a_month_on_a_large_feeder_stays_small_and_hides_no_breach(browser, tmp_path):
    result = month_on_533_buses()
    assert len(json.dumps(replay_data(result)["feeder"])) < 900_000
    del result.tables["binding_limits"]  # As under a mechanism without congestion prices.
    with visit(browser, page_of(result, tmp_path).as_uri()) as page:
        assert page.locator("#feeder-layers label").all_inner_texts() == ["Loading", "Voltage"]
        page.get_by_label("Voltage", exact=True).check()
        page.fill("#feeder-slot", "6")
        assert page.inner_text("#feeder-when").endswith("from 01-02 01:00 to 01-02 06:00")
        assert page.locator(RED_BUSES).count() == 1
        assert page.inner_text("#feeder-finding").startswith("1 branch overloaded, 1 bus")
        page.fill("#feeder-slot", "7")
        assert page.inner_text("#feeder-finding") == "Within the limits"


def test_a_report_without_a_feeder_carries_none_of_the_map(tmp_path):
    text = page_of(play_relay(), tmp_path).read_text(encoding="utf-8")
    assert "feeder-map" not in text

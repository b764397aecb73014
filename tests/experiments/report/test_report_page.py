import pytest

from gridgames.experiments import run, save_run
from support.browser import PHONE, visit
from support.relay import HOSTILE, play_relay

CURVES = """[...document.querySelectorAll('#curves .plot')]
    .map(plot => plot.data.find(trace => trace.name && !trace.opacity).y[0])"""


def report_of(result, folder):
    return (save_run(result, folder / "run") / "report.html").as_uri()


@pytest.fixture(scope="module")
def relay(tmp_path_factory):
    result = play_relay(depots=HOSTILE, evs=2, title=" ".join(HOSTILE))
    return report_of(result, tmp_path_factory.mktemp("relay"))


def test_the_slider_and_the_play_button_change_what_is_drawn(browser, relay):
    with visit(browser, relay) as page:
        assert "Round 3 of 3 (the result) · 30 messages" in page.inner_text("#round")
        assert page.evaluate(CURVES)[:3] == [0.3, 3, 9]
        before = page.locator(".plot .js-line").first.get_attribute("d")
        page.fill("#slider", "0")
        assert page.evaluate(CURVES)[:3] == [0.1, 1, 3]
        assert page.locator(".plot .js-line").first.get_attribute("d") != before
        assert "0.1 EUR/kWh" in page.inner_text("#network")
        page.click("#play")
        page.wait_for_selector("#round:has-text('Round 3')")
        assert page.inner_text("#play") == "Play"
        assert "0.1 EUR/kWh" not in page.inner_text("#network")


def test_an_agent_shows_what_it_received_sent_and_could_gain(browser, relay):
    with visit(browser, relay) as page:
        page.fill("#slider", "1")
        page.get_by_role("button", name="$x_{ EV 2").click()
        panel = " ".join(page.inner_text("#agent").split())
        # In round 2, EV 2 draws 4 kW for 24 hours at 0.2, and could gain 2 ÷ 2.
        assert "Payoff -19.2 EUR. It could still gain 1 EUR (5.21%)" in panel
        assert "Received from $x_{ tariff: mean 0.2 EUR/kWh" in panel
        assert "Sent to $x_{ schedule: 96 kWh" in panel
        shadow, schedule = page.evaluate("document.querySelectorAll('#curves .plot')[1].data")
        assert (shadow["name"], shadow["y"][0], schedule["y"][0]) == ("round 1", 2, 4)


def test_users_text_stays_text_and_the_page_fits_a_phone(browser, relay):
    with visit(browser, relay, PHONE) as page:
        assert page.title() == page.inner_text("h1") == " ".join(HOSTILE)
        assert set(HOSTILE) <= set(page.locator(".node .name").all_text_contents())
        assert HOSTILE[0] in page.inner_text("#assumptions")
        assert HOSTILE[-1] in page.inner_text("#warnings")
        page.get_by_title(f"{HOSTILE[-1]} (depot)").click()
        assert HOSTILE[-1] in page.locator(".legend > span").all_text_contents()
        assert page.evaluate("[...document.images].filter(image => image.naturalWidth).length") == 6
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_a_cycle_is_announced_at_the_top_and_many_agents_are_a_group(browser, cournot, tmp_path):
    result = run(cournot({"costs": [0.1] * 30, "mechanism.rule": "simultaneous"}))
    with visit(browser, report_of(result, tmp_path)) as page:
        assert page.inner_text("#verdict").startswith("Not converged. Play cycles with period 2")
        assert page.locator("#verdict").bounding_box()["y"] < 200
        assert page.locator(".node").count() == 6
        page.get_by_role("button", name="other generators (26)").click()
        assert "its 26 agents" in page.inner_text("#agent")

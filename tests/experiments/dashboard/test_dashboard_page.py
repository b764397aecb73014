"""One server, started as a user starts it, and a real browser."""

import http.client
import json
import os
import re
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import psutil
import pytest

from gridgames.experiments.scenarios.bundled import FOLDER
from support.browser import PHONE, visit
from support.dice import wait_until

EXAMPLE = Path(__file__).parents[3] / "docs/examples/cournot"
LOG, PRICES = FOLDER / "garage-sessions.csv", FOLDER / "garage-prices.csv"
TITLE = "<script>alert(1)</script> {{ 1 + 1 }} $x_{"
NAME = "<img src=x onerror=alert(1)> {{ 1 + 1 }} **a**.csv"
COMMAND = """
from gridgames_cournot import Cournot
from gridgames.mechanisms import register_mechanism
from gridgames.experiments.cli import main
register_mechanism("cournot", Cournot)
main()
"""


class Served(NamedTuple):
    address: str
    port: int
    pid: int
    temporary: Path

    def stored(self):
        return {file.name: file for file in self.temporary.glob("gridgames-*/*")}


@pytest.fixture(scope="module")
def served(extra, tmp_path_factory):
    home, temporary = tmp_path_factory.mktemp("solara"), tmp_path_factory.mktemp("temporary")
    arguments = ["dashboard", EXAMPLE / "cournot.toml", "--port", "0", "--set", f"title='{TITLE}'"]
    environment = os.environ | {
        "PYTHONPATH": str(EXAMPLE),
        "SOLARA_HOME": str(home),
        "TMPDIR": str(temporary),
        "VSCODE_PID": "1",  # Left to itself, Solara would then load its scripts from the internet.
    }
    command = [sys.executable, "-c", COMMAND, *arguments]
    with subprocess.Popen(
        command, env=environment, cwd=home, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            address = re.search(r"http://127\.0\.0\.1:(\d+)", process.stdout.readline())
            yield Served(address[0], int(address[1]), process.pid, temporary)
        finally:
            process.terminate()


def wait_for(page, status):
    page.locator(".status:visible", has_text=status).wait_for()


def press(page, button, status):
    page.get_by_role("button", name=button).click()
    wait_for(page, status)


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


def choose(page, label, option):
    page.locator(".v-select:visible", has_text=label).first.click()
    page.get_by_role("option", name=option, exact=True).click()


def drop(page, label, file):
    """As from a file manager: the browser itself decides what a drop on that spot does."""
    box = page.get_by_label(label, exact=True)
    box.hover()
    place = box.bounding_box()
    data = {"items": [], "files": [str(file)], "dragOperationsMask": 1}
    session = page.context.new_cdp_session(page)
    for kind in ("dragEnter", "dragOver", "drop"):
        spot = {"x": place["x"] + place["width"] / 2, "y": place["y"] + place["height"] / 2}
        session.send("Input.dispatchDragEvent", {"type": kind, "data": data, **spot})


def box_says(page, text):
    page.locator(".file-state", has_text=text).wait_for()


def rows(page, kind):
    labels, texts = (page.locator(f".{kind}:visible {tag}") for tag in ("dt", "dd"))
    labels.first.wait_for()
    return dict(zip(labels.all_inner_texts(), texts.all_inner_texts(), strict=True))


def is_printed(shown, printed):
    words = " ".join(printed.split())
    return len(shown) > 3 and all(f"{label} {text}" in words for label, text in shown.items())


def fits_its_width(page):
    edges = "[...document.querySelectorAll('.page img, .page dd, .page button, .file-drop')]"
    return page.evaluate(f"{edges}.every(it => it.getBoundingClientRect().right <= innerWidth)")


def test_a_game_steps_redraws_resets_and_plays(browser, served):
    def pictures():
        return {image.get_attribute("src") for image in page.locator(".pictures img").all()}

    with visit(browser, served.address) as page:
        page.get_by_alt_text("Who may talk to whom").wait_for()
        press(page, "Step", "Round 1:")
        assert page.inner_text("h2") == TITLE
        page.locator(".pictures img").nth(2).wait_for()
        first = pictures()
        press(page, "Step", "Round 2:")
        page.wait_for_function(
            "old => [...document.querySelectorAll('.pictures img')]"
            ".filter(image => !old.includes(image.src)).length == 3",
            arg=list(first),
        )
        page.get_by_role("button", name="Settings").click()
        enter(page, "mechanism.max_rounds", "many")
        press(page, "Reset", "mechanism.max_rounds: 'many' is not allowed")
        enter(page, "mechanism.max_rounds", "2")
        press(page, "Reset", "Press Step")
        press(page, "▶", "Not converged after 2 rounds")


def test_a_cast_under_another_mechanism_and_a_feeder_on_a_phone(browser, served, gridgames):
    other = ["--set", "mechanism.name=load-price", "--no-report"]
    printed = gridgames("run", "energy-community", *other).out
    with visit(browser, served.address, PHONE) as page:
        choose(page, "Scenario", "energy-community")
        page.get_by_role("heading", name="An energy community").wait_for()
        page.get_by_role("button", name="Settings").click()
        choose(page, "Mechanism", "load-price")
        page.get_by_label("market.sell_factor").wait_for(state="detached")
        press(page, "Skip to the end", "Equilibrium after")
        assert is_printed(rows(page, "answer"), printed)

        choose(page, "Scenario", "baran-wu")
        page.get_by_role("heading", name="33-bus feeder").wait_for()
        press(page, "Step", "Round 1:")
        page.get_by_alt_text("The feeder at its worst").wait_for()
        page.get_by_text("line 2-19 is overloaded").wait_for()
        assert fits_its_width(page)


def test_dropped_files_become_the_price_list_of_the_command(browser, served, gridgames, tmp_path):
    huge, bad, log, prices = (tmp_path / name for name in ("huge.csv", NAME, "log.csv", "two.csv"))
    with huge.open("wb") as sparse:
        sparse.truncate(2_000_000_001)
    bad.write_bytes(b"%PDF-1.7 an invoice")
    # Long remarks make the log arrive in three pieces.
    header, *stays = LOG.read_text().splitlines()
    log.write_text("\n".join([f"{header},Remark", *(f"{row},{'x' * 16_000}" for row in stays)]))
    header, *hours = PRICES.read_text().splitlines()
    prices.write_text("\n".join([f"{header},South (EUR/MWh)", *(f"{row},50" for row in hours)]))
    terms = ["--bands", 2, "--flat", 0.3, "--demand-charge", 5, "--no-report", "--out", "run"]
    printed = gridgames("price", "--sessions", LOG, "--prices", PRICES, *terms).out

    with visit(browser, served.address) as page:
        page.get_by_role("tab", name="Price list").click()
        drop(page, "Charging log", huge)
        box_says(page, "'huge.csv': it is over the limit of 2,000,000,000 bytes")
        assert served.stored() == {}

        drop(page, "Charging log", bad)
        box_says(page, NAME)
        page.get_by_label("Price file", exact=True).set_input_files(prices)
        box_says(page, "two.csv")
        press(page, "Find the price list", f"Charging log: '{NAME}': it is not a table of text")
        refused = served.stored()["charging-log"]

        drop(page, "Charging log", log)
        box_says(page, "log.csv")
        assert not refused.parent.exists()
        assert served.stored()["charging-log"].read_bytes() == log.read_bytes()
        press(page, "Find the price list", "Give “Price column”")
        enter(page, "Price column", "Price")
        enter(page, "Today's price", "0.3")
        enter(page, "Demand charge", "5")
        press(page, "Find the price list", "Your price list is ready")
        assert is_printed(rows(page, "answer"), printed)
        assert rows(page, "assumed")["Demand charge"].startswith("5 EUR/kW")
        page.get_by_text("The times name no zone").wait_for()
        page.get_by_alt_text("The price list, and the load before and after").wait_for()

        saved = {}
        for name in ("tariff.csv", "tariff.ocpi.json", "report.html"):
            with page.expect_download() as download:
                page.get_by_role("button", name=name).click()
            saved[download.value.suggested_filename] = download.value.path().read_text()
        assert saved["tariff.csv"] == Path("run/tariff.csv").read_text()
        ours, theirs = saved["tariff.ocpi.json"], Path("run/tariff.ocpi.json").read_text()
        assert json.loads(ours)["elements"] == json.loads(theirs)["elements"]
        assert saved["report.html"].rstrip().endswith("</html>")
        assert str(served.temporary) not in saved["report.html"] + page.content()

        enter(page, "Demand charge", "6")
        wait_for(page, "The form has changed")
        page.set_viewport_size(PHONE)
        press(page, "Try the example", "Your price list is ready")
        assert rows(page, "assumed")["Demand charge"].startswith("8 EUR/kW")
        assert served.stored() == {}
        assert fits_its_width(page)

        drop(page, "Price file", prices)
        box_says(page, "two.csv")
        assert list(served.stored()) == ["price-file"]
        page.context.unroute_all()  # The screen would hold back the page's goodbye.
        page.goto("about:blank")
        wait_until(lambda: not served.stored())


def test_it_listens_on_one_port_of_this_machine(served):
    sockets = psutil.Process(served.pid).net_connections()
    listening = [tuple(each.laddr) for each in sockets if each.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", served.port)]


def test_only_its_own_page_may_use_it(served):
    def answer(path, **headers):
        with closing(http.client.HTTPConnection("127.0.0.1", served.port, timeout=60)) as link:
            link.request("GET", path, headers=headers)
            return link.getresponse()

    def socket_status(**headers):
        upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
        upgrade["Sec-WebSocket-Key"] = "A" * 22 + "=="
        return answer("/jupyter/api/kernels/k/channels?session_id=s", **upgrade, **headers).status

    renamed = f"other.invalid:{served.port}"
    assert answer("/").getheader("X-Frame-Options") == "DENY"
    assert answer("/", Host=f"localhost:{served.port}").status == 200
    assert answer("/", Host=renamed).status == 403
    assert socket_status(Origin=served.address) == 101
    for origin in ("http://other.invalid", "http://127.0.0.1", "null"):
        assert socket_status(Origin=origin) == 403
    assert socket_status(Host=renamed, Origin=f"http://{renamed}") == 403

import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from gridgames.experiments.dashboard import server
from support.browser import visit

EXAMPLE = Path(__file__).parents[3] / "docs/examples/cournot"
TITLE = "<script>alert(1)</script> {{ 1 + 1 }} $x_{"
COMMAND = """
from gridgames_cournot import Cournot
from gridgames.mechanisms import register_mechanism
from gridgames.experiments.cli import main
register_mechanism("cournot", Cournot)
main()
"""


@pytest.fixture
def extra():
    try:
        server.require_extra()
    except ValueError:
        pytest.skip("the extra 'dashboard' is not installed")


@pytest.fixture
def address(extra, browser, tmp_path):
    arguments = ["dashboard", EXAMPLE / "cournot.toml", "--port", "0", "--set", f"title='{TITLE}'"]
    environment = {**os.environ, "PYTHONPATH": str(EXAMPLE), "SOLARA_HOME": str(tmp_path)}
    command = [sys.executable, "-c", COMMAND, *arguments]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+", process.stdout.readline())[0]
        finally:
            process.terminate()


def test_the_dashboard_steps_redraws_resets_and_plays(browser, address):
    def press(button, status):
        page.get_by_role("button", name=button).click()
        page.locator(".status", has_text=status).wait_for()

    def pictures():
        return {image.get_attribute("src") for image in page.locator(".pictures img").all()}

    def enter(key, text):
        page.get_by_label(key).fill(text)
        page.keyboard.press("Enter")

    with visit(browser, address) as page:
        page.get_by_alt_text("Who may talk to whom").wait_for()
        press("Step", "Round 1:")
        assert TITLE in page.inner_text("header")
        page.locator(".pictures img").nth(2).wait_for()
        first = pictures()
        press("Step", "Round 2:")
        page.wait_for_function(
            "old => !old.includes(document.querySelector('.pictures img').src)", arg=list(first)
        )
        assert len(pictures() - first) == 3
        enter("mechanism.max_rounds", "many")
        press("Reset", "mechanism.max_rounds: 'many' is not allowed")
        enter("mechanism.max_rounds", "3")
        press("Reset", "Press Step")
        press("▶", "Not converged after 3 rounds")


def test_a_busy_port_is_named(extra, gridgames, cournot):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = gridgames("dashboard", EXAMPLE / "cournot.toml", "--port", port)
    assert done.status == 2
    assert f"port {port} on 127.0.0.1 is busy" in done.err


def test_without_the_extra_the_command_says_how_to_install_it(gridgames, monkeypatch):
    monkeypatch.setitem(sys.modules, "solara", None)
    done = gridgames("dashboard")
    assert done.status == 2
    assert 'pip install ".[dashboard]"' in done.err

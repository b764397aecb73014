"""Headless Chromium, and a page that notes whatever it should not do."""

import os
import shutil
from contextlib import contextmanager

import pytest

DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 390, "height": 800}


@contextmanager
def chromium():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("Chromium is not on PATH; install it, or set CHROMIUM to its path")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(
            executable_path=program, args=["--disable-gpu", "--disable-quic"]
        )


@contextmanager
def visit(browser, address, viewport=DESKTOP):
    """Fails on a console error, a dialog, or a request to anywhere else, which is not sent."""
    problems = []

    def screen(route):
        if route.request.url.startswith(address):
            route.continue_()
        else:
            problems.append(f"request for {route.request.url}")
            route.abort()

    with browser.new_context(viewport=viewport) as context:
        context.route("**/*", screen)
        page = context.new_page()
        page.set_default_timeout(60_000)
        page.on("console", lambda line: line.type == "error" and problems.append(line.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("dialog", lambda dialog: (problems.append("a dialog"), dialog.dismiss()))
        page.goto(address)
        yield page
    assert problems == []

"""Takes the manual's picture of the dashboard. It needs Chromium, Playwright and the extra.

uv run --all-extras python docs/images/make_dashboard.py
"""

import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

COMMAND = [sys.executable, "-c", "from gridgames.experiments.cli import main; main()"]


def screenshot(address):
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    with sync_playwright() as driver, driver.chromium.launch(executable_path=chromium) as browser:
        page = browser.new_page(viewport={"width": 1000, "height": 900})
        page.set_default_timeout(120_000)
        page.goto(address)
        page.get_by_role("tab", name="Price list").click()
        page.get_by_role("button", name="Try the example").click()
        page.get_by_text("Your price list is ready").wait_for()
        page.mouse.move(0, 0)
        bottom = page.locator(".answer:visible dd").nth(3).bounding_box()["y"]
        clip = {"x": 0, "y": 0, "width": 1000, "height": bottom}
        return page.screenshot(clip=clip, animations="disabled")


if __name__ == "__main__":
    arguments = [*COMMAND, "dashboard", "--port", "0"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as server:
        try:
            png = screenshot(re.search(r"http://\S+", server.stdout.readline())[0])
        finally:
            server.terminate()
    picture = Image.open(io.BytesIO(png)).convert("RGB").quantize(128)
    picture.save(Path(__file__).with_name("dashboard.png"), optimize=True)

"""Makes the manual's pictures from real runs. It needs Chromium, and Playwright from `uv sync`.

uv run python docs/images/make.py
"""

import io
import os
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from gridgames.experiments import compare, converge, run, save_run

HERE = Path(__file__).parent
FRAME_MS, LAST_FRAME_MS = 900, 3000


def make_figures():
    study = converge("yu2020-cycling", rules=["simultaneous", "in-turn"])
    damped = converge("yu2020-cycling", rules=["simultaneous", "in-turn", "damped"])
    figures = {
        "price-list": run("garage").plot(),
        "street": compare("energy-community").plot(),
        "cycle": study.plot(),
        "eigenvalues": damped.plot("eigenvalues"),
    }
    for name, figure in figures.items():
        figure.savefig(file := io.BytesIO(), format="png", dpi=200)
        reduced(Image.open(file)).save(HERE / f"{name}.png", optimize=True)


def make_replay(folder, chromium):
    saved = save_run(run("yu2020"), folder / "replay")
    frames = []
    with sync_playwright() as driver, driver.chromium.launch(executable_path=chromium) as browser:
        page = browser.new_page(viewport={"width": 1200, "height": 1400})
        page.goto((saved / "report.html").as_uri())
        page.add_style_tag(content="#replay { padding: 8px 16px } #replay h2 { display: none }")
        page.evaluate("dispatchEvent(new Event('resize'))")
        for position in range(int(page.get_attribute("#slider", "max")) + 1):
            page.fill("#slider", str(position))
            page.locator("#slider").blur()
            frames.append(Image.open(io.BytesIO(page.locator("#replay").screenshot())))
    first, *others = (reduced(frame.crop((0, 0, *frames[0].size))) for frame in frames)
    durations = [FRAME_MS] * len(others) + [LAST_FRAME_MS]
    first.save(HERE / "replay.gif", save_all=True, append_images=others, duration=durations, loop=0)


def reduced(image):
    """A palette keeps the files small."""
    return image.convert("RGB").quantize(255, dither=Image.Dither.NONE)


if __name__ == "__main__":
    program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if program is None:
        sys.exit("Chromium is not on PATH. Install it, or set CHROMIUM to its path.")
    make_figures()
    with tempfile.TemporaryDirectory() as scratch:
        make_replay(Path(scratch), program)

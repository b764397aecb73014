from itertools import combinations
from unittest.mock import patch

import pytest
from matplotlib.text import Text

from gridgames.experiments import load_scenario, run
from gridgames.experiments.figures.catalogue import catalogue
from gridgames.experiments.figures.drawing import files_of
from support.relay import play_relay

LONG = "the municipal depot by the old harbour, north gate"


def faults_in(sketch):
    """Texts that leave the figure or touch another, among those that were really drawn."""
    drawn, draw = [], Text.draw

    def note(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            drawn.append((text, text.get_window_extent(renderer)))

    with patch.object(Text, "draw", note):
        files_of(sketch, ["png"], dpi=100)
    assert len(drawn) > 3
    page = drawn[0][0].figure.bbox.padded(1)
    cut = [text for text, box in drawn if page.count_contains(box.corners()) < 4]
    # The boxes of leaning names overlap where the names do not.
    upright = [(text, box.padded(-0.5)) for text, box in drawn if not text.get_rotation() % 90]
    touching = [(a, b) for (a, one), (b, other) in combinations(upright, 2) if one.overlaps(other)]
    return cut + touching


@pytest.mark.parametrize(
    "play",
    [
        lambda: run(load_scenario("xiong2022")),
        lambda: play_relay(depots=[f"{LONG} {n}" for n in range(3)], title=LONG * 5, evs=40),
        lambda: play_relay(depots=list("abcdefghijkl"), mesh=True, evs=1, time={"days": 7}),
    ],
    ids=["xiong2022", "long names", "a mesh over a week"],
)
def test_no_text_is_cut_off_or_touches_another(play):
    faults = {entry.name: faults_in(entry.sketch()) for entry in catalogue(play())}
    assert not any(faults.values()), faults

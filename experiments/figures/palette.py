"""Okabe and Ito's colour-blind-safe colours, and who gets which."""

import re
from collections.abc import Iterable
from itertools import chain, cycle

BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, YELLOW = "#CC79A7", "#56B4E9", "#F0E442"
INK, GREY, FAINT = "#222222", "#6B6B6B", "#E4E4E4"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK, "#999999", YELLOW)

_BY_WORD = {
    "operator": BLUE,
    "ev": GREEN,
    "dgo": ORANGE,
    "charging": SKY,
    "tenant": PURPLE,
    "microgrid": VERMILION,
}


def colours_of(names: Iterable[str]) -> dict[str, str]:
    """A colour for each kind of agent, or each series. `ev_kw` gets the colour of the kind `ev`."""
    wanted = list(dict.fromkeys(names))
    chosen: dict[str, str] = {}
    for name in wanted:
        colour = _BY_WORD.get(re.split(r"[\W_]", name.lower())[0])
        if colour and colour not in chosen.values():
            chosen[name] = colour
    spare = chain([colour for colour in COLOURS if colour not in chosen.values()], cycle(COLOURS))
    return {name: chosen.get(name) or next(spare) for name in wanted}

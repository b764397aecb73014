"""Okabe and Ito's colour-blind-safe colours, and who gets which."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, cycle

BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, YELLOW = "#CC79A7", "#56B4E9", "#F0E442"
INK, GREY, FAINT = "#222222", "#6B6B6B", "#E4E4E4"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK, "#999999", YELLOW)
TINTS = (SKY, ORANGE, PURPLE, YELLOW)
BEYOND, AT_LIMIT, UNRATED = "#C8102E", YELLOW, "#9A9A9A"
"""On a feeder. The red is darker than vermilion, to stand apart from orange for every eye."""

_BY_KIND = {
    "operator": BLUE,
    "ev": GREEN,
    "driver": GREEN,
    "dgo": ORANGE,
    "network": PURPLE,
    "charging": SKY,
    "tenant": PURPLE,
    "microgrid": VERMILION,
}
REFERENCE = "#8C8C8C"
"""For the case without the game, which its result is set against."""
_BY_SUBJECT = {
    **_BY_KIND,
    **dict.fromkeys(["baseline", "static", "flat"], REFERENCE),
    **dict.fromkeys(["battery", "charge", "discharge", "stored"], PURPLE),
    **dict.fromkeys(["wind", "cooling"], SKY),
    "pv": ORANGE,
    "evs": GREEN,
}
_FOR_SERIES = (BLUE, VERMILION, PURPLE, ORANGE, SKY, GREEN)


def colours_of(kinds: Iterable[str]) -> dict[str, str]:
    """A colour for each kind of agent."""
    return _share_out({kind: _BY_KIND.get(_first_word(kind)) for kind in kinds}, COLOURS)


class SeriesColours:
    """Colours for the series of one figure. `ev_kw` gets that of the kind `ev`.

    From panel to panel a label keeps its colour, and areas of different things differ.
    """

    def __init__(self) -> None:
        self._by_label: dict[str, str] = {}
        self._of_areas: set[str] = set()

    def assign(self, areas: Mapping[str, str], lines: Mapping[str, str]) -> dict[str, str]:
        """For one panel, given the labels of its series by their names."""
        labels = {**areas, **lines}
        wishes = {
            name: self._by_label.get(label) or _BY_SUBJECT.get(_first_word(name))
            for name, label in labels.items()
        }
        fresh = sorted(_FOR_SERIES, key=lambda colour: bool(areas) and colour in self._of_areas)
        colours = _share_out(wishes, [*fresh, INK, YELLOW])
        self._by_label |= {label: colours[name] for name, label in labels.items()}
        self._of_areas |= {colours[name] for name in areas}
        return colours


def _share_out(wishes: Mapping[str, str | None], stock: Sequence[str]) -> dict[str, str]:
    """Each colour goes to the first that wishes for it. The others get what is left."""
    first = {colour: name for name, colour in reversed(list(wishes.items())) if colour}
    granted = {name: colour for colour, name in first.items()}
    spare = chain([colour for colour in stock if colour not in first], cycle(stock))
    return {name: granted.get(name) or next(spare) for name in wishes}


def _first_word(name: str) -> str:
    return re.split(r"[\W_]", name.lower())[0]

"""The dashboard's page: a tab for playing a scenario, and one for making a price list."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import solara

from gridgames.experiments.dashboard.components.game_tab import GameTab
from gridgames.experiments.dashboard.components.price_tab import PriceTab
from gridgames.mechanisms.core.scenario import Scenario

given: dict[str, Scenario] = {}
"""The scenario on the command line. The server puts it here before anyone opens the page."""

STYLE = Path(__file__).with_name("page.css").read_text(encoding="utf-8")


@solara.component
def Layout(children: Sequence[Any] = ()) -> None:
    """Solara's own layout would add a bar and a drawer, which leave little of a phone's screen."""
    solara.Div(children=list(children), classes=["page"])


@solara.component
def Page() -> None:
    shown, show = solara.use_state(0)
    tabs = {"Play a game": GameTab(given), "Price list": PriceTab()}
    with solara.Div(classes=["stack"]):
        solara.Title("gridgames")
        solara.Style(STYLE)
        with solara.v.Html(tag="header"):
            solara.v.Html(tag="h1", children=["gridgames"])
            with solara.v.Tabs(v_model=shown, on_v_model=show):
                for title in tabs:
                    solara.v.Tab(children=[title])
        # A tab that is only hidden keeps its game or its files.
        for number, tab in enumerate(tabs.values()):
            solara.Div(children=[tab], classes=["tab", "shown" if number == shown else "hidden"])

"""The dashboard's page: a choice of scenario, SolaraViz's controls, and the figures."""

from base64 import b64encode

import solara
from mesa.visualization import SolaraViz
from mesa.visualization.utils import update_counter

from gridgames.experiments.dashboard.form import form_fields
from gridgames.experiments.dashboard.live import LiveGame
from gridgames.experiments.scenarios.bundled import bundled_file, bundled_names
from gridgames.experiments.scenarios.loading import load_scenario
from gridgames.mechanisms.core.scenario import Scenario

given: dict[str, Scenario] = {}
"""The scenario on the command line. The server puts it here before anyone opens the page."""

HINT = "A changed setting takes effect on Reset. ☰ shows and hides the controls."
STYLE = """
.v-navigation-drawer { min-width: 340px !important; max-width: 340px !important; }
.pictures {
  display: grid; grid-template-columns: repeat(auto-fill, minmax(min(440px, 100%), 1fr));
  gap: 16px 24px; align-items: start;
}
.pictures img { width: 100%; max-width: 760px; }
.answer { display: grid; grid-template-columns: fit-content(40%) 1fr; gap: 2px 16px; }
.answer > :nth-child(odd) { opacity: 0.7; }
.v-alert { margin: 0 !important; overflow-wrap: anywhere; }
.theme--light .v-alert__content { color: #222; }
.hint { font-size: 0.85rem; opacity: 0.75; }
@media (max-width: 959px) {
  .v-navigation-drawer {
    top: auto !important; bottom: 0; height: 290px !important;
    min-width: 100vw !important; max-width: 100vw !important;
  }
  .v-overlay { display: none; }
  .board { padding-bottom: 300px; }
}
"""


@solara.component
def Page() -> None:
    names = list(dict.fromkeys([*given, *bundled_names()]))
    name = solara.use_reactive(names[0])
    solara.Title("gridgames")
    solara.Style(STYLE)
    with solara.Column(gap="12px"):
        solara.Select("Scenario", value=name, values=names)
        # A new key gives the new scenario its own form and controls.
        Game(name.value).key(name.value)


@solara.component
def Game(name: str) -> None:
    scenario = solara.use_memo(lambda: given.get(name) or load_scenario(bundled_file(name)), [name])
    game = solara.use_reactive(solara.use_memo(lambda: LiveGame(scenario), [name]))
    # SolaraViz fills the title bar and the sidebar. Its own grid of figures does not fit a phone.
    with solara.Div(style={"display": "none"}):
        SolaraViz(
            game,
            components=[],
            model_params={"base": scenario, **form_fields(scenario)},
            name=scenario.title or name,
        )
    Board(game.value)


@solara.component
def Board(game: LiveGame) -> None:
    update_counter.get()
    view = game.view()
    with solara.Column(gap="12px", classes=["board"]):
        solara.v.Alert(
            type=view.mood, text=True, dense=True, children=[view.status], class_="status"
        )
        solara.Text(HINT, classes=["hint"])
        with solara.Div(classes=["pictures"]):
            for title, png in view.pictures:
                source = f"data:image/png;base64,{b64encode(png).decode()}"
                solara.v.Html(tag="img", attributes={"src": source, "alt": title})
        with solara.Div(classes=["answer"]):
            for label, text in view.headline.items():
                solara.Text(label)
                solara.Text(text)
        for warning in view.warnings:
            solara.v.Alert(type="warning", text=True, dense=True, children=[warning])

"""The tab on which a scenario is played, with Mesa's controls."""

from collections.abc import Iterable, Mapping
from functools import partial

import solara
from mesa.visualization.solara_viz import ModelController, ModelCreator
from mesa.visualization.utils import update_counter

from gridgames.environment.errors import InputError
from gridgames.experiments.dashboard.components.answer import Pictures, Rows, Status, Warnings
from gridgames.experiments.dashboard.components.busy import Busy, Progress
from gridgames.experiments.dashboard.form import form_fields, mechanisms_for, under
from gridgames.experiments.dashboard.live import LiveGame
from gridgames.experiments.dashboard.view import View
from gridgames.experiments.scenarios.bundled import BY_QUESTION, bundled_file, bundled_names
from gridgames.experiments.scenarios.loading import load_scenario
from gridgames.mechanisms.core.scenario import Scenario


@solara.component
def GameTab(given: Mapping[str, Scenario]) -> None:
    name, set_name = solara.use_state(next(iter(given)))
    picked = solara.use_reactive({})
    scenario = solara.use_memo(lambda: given.get(name) or load_scenario(bundled_file(name)), [name])
    mechanisms = solara.use_memo(lambda: mechanisms_for(scenario), [name])
    mechanism = picked.value.get(name, scenario.mechanism.name)
    played = solara.use_memo(lambda: _under(scenario, mechanism), [name, mechanism])
    with solara.Div(classes=["stack"]):
        with solara.Div(classes=["fields"]):
            solara.v.Select(
                label="Scenario",
                v_model=name,
                on_v_model=set_name,
                items=_menu(given),
                menu_props={"maxHeight": 560},
            )
            solara.Select(
                "Mechanism",
                value=mechanism,
                on_value=lambda other: picked.set({**picked.value, name: other}),
                values=mechanisms,
                disabled=len(mechanisms) == 1,
            )
        solara.v.Html(tag="h2", children=[scenario.title or name])
        if isinstance(played, View):
            Status(played)
        else:
            # A new key gives the new game its own form and controls.
            Game(played).key(f"{name} {mechanism}")


def _menu(given: Iterable[str]) -> list[str | dict[str, str]]:
    """The user's own scenario, then the bundled ones under the question that they answer."""
    menu: list[str | dict[str, str]] = [name for name in given if name not in bundled_names()]
    for question, names in BY_QUESTION.items():
        menu += [{"header": question}, *names]
    return menu


def _under(scenario: Scenario, mechanism: str) -> Scenario | View:
    try:
        return under(scenario, mechanism)
    except InputError as error:
        return View("error", f"{mechanism} cannot play this scenario. {error}")


@solara.component
def Game(scenario: Scenario) -> None:
    game = solara.use_reactive(solara.use_memo(lambda: LiveGame(scenario), []))
    fields = solara.use_memo(lambda: {"base": scenario, **form_fields(scenario)}, [])
    entered = solara.use_reactive({})
    pace = {
        "play_interval": solara.use_reactive(50),
        "render_interval": solara.use_reactive(1),
        "use_threads": solara.use_reactive(False),
    }
    solara.use_effect(lambda: game.value.abandon, [game.value])
    # Reset makes a new game, and so ends the hurry.
    hurried, hurry = solara.use_state(None)

    def skip(live: LiveGame, progress: Progress) -> None:
        """Drawing a round often takes far longer than playing it."""
        while live.running:
            progress(f"round {live.round + 1:,}")
            live.step()
        progress("drawing the figures")
        live.view()
        hurry(None)

    with solara.Div(classes=["stack"]):
        with solara.Div(classes=["controls"]):
            ModelController(game, model_parameters=entered, **pace)
            solara.Button("Skip to the end", on_click=lambda: hurry(game.value), outlined=True)
        with solara.Details("Settings"):
            solara.Text("A change takes effect on Reset.", classes=["hint"])
            with solara.Div(classes=["fields"]):
                ModelCreator(game, fields, model_parameters=entered)
        if hurried is game.value:
            Busy("playing", partial(skip, game.value))
        else:
            Board(game.value)


@solara.component
def Board(game: LiveGame) -> None:
    update_counter.get()
    view = game.view()
    with solara.Div(classes=["stack"]):
        Status(view)
        # During play the text changes its length, and must not push the figures about.
        if view.mood == "info":
            Pictures(view.pictures)
        Rows(view.headline, "answer")
        Warnings(view.warnings)
        if view.mood != "info":
            Pictures(view.pictures)

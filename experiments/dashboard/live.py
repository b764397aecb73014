"""A game as the dashboard plays it, and what there is to see after each round."""

import threading
import weakref
from typing import Any

import mesa

from gridgames.environment.errors import InputError, SolverError
from gridgames.experiments.dashboard.form import changes
from gridgames.experiments.dashboard.view import Mood, View
from gridgames.experiments.figures import wording
from gridgames.experiments.figures.catalogue import catalogue
from gridgames.experiments.figures.drawing import files_of
from gridgames.experiments.figures.network import sketch_links
from gridgames.experiments.figures.roster import Roster
from gridgames.experiments.figures.sketches import (
    DaySketch,
    MapSketch,
    NetworkSketch,
    RoundsSketch,
    Sketch,
)
from gridgames.experiments.presentation.headline import headline_rows
from gridgames.experiments.scenarios.loading import load_scenario
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.result import Result
from gridgames.mechanisms.core.scenario import Scenario

SCREEN_DPI = 140


class LiveGame(mesa.Model):
    """Mesa's controls reset by calling this class with the form's values, which may be mistaken.

    A mistake therefore gives a game that shows it, in place of an exception.
    """

    running: bool

    def __init__(self, base: Scenario, **kwargs: Any) -> None:
        super().__init__(rng=base.seed)
        # The page is drawn in one thread while another plays.
        self._lock = threading.Lock()
        self._game: GameModel | None = None
        self._view: View | None = None
        try:
            self._game = GameModel(load_scenario(base, changes(base, kwargs)))
            weakref.finalize(self, self._game.release)
        except (InputError, SolverError) as error:
            self._fail(error)

    @property
    def round(self) -> int:
        game = self._game
        return game.round if game else 0

    def step(self) -> None:
        with self._lock:
            if self._game is None or not self.running:
                return
            try:
                self._game.step()
                self.running, self._view = self.running and self._game.running, None
            except (InputError, SolverError) as error:
                self._fail(error)

    def abandon(self) -> None:
        """Mesa's ▶ plays on after its page has moved on, for as long as the game is running."""
        self.running = False

    def view(self) -> View:
        with self._lock:
            if self._view is None:
                assert self._game is not None
                try:
                    self._view = _look_at(self._game)
                except (InputError, SolverError) as error:
                    return self._fail(error)
            return self._view

    def _fail(self, error: InputError | SolverError) -> View:
        self._game, self.running = None, False
        self._view = View("error", f"{error} Then press Reset.")
        return self._view


def _look_at(game: GameModel) -> View:
    if not game.round:
        about = (type(game.mechanism).__doc__ or "").strip().partition("\n")[0]
        links = sketch_links(Roster(game.post.graph), about)
        return View(
            "info", "Press Step for one round, or ▶ to watch them all.", pictures=[_picture(links)]
        )
    result = game.snapshot() if game.running else game.result()
    pictures, faults = _pictures(result, everything=not game.running)
    warnings = (*result.warnings, *faults)
    if game.running:
        regret, agent = wording.percent(game.max_regret), result.certificate.worst_agent
        status = (
            f"Round {game.round:,}: the most that anyone could gain alone is {regret} ({agent})."
        )
        return View("info", status, result.headline, pictures, warnings)
    ending = wording.capitalised(result.status.replace("-", " "))
    status = f"{ending} after {wording.counted(game.round, 'round')}."
    mood: Mood = "warning" if result.status == "not-converged" else "success"
    return View(mood, status, headline_rows(result), pictures, warnings)


def _pictures(result: Result, everything: bool) -> tuple[list[tuple[str, bytes]], list[str]]:
    """Prices, a feeder's map, regret and the network. The others follow when play has ended."""
    sketches, faults = [], []
    for entry in catalogue(result):
        try:
            sketches.append(entry.sketch())
        except Exception as error:
            faults.append(f"The figure {entry.name!r} could not be made ({error!r}).")
    live = RoundsSketch | NetworkSketch | MapSketch
    common = [s for s in reversed(sketches) if isinstance(s, live)]
    common.sort(key=lambda sketch: not isinstance(sketch, MapSketch))
    own = [s for s in sketches if not isinstance(s, live)]
    own.sort(key=_shows_prices, reverse=True)
    return list(map(_picture, [*own[:1], *common, *(own[1:] if everything else [])])), faults


def _shows_prices(sketch: Sketch) -> bool:
    return isinstance(sketch, DaySketch) and any("price" in p.label.lower() for p in sketch.panels)


def _picture(sketch: Sketch) -> tuple[str, bytes]:
    return sketch.title, files_of(sketch, ["png"], SCREEN_DPI)["png"]

"""A game as the dashboard plays it, and what there is to see after each round."""

import threading
import weakref
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import mesa

from gridgames.environment.errors import InputError
from gridgames.experiments.dashboard.form import changes
from gridgames.experiments.figures import wording
from gridgames.experiments.figures.catalogue import catalogue
from gridgames.experiments.figures.drawing import files_of
from gridgames.experiments.loading import load_scenario
from gridgames.mechanisms.model import GameModel
from gridgames.mechanisms.result import Result
from gridgames.mechanisms.scenario import Scenario

SCREEN_DPI = 140


@dataclass(frozen=True)
class View:
    mood: Literal["info", "success", "warning", "error"]
    status: str
    headline: Mapping[str, str] = field(default_factory=dict)
    pictures: Mapping[str, bytes] = field(default_factory=dict)
    """PNG files by their titles."""
    warnings: tuple[str, ...] = ()


class LiveGame(mesa.Model):
    """SolaraViz resets by calling this class with the form's values, which may be mistaken.

    A mistake therefore gives a game that shows it, in place of an exception.
    """

    running: bool

    def __init__(self, base: Scenario, **kwargs: Any) -> None:
        super().__init__(rng=base.seed)
        # The page is drawn in one thread while another plays.
        self._lock = threading.Lock()
        self._game: GameModel | None = None
        self._view: View | None = View("info", "Press Step or ▶ under Controls to play.")
        try:
            self._game = GameModel(load_scenario(base, changes(base, kwargs)))
            weakref.finalize(self, self._game.release)
        except InputError as error:
            self._fail(error)

    def step(self) -> None:
        with self._lock:
            if self._game is None or not self._game.running:
                return
            try:
                self._game.step()
                self.running, self._view = self._game.running, None
            except InputError as error:
                self._fail(error)

    def view(self) -> View:
        with self._lock:
            if self._view is None:
                assert self._game is not None
                try:
                    self._view = _look_at(self._game)
                except InputError as error:
                    return self._fail(error)
            return self._view

    def _fail(self, error: InputError) -> View:
        self._game, self.running = None, False
        self._view = View("error", f"{error} Then press Reset.")
        return self._view


def _look_at(game: GameModel) -> View:
    result = game.snapshot() if game.running else game.result()
    pictures, faults = _pictures(result, everything=not game.running)
    shown = result.headline, pictures, (*result.warnings, *faults)
    if game.running:
        regret, agent = wording.percent(game.max_regret), result.certificate.worst_agent
        return View(
            "info", f"Round {game.round:,}: the largest regret is {regret} ({agent}).", *shown
        )
    status = wording.capitalised(result.status.replace("-", " "))
    ending = f"{status} after {wording.counted(game.round, 'round')}. {result.verdict}"
    return View("warning" if result.status == "not-converged" else "success", ending, *shown)


def _pictures(result: Result, everything: bool) -> tuple[dict[str, bytes], list[str]]:
    """While play goes on, only the game's first figure joins the network and the regrets."""
    *own, network, rounds = catalogue(result)
    pictures, faults = {}, []
    for entry in [*own[:1], network, rounds, *(own[1:] if everything else [])]:
        try:
            sketch = entry.sketch()
            pictures[sketch.title] = files_of(sketch, ["png"], SCREEN_DPI)["png"]
        except Exception as error:
            faults.append(f"The figure {entry.name!r} could not be made ({error!r}).")
    return pictures, faults

"""A one-round game with a known answer, which fails or waits on request: something to sweep."""

import os
import signal
import subprocess
import sys
import time
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from gridgames import mechanisms as gg
from gridgames.agents import Player
from gridgames.environment import InfeasibleError, Series


class Settings(gg.Scenario):
    x: float = 1
    price: Series = 1.0
    fault: str = ""
    diary: str = ""
    """A folder. Each play leaves a file there, and waits while the file `hold-X` exists."""


class Dice(gg.Mechanism):
    Settings = Settings

    def __init__(self, model, scenario):
        super().__init__(model, scenario)
        self.player = Player(model, "player")
        self.price = model.inputs.series("price", scenario.price, "price", minimum=0)
        self.throw = model.inputs.drawn("throw", lambda rng: rng.random(1))

    def play_round(self):
        scenario = self.scenario
        if scenario.diary:
            entry = Path(scenario.diary, f"played-{scenario.x:g}-{os.getppid()}-{os.getpid()}")
            with entry.open("a") as file:
                print(getattr(scenario.price, "file", ""), file=file)
            while Path(scenario.diary, f"hold-{scenario.x:g}").exists():
                time.sleep(0.02)
        match scenario.fault:
            case "infeasible":
                raise InfeasibleError("x", "nothing fits", "Loosen it.")
            case "raise":
                raise ZeroDivisionError("by design")
            case "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            case "print":
                print("a game may print")
        return gg.Progress.FINISHED

    def strategies(self):
        return {"throw": self.throw}

    def audit(self, strategies):
        best = 2 if self.scenario.fault == "regret" else 1
        return gg.Audit([gg.Standing(self.player, 1, best, 1, strategies["throw"])])

    def outcome(self, strategies):
        bill = self.scenario.x * np.mean(self.price)
        return gg.Outcome({"bill": bill, "throw": strategies["throw"][0]}, {"price": self.price})


DICE = {"mechanism": {"name": "dice"}}


def register():
    gg.register_mechanism("dice", Dice)


class Diary:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()

    def entries(self, x="*"):
        return list(self.folder.glob(f"played-{x}-*"))

    def plays(self):
        """How often each x was played."""
        return Counter(
            float(entry.name.split("-")[1])
            for entry in self.entries()
            for _ in entry.read_text().splitlines()
        )

    def hold(self, x):
        (self.folder / f"hold-{x}").touch()

    def release(self, x):
        (self.folder / f"hold-{x}").unlink(missing_ok=True)

    def await_play(self, x):
        """The process that plays x, after its parent."""
        wait_until(lambda: self.entries(x))
        return tuple(map(int, self.entries(x)[0].name.split("-")[2:]))


def write_prices(file, price):
    hours = (f"2024-01-01T{hour:02}:00Z,{price}" for hour in range(24))
    file.write_text("\n".join(["time,price (EUR/kWh)", *hours]))
    return file


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


@contextmanager
def python_process(*arguments, cwd):
    """A process that can import the tests' games, and is gone afterwards."""
    paths = os.pathsep.join(filter(None, [str(Path(__file__).parents[1]), os.getenv("PYTHONPATH")]))
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, cwd=cwd, env=os.environ | {"PYTHONPATH": paths}) as process:
        try:
            yield process
        finally:
            process.kill()

"""`gridgames price --bands`: the whole command, from the files to the folder with its report.

python -m gridgames.experiments.benchmarks.time_of_use [LOG PRICES [COLUMN]]

With a log and prices, it times those too. The made-up logs have arrivals around 17:00 and 08:00,
lognormal stays and energies, and a year of hourly prices with a daily shape and noise. A command's
figure is the median of three runs. One baseline imports Mesa and does nothing else. For the other,
the search of the command before it is timed once in process, and again without its bounds.
"""

import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from gridgames.experiments.benchmarks.measuring import GRIDGAMES, measure, print_table
from gridgames.experiments.scenarios.band_tariff import band_scenario
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.time_of_use.game import TimeOfUse
from gridgames.mechanisms.time_of_use.solvers.exact import ExactSearch
from gridgames.mechanisms.time_of_use.solvers.shifts import MovableStays

REPEATS = 3
CHARGE = ("--demand-charge", "8")
YEAR = pd.Timestamp("2023-01-01")


def write_log(file: Path, stays: int, days: int, seed: int = 0) -> Path:
    rng = np.random.default_rng(seed)
    at_home = rng.random(stays) < 0.7
    hour = np.where(at_home, rng.normal(17.5, 3, stays), rng.normal(8.5, 1.5, stays)) % 24
    start = YEAR + pd.to_timedelta(np.sort(24 * rng.integers(days, size=stays)) + hour, "h")
    hours = rng.lognormal(np.log(np.where(at_home, 11, 6)), 0.6)
    columns = {
        "User ID": rng.integers(max(stays // 15, 1), size=stays),
        "Plugged in": start.round("min"),
        "Unplugged": (start + pd.to_timedelta(hours + 0.1, "h")).round("min"),
        "Energy (kWh)": np.minimum(rng.lognormal(np.log(10), 0.6, stays), 7 * hours).round(2),
    }
    pd.DataFrame(columns).to_csv(file, index=False)
    return file


def write_prices(file: Path, seed: int = 0) -> Path:
    hours = pd.date_range(YEAR, periods=24 * 365, freq="h")
    shape = 80 - 25 * np.cos((hours.hour.to_numpy() - 4) * np.pi / 12)
    price = shape + np.random.default_rng(seed).normal(0, 12, len(hours))
    pd.DataFrame({"Start": hours, "Price (EUR/MWh)": price.round(2)}).to_csv(file, index=False)
    return file


def timed(name: str, files: Sequence[str], *options: str) -> list[object]:
    flags = [
        part
        for pair in zip(("--sessions", "--prices", "--column"), files, strict=False)
        for part in pair
    ]
    run = measure([*GRIDGAMES, "price", *flags, *options, "--json"], REPEATS)
    summary = run.summary
    stays, scope = summary["metrics"]["stays"], summary["certificate"]["scope"]
    return [f"{name}, `{' '.join(options)}`", f"{stays:,}", run, scope]


class EveryLayout(ExactSearch):
    def _three_bands(self, progress: Callable[[str], None]) -> None:
        gaps = self._gaps(list(range(1, self._most_steps + 1)))
        for cheap in self._rules.windows:
            for dear in self._rules.dear_windows(cheap):
                self._score(cheap, dear, gaps, np.inf)


def searches(name: str, files: Sequence[str]) -> Iterator[list[object]]:
    keys = dict(
        zip(("fleet.file", "market.price.file", "market.price.column"), files, strict=False)
    )
    scenario, _ = band_scenario(keys | {"tariff.bands": 3, "market.monthly_charge_per_kw": 8.0})
    game = GameModel(scenario).mechanism
    assert isinstance(game, TimeOfUse)
    planner, stays = game.planner, MovableStays.of(game.drivers.stays, game.horizon)
    problem = stays, planner.accounts.flat_kw, planner.accounts.whole.meter, planner.rules
    for search, label in ((ExactSearch, "its search"), (EveryLayout, "baseline: without bounds")):
        began = time.perf_counter()
        best = search(*problem, game.drivers.response).run(lambda _: None)
        seconds = f"{time.perf_counter() - began:.2f} s"
        yield [f"{name}, {label}", "", seconds, f"saves {best.saving:.4f}"]


def rows(folder: Path, own: Sequence[str]) -> Iterator[list[object]]:
    yield [
        "baseline: `import mesa`",
        "",
        measure([sys.executable, "-c", "import mesa"], REPEATS),
        "",
    ]
    prices = str(write_prices(folder / "prices.csv"))

    def made_up(stays: int, days: int) -> list[str]:
        return [str(write_log(folder / f"{stays}.csv", stays, days)), prices]

    logs = {"your files": own} if own else {"a month": made_up(1_300, 31)}
    for name, files in (logs | {"a year": made_up(7_000, 365)}).items():
        yield timed(name, files, "--bands", "2")
        yield timed(name, files, "--bands", "3")
        yield timed(name, files, "--bands", "3", *CHARGE)
        yield from searches(name, files)
    large = made_up(100_000, 365)
    yield timed("a year", large, "--bands", "2", *CHARGE)
    yield timed("a year", large, "--bands", "3", *CHARGE)


def main() -> None:
    own = [*(str(Path(file).resolve()) for file in sys.argv[1:3]), *sys.argv[3:4]]
    with tempfile.TemporaryDirectory() as folder:
        print_table(["log", "stays", "time, memory", "result"], rows(Path(folder), own))


if __name__ == "__main__":
    main()

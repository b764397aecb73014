"""Records each round's payoffs, regrets and changes of strategy in a Mesa DataCollector."""

from collections.abc import Callable, Mapping

import mesa
import numpy as np
import pandas as pd

from gridgames.environment.arrays import Floats
from gridgames.environment.evs.fleet import row_blocks
from gridgames.mechanisms.core.audit import Audit, Standing
from gridgames.mechanisms.core.certificate import MOST_LISTED, Regret, measure_regrets
from gridgames.mechanisms.core.mechanism import Frame

MOST_ROWS = 200_000
"""Once the trace is this long, every crowd is recorded as one row per round."""

MOST_FRAME_NUMBERS = 400_000
"""Beyond this many, only every second frame is kept, then every fourth, and so on."""

COLUMNS = ["round", *Regret._fields, "change"]


class Trace:
    def __init__(self) -> None:
        self.collector = mesa.DataCollector(
            model_reporters={"round": "round", "max_regret": "max_regret", "messages": "messages"},
            tables={"rounds": COLUMNS},
        )
        self._rows = 0
        self._previous: dict[str, Floats] = {}
        self._frames: dict[int, Frame] = {}
        self._stride = 1

    def record(self, model: mesa.Model, audit: Audit) -> None:
        self.collector.collect(model)
        most = MOST_LISTED if self._rows < MOST_ROWS else 1
        for standing, regrets in zip(audit.standings, measure_regrets(audit), strict=True):
            change = self._change(standing)
            changes = change.tolist() if len(change) <= most else [float(change.max())]
            for regret, moved in zip(regrets.rows(most), changes, strict=True):
                row = dict(zip(COLUMNS, (model.round, *regret, moved), strict=True))
                self.collector.add_table_row("rounds", row)
                self._rows += 1

    def keep_frame(self, number: int, make: Callable[[], Frame]) -> None:
        if (number - 1) % self._stride == 0 and (frame := make()):
            self._frames[number] = frame
            if len(self._frames) * sum(it.size for it in frame.values()) > MOST_FRAME_NUMBERS:
                self._stride *= 2
                self._frames = {
                    n: it for n, it in self._frames.items() if (n - 1) % self._stride == 0
                }

    def frames(self) -> Frame:
        """Each array has a row for each number in `round`."""
        frames = list(self._frames.values())
        if not frames:
            return {}
        stacked = {name: np.array([it[name] for it in frames], np.float32) for name in frames[0]}
        return {"round": np.array(list(self._frames)), **stacked}

    def rounds(self) -> pd.DataFrame:
        return self.collector.get_table_dataframe("rounds")

    def convergence(self, new_rules: Mapping[int, str]) -> pd.DataFrame:
        """`new_rules` are by their first round, which may never have been played."""
        table = self.collector.get_model_vars_dataframe()
        names = [new_rules.get(number, "") for number in table["round"]]
        return table.assign(new_rule=names) if any(names) else table

    def _change(self, standing: Standing) -> Floats:
        """Each agent's largest move in any component, in its strategy's unit; NaN at first."""
        agents = len(standing.party.names)
        if not agents:
            return np.empty(0)
        strategy = np.asarray(standing.strategy, dtype=float)
        previous = self._previous.get(standing.party.name)
        self._previous[standing.party.name] = strategy
        if previous is None or previous.shape != strategy.shape:
            return np.full(agents, np.nan)
        if previous is strategy and not strategy.flags.writeable:
            return np.zeros(agents)
        now, before = strategy.reshape(agents, -1), previous.reshape(agents, -1)
        blocks = row_blocks(agents, max(now.shape[1], 1))
        return np.concatenate([np.abs(now[b] - before[b]).max(axis=1, initial=0) for b in blocks])

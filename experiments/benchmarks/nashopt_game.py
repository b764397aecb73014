"""Solves a saved load-price game of EVs with NashOpt, in an interpreter that has it installed.

It prints the seconds that `solve` took, and writes the schedules into the same file. `stated`
marks the slots for which an EV has a variable.
"""

import sys
import time

import numpy as np


def main(file: str) -> None:
    from nashopt import GNEP_LQ

    game = dict(np.load(file))
    ev, slot = np.nonzero(game["stated"])
    own = ev == np.arange(len(game["plugged"]))[:, None]
    same_slot = float(game["slope"]) * (slot[:, None] == slot)
    problem = GNEP_LQ(
        own.sum(axis=1).tolist(),
        [same_slot * (1.0 * mine[:, None] + mine) for mine in own],
        [game["price"][slot] * mine for mine in own],
        lb=np.zeros(len(ev)),
        ub=game["power_kw"][ev] * game["plugged"][ev, slot],
        Aeq=1.0 * own,
        beq=game["energy_kwh"],
        variational=True,
        solver="dr_daqp",
    )
    began = time.perf_counter()
    solution = problem.solve()
    print(time.perf_counter() - began)
    schedule_kw = np.zeros(game["plugged"].shape)
    schedule_kw[ev, slot] = np.ravel(solution.x)
    np.savez(file, schedule_kw=schedule_kw)


if __name__ == "__main__":
    main(sys.argv[1])

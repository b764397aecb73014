import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import linprog

from gridgames.mechanisms.core import highs as lp

OWN_SOLVER_FIRST = """
import highspy
from gridgames.experiments import load_scenario, run

own = highspy.Highs()
own.silent()
own.setOptionValue("threads", 3)
own.minimize(own.addVariable(1, 2))
profit = run(load_scenario("xiong2022")).metrics["operator_profit"]
print(f"{profit:.4f}", own.run().name)
"""


def test_a_game_shares_highs_with_a_user_who_started_more_threads():
    printed = subprocess.check_output([sys.executable, "-c", OWN_SOLVER_FIRST], text=True)
    assert printed.split() == ["3554.4551", "kOk"]


def test_a_simplex_method_that_runs_out_of_pivots_still_gives_the_optimum(monkeypatch):
    rng = np.random.default_rng(0)
    rows, gains = rng.uniform(size=(30, 20)), rng.uniform(size=20)
    highs, endings = lp.new_solver(presolve="off"), []
    columns = lp.columns(lp.add_variables(highs, np.zeros(20), 1))
    for row in rows:
        highs.addRow(-np.inf, 1, 20, columns, row)
    lp.set_costs(highs, columns, -gains)
    run = highs.run
    monkeypatch.setattr(highs, "run", lambda: (run(), endings.append(highs.getModelStatus().name)))
    monkeypatch.setattr(lp, "_PIVOTS_PER_LINE", 0)

    assert lp.solve(highs)
    assert endings == ["kIterationLimit", "kIterationLimit", "kOptimal"]
    best = linprog(-gains, rows, np.ones(30), bounds=(0, 1))
    assert highs.getObjectiveValue() == pytest.approx(best.fun)
    highs.clearSolver()
    highs.run()
    assert endings[-1] == "kOptimal"
    assert highs.getInfo().simplex_iteration_count > 0

import subprocess
import sys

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

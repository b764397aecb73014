import pytest

from gridgames.experiments.sweeps.fingerprint import fingerprint

SCRIPT = """
from dataclasses import dataclass
import numpy as np
from gridgames.agents import EV

@dataclass
class Habits:
    share: float

WEIGHT, habits, profile = {weight}, Habits({share}), np.full(3, {level})

def helper(price):
    return {factor} * price

class Mine(EV):
    patience = {patience}

    def best_response(self, price):
        return [WEIGHT * each for each in helper(price)] + habits.share * profile
"""
USUAL = {"weight": 0.3, "share": 0.5, "level": 1, "factor": 2, "patience": 4}


def printed(values):
    exec(SCRIPT.format(**values), names := {"__name__": "__main__"})
    return fingerprint(names["Mine"])


def test_the_same_script_gives_the_same_fingerprint():
    assert printed(USUAL) == printed(USUAL)


@pytest.mark.parametrize("name", USUAL)
def test_any_value_that_the_class_uses_changes_it(name):
    assert printed(USUAL | {name: 9}) != printed(USUAL)

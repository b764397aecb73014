import numpy as np

from gridgames.environment.evs.windows import arrival_slots


def test_an_ev_arrives_after_its_longest_absence():
    plugged = np.array([[1, 1, 0, 0, 1, 1], [0, 1, 1, 0, 0, 0], [1, 0, 0, 1, 0, 1]], dtype=bool)
    assert arrival_slots(plugged).tolist() == [4, 1, 3]

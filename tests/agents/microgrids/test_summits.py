from dataclasses import dataclass

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gridgames.agents.microgrids.summits import summits


@dataclass
class Falling:
    """Each crosses zero at its root: steeply or flatly, and some by a jump."""

    root: np.ndarray
    power: np.ndarray

    def __len__(self):
        return len(self.root)

    def at(self, points):
        return np.sign(self.root - points) * np.abs(self.root - points) ** self.power

    def part(self, kept):
        return Falling(self.root[kept], self.power[kept])


@given(st.integers(0, 10**6), st.sampled_from([8, 28]))
def test_each_summit_is_its_root_or_the_nearer_end(seed, halvings):
    rng = np.random.default_rng(seed)
    slopes = Falling(rng.uniform(-0.2, 1.2, 50), rng.choice([0, 0.3, 1, 5], 50))
    np.testing.assert_allclose(
        summits(slopes, halvings), slopes.root.clip(0, 1), atol=0.5**halvings
    )

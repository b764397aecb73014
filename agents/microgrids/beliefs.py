"""Who may be a buyer and who a seller: the type profiles of a market (Yu eqs. 10 to 13)."""

from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Bools, Floats, Ints, ratio
from gridgames.environment.markets.clearing import BALANCED_KW


class Types(NamedTuple):
    """A buyer type and a seller type in each slot, for one participant or a row for each."""

    buyer_probability: Floats
    need_kw: Floats
    """The mean shortfall when it is a buyer."""
    surplus_kw: Floats
    """The mean surplus when it is not."""

    @classmethod
    def of(cls, surplus_kw: Floats) -> "Types":
        """From equally likely surpluses, along the first axis."""
        buys, sells = surplus_kw < -BALANCED_KW, surplus_kw > BALANCED_KW
        return cls(
            buys.mean(axis=0),
            ratio((-surplus_kw * buys).sum(axis=0), buys.sum(axis=0)),
            ratio((surplus_kw * sells).sum(axis=0), (~buys).sum(axis=0)),
        )

    @classmethod
    def stack(cls, each: list["Types"]) -> "Types":
        return cls(*(np.array(rows) for rows in zip(*each, strict=True)))


class Profiles(NamedTuple):
    """The profiles of all slots, one after another. The weights of a slot add up to 1."""

    slot: Ints
    weight: Floats
    buying: Bools
    """Participants × profiles."""
    point: Ints
    """The sample point that gave the profile, or −1 in a slot whose profiles are all listed."""

    @classmethod
    def of(cls, buyer_probability: Floats, points: Floats, most_listed: int) -> "Profiles":
        """All 2^k profiles where k roles are in doubt; beyond `most_listed`, one for each point."""
        parts = []
        for slot, chance in enumerate(buyer_probability.T):
            doubtful = np.flatnonzero((chance > 0) & (chance < 1))
            odds, count = chance[doubtful, None], 2 ** len(doubtful)
            if count <= most_listed:
                buys = (np.arange(count) >> np.arange(len(doubtful))[:, None]) & 1 == 1
                weight, point = np.where(buys, odds, 1 - odds).prod(axis=0), np.full(count, -1)
            else:
                buys, count = points.T[: len(doubtful)] < odds, len(points)
                weight, point = np.full(count, 1 / count), np.arange(count)
            buying = np.repeat(chance[:, None] >= 1, count, axis=1)
            buying[doubtful] = buys
            parts.append((np.full(count, slot), weight, buying, point))
        return cls(*(np.concatenate(part, axis=-1) for part in zip(*parts, strict=True)))

    def thinned(self, most: int) -> "Profiles":
        """At most that many in each slot: a rough picture of the market, for a search."""
        kept, weights = [], []
        for rows in np.split(np.arange(len(self.slot)), np.flatnonzero(np.diff(self.slot)) + 1):
            weight = self.weight[rows]
            if len(rows) > most:
                likeliest = np.argsort(-weight, kind="stable")[:most]
                rows, weight = rows[likeliest], weight[likeliest] / weight[likeliest].sum()
            kept.append(rows)
            weights.append(weight)
        rows = np.concatenate(kept)
        weight = np.concatenate(weights)
        return Profiles(self.slot[rows], weight, self.buying[:, rows], self.point[rows])


def sobol_points(dimensions: int, count: int, batches: int, rng: np.random.Generator) -> Floats:
    """Independent batches of scrambled Sobol points, one after another."""
    from scipy.stats import qmc  # Slow to import, and small markets need no samples.

    return np.concatenate([qmc.Sobol(dimensions, rng=rng).random(count) for _ in range(batches)])

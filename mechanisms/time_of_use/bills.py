"""What each stay and each driver pays, before and after."""

from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.stays import Stays
from gridgames.mechanisms.time_of_use.accounts import Accounts
from gridgames.mechanisms.time_of_use.scoring import Score


class Bills(NamedTuple):
    """A row for each stay, or for each driver."""

    names: list[str]
    energy_kwh: Floats
    flat_bill: Floats
    bill: Floats
    unmoved_bill: Floats
    """Under the new prices, if they charge as they do today."""

    @classmethod
    def of_stays(cls, stays: Stays, accounts: Accounts, score: Score) -> "Bills":
        plugged, energy_kwh = accounts.plugged, accounts.energy_kwh
        return cls(
            list(stays.names),
            energy_kwh,
            accounts.flat_price * energy_kwh,
            plugged.bills(score.charging.power_kw, score.price),
            plugged.bills(accounts.flat.power_kw, score.price),
        )

    def by_driver(self, stays: Stays) -> "Bills | None":
        """None unless the log names the drivers of most stays."""
        drivers = np.array(stays.drivers or [""] * len(stays), dtype=object)
        known = drivers != ""
        if 2 * known.sum() <= len(known):
            return None
        names, row = np.unique(drivers[known], return_inverse=True)
        sums = (np.bincount(row, column[known]).astype(float) for column in self[1:])
        return Bills(names.tolist(), *sums)

    @property
    def typical(self) -> int:
        """Among the middle half by energy, the one whose bill changes by the median share."""
        low, high = np.quantile(self.energy_kwh, [0.25, 0.75], method="inverted_cdf")
        rows = np.flatnonzero((self.energy_kwh >= low) & (self.energy_kwh <= high))
        change = ((self.bill - self.flat_bill)[rows] / self.energy_kwh[rows]).round(9)
        return int(rows[np.argsort(change, kind="stable")[len(rows) // 2]])

    @property
    def worst_off(self) -> int:
        """The one whose bill rises most."""
        return int((self.bill - self.flat_bill).round(9).argmax())

    def table(self, heading: str) -> dict[str, list[str] | Floats]:
        return {heading: self.names, **{name: getattr(self, name) for name in self._fields[1:]}}

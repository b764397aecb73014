"""A building's tenants, who move their load for an incentive."""

from collections.abc import Sequence

import numpy as np

from gridgames.agents.building.preferences import Preferences
from gridgames.agents.party import Arena, Crowd
from gridgames.environment.arrays import Floats


class Tenants(Crowd):
    """Each pays the flat price for what it uses, and is paid the incentive for what it cuts."""

    kind = "tenant"

    def __init__(
        self,
        model: Arena,
        names: Sequence[str],
        plan_kw: Floats,
        preferences: Preferences,
        slot_hours: float,
    ) -> None:
        super().__init__(model, "tenants", names)
        self.plan_kw = plan_kw
        self.preferences = preferences
        self.slot_hours = slot_hours
        self.unpaid_cut_kw = preferences.answer_kw(np.zeros(plan_kw.shape[1]))
        self.cut_kw = self.unpaid_cut_kw
        self._discomfort_without_scheme = preferences.discomfort(self.unpaid_cut_kw)

    def receipts(self, incentive: Floats, cut_kw: Floats) -> Floats:
        return cut_kw @ incentive * self.slot_hours

    def gain(self, incentive: Floats, cut_kw: Floats) -> Floats:
        """Σ (r·x − discomfort)·Δt, over the best that each can do with no incentive."""
        discomfort = self.preferences.discomfort(cut_kw) - self._discomfort_without_scheme
        return self.receipts(incentive, cut_kw) - discomfort.sum(axis=1) * self.slot_hours

    def best_gain(self, incentive: Floats) -> Floats:
        return self.gain(incentive, self.preferences.answer_kw(incentive))

    def state_plans(self, supplier: str) -> None:
        self.send_quantity(supplier, "plan", self.plan_kw)
        self.send_quantity(supplier, "cut", self.unpaid_cut_kw)

    def declare_preferences(self, supplier: str) -> None:
        own = self.preferences
        weight, ideal_kw = own.weight[:, 0], own.ideal_kw[:, 0]
        self.send_quantity(supplier, "preferences", own.limit_kw, weight=weight, ideal_kw=ideal_kw)

    def answer(self, supplier: str) -> None:
        self.cut_kw = self.preferences.answer_kw(self.heard("incentive")[supplier].values)
        self.send_quantity(supplier, "cut", self.cut_kw)

    def answer_trial(self, supplier: str) -> None:
        """Say what they would cut at an incentive that binds nobody."""
        trial = self.heard("trial incentive")[supplier].values
        self.send_quantity(supplier, "trial cut", self.preferences.answer_kw(trial))

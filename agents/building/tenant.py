"""A building's tenants, who move their load for an incentive."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gridgames.agents.building.preferences import Preferences
from gridgames.agents.decider import fact
from gridgames.agents.followers import Follower, Followers
from gridgames.agents.party import Arena
from gridgames.environment.arrays import Floats


class Tenant(Follower):
    """A tenant in `building-response`.

    It pays its tariff for what it uses, and is paid the incentive for what it cuts.
    """

    crowd: "Tenants"

    def step(self) -> None:
        self.cut_kw = self.best_response(self.latest("incentive"))
        self.announce()

    def best_response(self, incentive: Floats) -> Floats:
        """The cut in each slot that is worth its discomfort. A negative one adds load."""
        return self.preferences.answer_kw(incentive)[0]

    def payoff(self, incentive: Floats, cut_kw: Floats) -> float:
        """Receipts less discomfort, over the best that it can do with no incentive."""
        return float(self.preferences.surplus(incentive, cut_kw)[0]) * self.crowd.slot_hours

    @property
    def cut_kw(self) -> Floats:
        return self.crowd.chosen_kw[self._own]

    @cut_kw.setter
    def cut_kw(self, power_kw: ArrayLike) -> None:
        self._choose(power_kw)

    @fact
    def plan_kw(self) -> Floats:
        """Its load if it does not respond."""
        return self.crowd.plan_kw[self._own]

    @fact
    def limit_kw(self) -> Floats:
        """The most that it can cut or add."""
        return self.crowd.preferences.limit_kw[self._own]

    @fact
    def preferences(self) -> Preferences:
        return self.crowd.preferences.part(self.rows)


class Tenants(Followers[Tenant]):
    kind = "tenant"

    def __init__(
        self,
        model: Arena,
        names: Sequence[str],
        plan_kw: Floats,
        preferences: Preferences,
        slot_hours: float,
        supplier: str,
        member_class: type[Tenant] = Tenant,
    ) -> None:
        self.plan_kw = plan_kw
        self.preferences = preferences
        self.slot_hours = slot_hours
        self._supplier, self.chosen_kw = supplier, np.zeros_like(plan_kw)
        super().__init__(model, "tenants", names, member_class)
        self.unpaid_cut_kw = self.chosen_kw = self.answer_kw(np.zeros(plan_kw.shape[1]))

    def step_together(self) -> None:
        self.chosen_kw = self.preferences.answer_kw(self.latest("incentive"))

    def announce(self) -> None:
        self.send_quantity(self._supplier, "cut", self.chosen_kw)

    def answer_kw(self, incentive: Floats) -> Floats:
        """What each would cut, off the record."""
        return self.would_answer(self._supplier, "incentive", incentive).values

    def receipts(self, incentive: Floats, cut_kw: Floats) -> Floats:
        return cut_kw @ incentive * self.slot_hours

    def gain(self, incentive: Floats, cut_kw: Floats) -> Floats:
        """The built-in payoff of each."""
        return self.preferences.surplus(incentive, cut_kw) * self.slot_hours

    def best_gain(self, incentive: Floats) -> Floats:
        return self.gain(incentive, self.preferences.answer_kw(incentive))

    def state_plans(self) -> None:
        self.send_quantity(self._supplier, "plan", self.plan_kw)
        self.announce()

    def declare_preferences(self) -> None:
        self.send_quantity(
            self._supplier, "preferences", self.preferences.limit_kw, **self.preferences.terms()
        )

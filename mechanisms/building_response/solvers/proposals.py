"""Schedules that the garage proposes to the dispatch: Dantzig-Wolfe's columns.

EVs affect each other only through the meter. At given marginal prices each has a cheapest
schedule of its own, so the dispatch need only mix such schedules, team by team.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gridgames.environment.arrays import Floats
from gridgames.environment.evs.garage import Garage
from gridgames.mechanisms.building_response.solvers.arbitrage import cheapest_flows

MOST_TEAMS = 100
"""More teams need fewer rounds of proposals, but make the dispatch's program larger."""
WORTHWHILE = 1e-10
"""A proposal must beat its team's earlier ones by this share of the money at stake."""


class Proposal(NamedTuple):
    team: int
    load_kw: Floats
    cost: float
    """Subsidies less sales, per hour, summed over the slots."""
    flows_kw: Floats
    """Charging and discharging × the team's EVs × slots from arrival."""


class Proposals:
    """All proposals so far. The first of each team is its baseline."""

    def __init__(self, garage: Garage, flat_price: float, subsidy: float) -> None:
        self._garage, self._flat_price, self._subsidy = garage, flat_price, subsidy
        self._stay = garage.staying.sum(axis=1)
        longest_first = np.concatenate([rows for rows, _, _ in garage.blocks])
        self.teams = np.array_split(longest_first, min(len(longest_first), MOST_TEAMS))
        self._priced_at = np.full(garage.staying.shape[1], np.nan)
        baseline_kw = garage.from_arrival(garage.baseline_kw)
        self.made = list(self._by_team(np.array([baseline_kw, 0 * baseline_kw])))

    def add_better(self, marginal_price: Floats) -> list[Proposal]:
        """Propose the cheapest schedules at these prices, where they beat all earlier ones."""
        # Rounding lets equal prices tie, so that an EV charges early where that costs no more.
        price = marginal_price.round(11)
        if np.array_equal(price, self._priced_at):
            return []
        self._priced_at = price
        flows_kw = np.zeros((2, *self._garage.staying.shape))
        for rows, slots, batteries in self._garage.blocks:
            net_price = price[slots] - self._flat_price
            flows_kw[:, rows, : slots.shape[1]] = cheapest_flows(
                batteries, net_price, net_price - self._subsidy
            )
        teams, loads_kw, costs, _ = zip(*self.made, strict=True)
        least = np.full(len(self.teams), np.inf)
        np.minimum.at(least, np.array(teams), np.array(loads_kw) @ price + costs)
        better = [
            new
            for new in self._by_team(flows_kw)
            if least[new.team] - (new.load_kw @ price + new.cost)
            > WORTHWHILE * (1 + np.abs(new.load_kw) @ np.abs(price))
        ]
        self.made += better
        return better

    def mixed_kw(self, weights: Floats) -> Floats:
        """Each EV's power when the proposals are mixed. EVs of no team keep their baseline."""
        garage = self._garage
        flows_kw = np.zeros((2, *garage.staying.shape))
        for index in np.flatnonzero(weights > 0):
            team, _, _, part_kw = self.made[index]
            flows_kw[:, self.teams[team], : part_kw.shape[2]] += weights[index] * part_kw
        # Doing both at once never pays. Where it is free, keep the net effect on the cells.
        round_trip = garage.batteries.round_trip
        net_kw = flows_kw[0] - flows_kw[1] / round_trip
        plan_kw = garage.by_clock(np.where(net_kw < 0, net_kw * round_trip, net_kw))
        return np.where(garage.staying[:, :1], plan_kw, garage.baseline_kw)

    def _by_team(self, flows_kw: Floats) -> Iterator[Proposal]:
        garage = self._garage
        net_kw = garage.by_clock(flows_kw[0] - flows_kw[1])
        cost = self._subsidy * flows_kw[1].sum(axis=1) - self._flat_price * net_kw.sum(axis=1)
        for team, rows in enumerate(self.teams):
            count, own_kw = garage.count[rows], flows_kw[:, rows, : self._stay[rows[0]]]
            yield Proposal(team, count @ net_kw[rows], count @ cost[rows], own_kw)

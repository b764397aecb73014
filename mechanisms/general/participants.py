"""The agents that a cast's sections describe, and what they have decided."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from gridgames.agents.messages import price_message
from gridgames.agents.participants.fleet_evs import FleetEVs
from gridgames.agents.participants.participant import Participant
from gridgames.agents.participants.portfolio import Plan, Portfolio, Workshop
from gridgames.agents.programs.program import Program
from gridgames.environment.arrays import Floats
from gridgames.environment.evs.fleet_builder import build_fleet
from gridgames.mechanisms.core.audit import Peers
from gridgames.mechanisms.core.mechanism import Model, Strategies
from gridgames.mechanisms.general.settings import OPERATOR, CastScenario

if TYPE_CHECKING:
    from gridgames.agents.participants.stated_device import Reading


@dataclass(frozen=True)
class Draws:
    """What everyone draws, and what that costs their devices."""

    owners_kw: Floats
    """Participants × slots."""
    party_costs: Floats
    """For each participant, and then for each crowd, whose only cost is that of smoothing."""
    crowds_kw: Sequence[Floats]
    """For each crowd, its members × slots."""
    readings: Sequence[Sequence["Reading"]] = ()
    """For each participant and device."""
    is_read: bool = False
    """False for an estimate, which takes the agents' word and has no readings."""

    @property
    def by_party(self) -> list[Floats]:
        """Each with a row per agent."""
        return [*self.owners_kw[:, None], *self.crowds_kw]

    @cached_property
    def parties_kw(self) -> Floats:
        """A row per participant, then one per crowd."""
        return np.vstack([self.owners_kw, *(crowd.sum(axis=0) for crowd in self.crowds_kw)])

    @property
    def device_cost(self) -> Floats:
        return self.party_costs[: len(self.owners_kw)]

    @property
    def net_kw(self) -> Floats:
        return self.parties_kw.sum(axis=0)


class Participants:
    def __init__(self, model: Model, scenario: CastScenario) -> None:
        self.horizon, self.workshop = model.inputs.horizon, Workshop(model.inputs)
        self.owners: list[Participant] = []
        for index, each in enumerate(scenario.participant):
            portfolio = self.workshop.portfolio(each.name, f"participant.{index}", each.device)
            self.owners.append(model.agent_classes[Participant](model, portfolio))
            if index % 100 == 99:
                model.show_progress(f"{index + 1:,} of {len(scenario.participant):,} are set up")
        fleet = None
        if settings := scenario.fleet:
            built = build_fleet(settings, model.inputs)
            fleet = replace(built, smoothing_per_kwh=settings.smoothing_per_kwh)
        self.fleet = fleet
        groups = fleet.group_rows().items() if fleet else ()
        self.crowds = [FleetEVs(model, name, fleet.part(rows)) for name, rows in groups if fleet]
        self.parties: list[Participant | FleetEVs] = [*self.owners, *self.crowds]
        self.names = [party.name for party in self.parties]
        self.peers = Peers("participants", Participant.kind, self.names[: len(self.owners)])
        self._last_read: tuple[Strategies, Draws] | None = None
        self._before_play = [party.state() for party in self.parties] if scenario.feeder else []

    @property
    def portfolios(self) -> list[Portfolio]:
        return [owner.portfolio for owner in self.owners]

    @property
    def holdings(self) -> list[Portfolio | FleetEVs]:
        """One per party, each with a `program`."""
        return [*self.portfolios, *self.crowds]

    @property
    def programs(self) -> list[Program]:
        return [each.program for each in self.holdings]

    def answer(self) -> None:
        for party in self.parties:
            party.step()

    def strategies(self) -> dict[str, Floats]:
        """The devices' own variables, and the EVs' draws."""
        values = [each.portfolio.stated_values(each.plan) for each in self.owners]
        parts = {"devices": np.concatenate(values)} if values else {}
        for number, crowd in enumerate(self.crowds, 1):
            crowd.draw_kw.flags.writeable = False
            parts[f"fleet_{number}_kw"] = crowd.draw_kw
        return parts

    def planned(self) -> Draws:
        """As the agents themselves reckon."""
        plans = [owner.plan for owner in self.owners]
        return self._draws(plans, [crowd.draw_kw for crowd in self.crowds])

    def read(self, strategies: Strategies) -> Draws:
        """As the devices' own expressions reckon."""
        if self._last_read is None or self._last_read[0] is not strategies:
            self._last_read = strategies, self._read(strategies)
        return self._last_read[1]

    def at_price(self, price: Floats, fees: Sequence[Floats] = (), *, read: bool = False) -> Draws:
        """On a feeder: their first answer to a price with no terms. None of it is remembered.

        `fees` come on top: by party, with a row per agent.
        """
        with ExitStack() as stack:
            for row, (party, state) in enumerate(zip(self.parties, self._before_play, strict=True)):
                stack.enter_context(party.off_the_record(state))
                party.receive(price_message(OPERATOR, party.name, 0, "price", price))
                if fees:
                    fee = fees[row][0] if row < len(self.owners) else fees[row]
                    party.receive(price_message(OPERATOR, party.name, 0, "fee", fee))
                party.step()
            return self._read(self.strategies()) if read else self.planned()

    def _read(self, strategies: Strategies) -> Draws:
        readings = list(read_portfolios(self.portfolios, strategies.get("devices", np.zeros(0))))
        totals = [total_of(each, self.horizon.slots) for each in readings]
        crowds = [
            strategies[f"fleet_{number}_kw"].reshape(crowd.fleet.plugged.shape)
            for number, crowd in enumerate(self.crowds, 1)
        ]
        return replace(self._draws(totals, crowds), readings=readings, is_read=True)

    def _draws(self, plans: Sequence[Plan], crowds_kw: Sequence[Floats]) -> Draws:
        owners_kw = np.reshape([plan.draw_kw for plan in plans], (-1, self.horizon.slots))
        costs = [plan.cost for plan in plans]
        for crowd, draw_kw in zip(self.crowds, crowds_kw, strict=True):
            costs.append(crowd.fleet.smoothing_costs(draw_kw).sum())
        return Draws(owners_kw, np.array(costs), crowds_kw)


def read_portfolios(portfolios: Sequence[Portfolio], values: Floats) -> Iterator[list["Reading"]]:
    ends = np.cumsum([0, *(each.stated_size for each in portfolios)])
    if ends[-1] != len(values):
        raise ValueError(f"the devices have {ends[-1]} variables, and not {len(values)}")
    for portfolio, first, end in zip(portfolios, ends, ends[1:], strict=False):
        yield portfolio.read(values[first:end])


def total_of(readings: Sequence["Reading"], slots: int) -> Plan:
    draw_kw = sum((each.draw_kw for each in readings), np.zeros(slots))
    return Plan(np.zeros(0), draw_kw, sum(each.cost for each in readings))

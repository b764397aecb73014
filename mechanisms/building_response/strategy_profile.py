"""One set of strategies, with what follows from it for the building and for each agent."""

from dataclasses import dataclass
from functools import cached_property

from gridgames.agents.building.parked_ev import ParkedEVs
from gridgames.agents.building.supplier import Books, Supplier
from gridgames.agents.building.tenant import Tenants
from gridgames.environment.arrays import Floats
from gridgames.environment.sites.building import Building, Schedule
from gridgames.mechanisms.building_response.solvers.optimum import Optima


@dataclass(frozen=True)
class StrategyProfile:
    supplier: Supplier
    tenants: Tenants
    evs: ParkedEVs | None
    optima: Optima
    incentive: Floats
    tenant_cut_kw: Floats
    """Tenants × slots."""
    schedule: Schedule

    @property
    def building(self) -> Building:
        return self.supplier.building

    @cached_property
    def cut_kw(self) -> Floats:
        return self.tenant_cut_kw.sum(axis=0)

    @cached_property
    def load_kw(self) -> Floats:
        return self.building.load_kw(self.cut_kw, self.schedule)

    @cached_property
    def books(self) -> Books:
        return Books.of(self.building, self.incentive, self.cut_kw, self.schedule)

    @cached_property
    def baseline_profit(self) -> float:
        return Books.without_scheme(self.building).profit

    @cached_property
    def tenant_gain(self) -> Floats:
        return self.tenants.gain(self.incentive, self.tenant_cut_kw)

    @property
    def ev_terms(self) -> tuple[float, float, Floats]:
        """What an EV's bill and gain depend on."""
        return self.building.flat_price, self.building.subsidy, self.schedule.ev_kw

    @cached_property
    def relief_kw(self) -> dict[str, Floats]:
        """By how much each source lowers the load below its baseline (Huang eqs. 28 and 31)."""
        building, before = self.building, self.building.baseline
        return {
            "tenant": self.cut_kw - building.unpaid_cut_kw,
            "cooling": before.cooling_kw - self.schedule.cooling_kw,
            "ev": building.garage_kw(before.ev_kw - self.schedule.ev_kw),
        }

    def event_kwh(self, power_kw: Floats) -> float:
        return float(self.building.events.share @ power_kw) * self.building.slot_hours

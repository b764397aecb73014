"""The scenario keys that `network-game` adds to those of the day-ahead stage."""

from collections.abc import Mapping
from typing import Literal

from pydantic import Field, model_validator

from gridgames.environment.assets.thermal_plant import ThermalCost
from gridgames.environment.errors import InputError
from gridgames.environment.markets.price_limits import PriceLimitSettings
from gridgames.environment.settings import NonNegative, Positive, Section, Share
from gridgames.environment.sources import Series
from gridgames.mechanisms.core.scenario import IterationSettings, Rule
from gridgames.mechanisms.virtual_price.settings import FeederScenario

CaseName = Literal[
    "disordered", "day-ahead", "cooperative", "dgo-ca-coalition", "no-dgo-coalition", "stackelberg"
]


def _require_sum_of_one(weights: Mapping[str, float]) -> None:
    total = sum(weights.values())
    if abs(total - 1) > 1e-6:
        terms = " + ".join(f"{name} {weight:g}" for name, weight in weights.items())
        raise InputError("", f"{terms} = {total:g}", "Give weights that sum to 1.")


class NetworkGameSettings(IterationSettings):
    case: Literal[CaseName, "all"] = "stackelberg"
    """Who plays, and with whom. `all` is `stackelberg` with a comparison of all six cases."""
    rule: Rule = "in-turn"
    """How a seller's best response becomes its next price."""
    max_rounds: int = Field(default=30, ge=1, le=1_000_000)
    """Play stops after this many rounds."""
    search_starts: int = Field(default=4, ge=2, le=1000)
    """The most prices from which the DGO searches for its best one. The certificate also tries
    leaps and random prices, and follows up this many of them."""


class NetworkSettings(PriceLimitSettings):
    price: Series = 1.21
    """The network operator's reference price, at which it opens."""
    transformer_kw: NonNegative = 1000.0
    """The most that the DGO can buy at once."""
    cost: ThermalCost = Field(default_factory=ThermalCost)
    """What its thermal power costs it."""


class DGOSettings(PriceLimitSettings):
    curtailment_penalty: NonNegative = 0.7515
    """The penalty per kWh of wind and PV that goes unused."""
    shedding_penalty: NonNegative = 2.0
    """The penalty per kWh of load that it does not serve, lost sales included."""
    prices_regular_load: bool = False
    """Whether the regular load pays the DGO's price too, in place of `load.tariff`. It does not
    answer that price."""


class ChargingAgentSettings(Section):
    bill_weight: float = Field(default=0.1, gt=0, lt=1)
    """The weight of the bill ÷ the plan's bill at the reference tariff (λ1 of eq. 21)."""
    dissatisfaction_weight: float = Field(default=0.9, gt=0, lt=1)
    """The weight of the dissatisfaction ÷ β·(α^χ − 1), which is λ2. The two weights sum to 1."""
    alpha: float = Field(default=3.0, gt=1, le=20)
    """α of eq. 20, the base of the exponential."""
    beta: Positive = 12.0
    """β, which scales the reported dissatisfaction and changes no choice."""
    chi: float = Field(default=5.0, ge=1, le=10)
    """χ: the larger, the more a deep cut in one slot weighs against several shallow ones."""
    cut_price: NonNegative = 1.3096
    """Paid to drivers for each kWh that they go without. Only `cooperative` may cut."""

    @model_validator(mode="after")
    def _weights_sum_to_one(self) -> "ChargingAgentSettings":
        _require_sum_of_one(self.model_dump(include={"bill_weight", "dissatisfaction_weight"}))
        return self


class ComparisonWeights(Section):
    no_profit: Share = 0.25
    """Weight of the network operator's profit. All weights sum to 1."""
    dgo_profit: Share = 0.25
    """Weight of the DGO's profit."""
    ev_bill: Share = 0.25
    """Weight of a low charging bill."""
    net_load_std_kw: Share = 0.05
    """Weight of a steady net load."""
    curtailed_kwh: Share = 0.1
    """Weight of little curtailment."""
    dissatisfaction: Share = 0.075
    """Weight of little dissatisfaction."""
    unserved_kwh: Share = 0.025
    """Weight of little load shed or cut."""

    @model_validator(mode="after")
    def _weights_sum_to_one(self) -> "ComparisonWeights":
        _require_sum_of_one(self.model_dump())
        return self


class NetworkGameScenario(FeederScenario):
    mechanism: NetworkGameSettings
    network: NetworkSettings = Field(default_factory=NetworkSettings)
    """The network operator, who sells the DGO its shortfall."""
    dgo: DGOSettings = Field(default_factory=DGOSettings)
    """The DGO, who sets the charging price."""
    charging_agent: ChargingAgentSettings = Field(default_factory=ChargingAgentSettings)
    """How the charging agent weighs the bill against the drivers' dissatisfaction. Equations are
    those of Lin et al. 2023."""
    comparison: ComparisonWeights = Field(default_factory=ComparisonWeights)
    """The weights by which the case `all` ranks the six cases."""

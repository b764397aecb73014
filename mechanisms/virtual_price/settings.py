"""The scenario keys of `virtual-price`, most of which `network-game` shares."""

from typing import Literal

from pydantic import Field

from gridgames.environment.assets.renewables import SolarPlant, Weather, WindFarm
from gridgames.environment.evs.travel import TravellingFleet
from gridgames.environment.settings import Section
from gridgames.environment.sources import Series
from gridgames.mechanisms.core.scenario import IterationSettings, Rule, Scenario


class RegularLoad(Section):
    regular_kw: Series
    """All load other than charging."""
    tariff: Series
    """The reference tariff, which the regular load pays by default. Its lowest and highest
    values set the slope of the virtual price."""


class VirtualPriceRule(Section):
    basis: Literal["net-load", "load"] = "net-load"
    """What the price rises with: the load less forecast wind and PV, or the load alone."""
    offset: float = 4.57
    """Keeps the price positive, and changes no schedule (b3 of eq. 6 in Lin et al. 2023)."""
    clipped: bool = False
    """Treat the price as a real one: no offset, and between 0 and the highest reference price."""


class FeederScenario(Scenario):
    load: RegularLoad
    """The regular load, and the tariff that it pays."""
    wind: WindFarm = Field(default_factory=WindFarm)
    """The wind power of the distributed generation operator (DGO)."""
    pv: SolarPlant = Field(default_factory=SolarPlant)
    """The DGO's solar power."""
    weather: Weather = Field(default_factory=Weather)
    """How wind and PV are drawn at random, where no series gives them."""
    fleet: TravellingFleet
    """The EVs that charge."""
    virtual_price: VirtualPriceRule = Field(default_factory=VirtualPriceRule)
    """The price against which the EVs book on the day before."""


class BookingSettings(IterationSettings):
    booking: Literal["repeated", "one-pass", "disordered"] = "repeated"
    """`one-pass`: each EV takes its cheapest slots once, in order of arrival. `repeated`: further
    passes follow, in which each allows for its own effect on the price. `disordered`: each charges
    on arrival."""
    rule: Rule = "in-turn"
    """How a best response becomes the next booking, after the first pass."""


class VirtualPriceScenario(FeederScenario):
    mechanism: BookingSettings

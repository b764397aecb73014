"""The bones of a general mechanism."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar, TypeVar

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.markets.outside import OutsideMarket
from gridgames.mechanisms.core.mechanism import Mechanism, Model
from gridgames.mechanisms.general.participants import Participants
from gridgames.mechanisms.general.settings import CastScenario

if TYPE_CHECKING:
    from gridgames.mechanisms.general.feeders.connections import Connections

CastT = TypeVar("CastT", bound=CastScenario)


class GeneralMechanism(Mechanism[CastT]):
    """A mechanism that takes any cast. `gridgames compare` plays every one that `suits` it."""

    metered_metrics = (
        "total_cost",
        "peak_kw",
        "overload_kw",
        "max_loading",
        "min_voltage_pu",
        "losses_kwh",
    )
    main_keys: ClassVar[Sequence[str]] = (
        "market.limit_kw",
        "market.peak_charge_per_kw",
        "market.sell_factor",
    )
    has_sellers = False

    def __init__(self, model: Model, scenario: CastT) -> None:
        super().__init__(model, scenario)
        self.horizon.require_slots(scenario.mechanism.name)
        if scenario.market.export == "storage" and not self.has_sellers:
            cause = (
                f'"storage" is for the battery of a seller, and {scenario.mechanism.name} has none'
            )
            raise InputError("market.export", cause, 'Choose "none" or "any".')
        self.market = OutsideMarket.of(scenario.market, model.inputs)
        feeder = model.inputs.feeder(scenario.feeder) if scenario.feeder else None
        self.cast = Participants(model, scenario)
        self.connections: Connections | None = None
        if feeder:
            # Imported late, so that only a feeder needs power-grid-model.
            from gridgames.mechanisms.general.feeders import connections

            self.connections = connections.Connections(
                feeder, scenario, self.cast, self.has_sellers, model.inputs.warn
            )

    @classmethod
    def suits(cls, scenario: CastScenario) -> bool:
        """Whether the scenario has the sections that this mechanism needs."""
        return True

    def random_price(self) -> Floats | None:
        """For `mechanism.start`."""
        rng, market = self.random_start(), self.market
        if rng is None:
            return None
        return market.price + market.price_unit * rng.uniform(-1, 1, self.horizon.slots)

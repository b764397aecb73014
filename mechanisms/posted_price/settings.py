"""The scenario keys of `posted-price`."""

from pydantic import Field, model_validator

from gridgames.environment.errors import InputError
from gridgames.environment.settings import Positive
from gridgames.mechanisms.core.scenario import IterationSettings, Rule
from gridgames.mechanisms.general.settings import (
    OPERATOR,
    CastScenario,
    PostedTariff,
    SellerSettings,
)


class SellingSettings(IterationSettings):
    rule: Rule = "in-turn"
    """How a seller's best tariff becomes its next one."""
    time_limit_s: Positive = 60
    """The searches stop early enough to post and certify their best tariffs in about this time."""
    max_rounds: int = Field(default=100, ge=1, le=1_000_000)
    """Play stops after this many rounds."""


class PostedScenario(CastScenario):
    mechanism: SellingSettings

    @property
    def sellers(self) -> list[SellerSettings]:
        return self.seller or [SellerSettings(name=OPERATOR)]

    def tariff_of(self, index: int) -> tuple[str, PostedTariff]:
        """A seller's rules, and the key under which errors name them."""
        own = {key: it for key, it in self.sellers[index].tariff if it is not None}
        keys = {**dict(self.tariff or ()), **own}
        key = f"seller.{index}.tariff" if own else "tariff"
        for needed in ("floor", "cap"):
            if needed not in keys:
                remedy = "Add it to [tariff], or to each [[seller]]."
                raise InputError(f"{key}.{needed}", "posted-price needs this key", remedy)
        return key, PostedTariff.model_construct(**keys)

    @model_validator(mode="after")
    def _all_have_rules(self) -> "PostedScenario":
        for index in range(len(self.sellers)):
            self.tariff_of(index)
        return self

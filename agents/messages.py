"""What agents say to each other: prices and quantities."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gridgames.environment.arrays import Floats, Ints

LARGEST_COPY = 1_000_000


def _sealed(values: ArrayLike, dtype: type | None = None) -> NDArray[Any]:
    """An array that neither side can change. A very large one is locked in place of a copy."""
    array: NDArray[Any] = np.asarray(values, dtype=dtype)
    if array.flags.writeable and array.size <= LARGEST_COPY:
        array = array.copy()
    array.flags.writeable = False
    return array


@dataclass(frozen=True, kw_only=True, eq=False)
class Message:
    """One message, or a batch of them when either end is a `Crowd`."""

    type: ClassVar[str]
    """`price` or `quantity`."""

    sender: str
    """The name of the player or crowd that sends it."""
    receiver: str
    """The name of the player or crowd that it is for."""
    round: int
    """The round in which it was sent."""
    topic: str
    """What it is about, such as `tariff`."""
    unit: str
    """The unit of its values."""
    values: Floats
    """Usually one value per slot. A batch has a row per member, or one row that all share."""
    terms: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """Whatever else it states, such as a suggested schedule. A batch has a row per member."""
    members: Ints | None = None
    """The rows of the crowd that send or receive it; None for all of them."""
    metered: bool = False
    """Whether `values` are the total of the crowd that sends it, as one meter shows them."""

    def __post_init__(self) -> None:
        terms = {name: _sealed(term) for name, term in self.terms.items()}
        object.__setattr__(self, "values", _sealed(np.atleast_1d(self.values), float))
        object.__setattr__(self, "terms", MappingProxyType(terms))
        if self.members is not None:
            object.__setattr__(self, "members", _sealed(np.atleast_1d(self.members), np.int64))


@dataclass(frozen=True, kw_only=True, eq=False)
class PriceMessage(Message):
    """A tariff, a bid or an incentive."""

    type: ClassVar[str] = "price"


@dataclass(frozen=True, kw_only=True, eq=False)
class QuantityMessage(Message):
    """A schedule, an offer or a declared need."""

    type: ClassVar[str] = "quantity"


def price_message(sender: str, receiver: str, number: int, topic: str, values: Floats) -> Message:
    return PriceMessage(
        sender=sender, receiver=receiver, round=number, topic=topic, unit="per kWh", values=values
    )

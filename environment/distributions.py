"""Quantities that a scenario gives as a distribution."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field, Tag, model_validator
from scipy.special import ndtri

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.settings import NonNegative, Positive, Section, keys_of, one_of


class Normal(Section):
    mean: float
    """Mean of a normal distribution."""
    sd: NonNegative
    """Its standard deviation."""


class Lognormal(Section):
    median: Positive
    """Median of a lognormal distribution."""
    sigma: float = Field(ge=0, le=10)
    """Standard deviation of its logarithm."""


class Uniform(Section):
    low: float
    """Least value of a uniform distribution."""
    high: float
    """Its greatest value."""

    @model_validator(mode="after")
    def _ordered(self) -> "Uniform":
        if self.low > self.high:
            raise InputError("low", f"{self.low:g} is above high, {self.high:g}", "Swap them.")
        return self


def _form(value: Any) -> str | None:
    if isinstance(value, int | float):
        return "<number>"
    if isinstance(value, list):
        return "<list>"
    tables: dict[str, type[Section]] = {
        "<normal>": Normal,
        "<lognormal>": Lognormal,
        "<uniform>": Uniform,
    }
    return next((tag for tag, t in tables.items() if keys_of(value) & set(t.model_fields)), None)


Distribution = Annotated[
    Annotated[float, Tag("<number>")]
    | Annotated[list[float], Field(min_length=1), Tag("<list>")]
    | Annotated[Normal, Tag("<normal>")]
    | Annotated[Lognormal, Tag("<lognormal>")]
    | Annotated[Uniform, Tag("<uniform>")],
    one_of(_form, "a number, a list, { mean, sd }, { median, sigma } or { low, high }"),
]
"""One number, a list to choose from evenly, or a normal, lognormal or uniform distribution."""


def draw(distribution: Distribution, count: int, rng: np.random.Generator) -> Floats:
    match distribution:
        case Normal(mean=mean, sd=sd):
            return rng.normal(mean, sd, count)
        case Lognormal(median=median, sigma=sigma):
            return rng.lognormal(np.log(median), sigma, count)
        case Uniform(low=low, high=high):
            return rng.uniform(low, high, count)
        case _:
            return rng.choice(np.atleast_1d(np.asarray(distribution, dtype=float)), count)


def quantiles(distribution: Distribution, levels: Floats) -> Floats:
    """The inverse of the distribution function, at levels strictly between 0 and 1."""
    match distribution:
        case Normal(mean=mean, sd=sd):
            return mean + sd * ndtri(levels)
        case Lognormal(median=median, sigma=sigma):
            return median * np.exp(sigma * ndtri(levels))
        case Uniform(low=low, high=high):
            return low + (high - low) * levels
        case _:
            values = np.sort(_stated_values(distribution))
            return values[(levels * len(values)).astype(int)]


def _stated_values(distribution: Distribution) -> list[float]:
    """The values that the scenario itself names, so that impossible ones can be refused."""
    match distribution:
        case Normal(mean=centre) | Lognormal(median=centre):
            return [centre]
        case Uniform(low=low, high=high):
            return [low, high]
        case _:
            return np.atleast_1d(np.asarray(distribution, dtype=float)).tolist()


class Range(NamedTuple):
    """The values that a key with a distribution may take."""

    least: float
    most: float
    remedy: str

    def require(self, key: str, distribution: Distribution) -> None:
        if outside := self._outside(np.array(_stated_values(distribution))):
            raise InputError(key, f"{outside[0]:g} is out of range", self.remedy)

    def require_drawn(self, key: str, values: Floats) -> None:
        if outside := self._outside(values):
            remedy = f"{self.remedy} Narrow the distribution."
            raise InputError(key, f"{outside[0]:g} was drawn", remedy)

    def _outside(self, values: Floats) -> list[float]:
        return values[(values < self.least) | (values > self.most)].tolist()


POSITIVE = Range(math.ulp(0), math.inf, "Give values above 0.")
NON_NEGATIVE = Range(0, math.inf, "Give values from 0 up.")
SHARE = Range(0, 1, "Give values from 0 to 1: write 70% as 0.7.")
CLOCK_HOUR = Range(0, 48, "Give hours of the day: write 07:45 as 7.75.")


def require_ranges(section: Section, **ranges: Range) -> None:
    for key, allowed in ranges.items():
        allowed.require(key, getattr(section, key))

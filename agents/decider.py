"""What all built-in agents share, so that a subclass can take over any of their decisions."""

import math
from collections.abc import Callable
from functools import cached_property
from random import Random
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from gridgames.agents.overrides import Overrides, as_defined, overrides_of, remember
from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError


class _Fact(property):
    def __get__(self, agent: Any, owner: type | None = None) -> Any:
        value = super().__get__(agent, owner)
        if isinstance(value, np.ndarray):
            value = value.view()
            value.flags.writeable = False
        return value

    def __set__(self, agent: Any, value: Any) -> None:
        raise fact_error(type(agent), getattr(self.fget, "__name__", ""))


if TYPE_CHECKING:
    fact = property
else:
    fact = _Fact  # An agent's own data, which the game holds too, so that it cannot change them.


def fact_error(own: type, name: str) -> InputError:
    cause = "it is a fact that the game keeps, and no decision"
    remedy = "Change it in the scenario, or choose another name."
    return InputError(f"{own.__name__}.{name}", cause, remedy)


class Decider:
    """An agent with `payoff`, `best_response` and `step`."""

    has_stake: ClassVar[bool] = True
    """False for one that only follows a rule, so that the certificate does not judge it."""
    payoff_follows_from_devices: ClassVar[bool] = False
    """If so, the certificate judges it by those, and its `payoff` cannot be overridden."""
    model: Any
    name: Any

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls.__module__.startswith("gridgames.agents."):
            remember(cls)

    @cached_property
    def overrides(self) -> Overrides:
        return overrides_of(type(self))

    @property
    def departs(self) -> bool:
        """Whether it may have acted otherwise than the built-in agent."""
        return self.overrides.decision

    @cached_property
    def rng(self) -> np.random.Generator:
        """Its own stream of the seed, so that its draws do not depend on who is asked first."""
        return self.model.inputs.rng(f"agent {self.unique_id}")  # type: ignore[attr-defined]

    @cached_property
    def random(self) -> Random:
        return Random(int(self.rng.spawn(1)[0].integers(2**63)))

    def checked(self, answer: ArrayLike, shape: tuple[int, ...]) -> Floats:
        """Its decision as an array, or an error that names the class to blame."""
        try:
            values = np.asarray(answer, dtype=float)
        except (TypeError, ValueError):
            values = None
        if values is None or answer is None:
            fault = f"is of type {type(answer).__name__}"
        elif values.shape != shape:
            fault = f"has the shape {values.shape}"
        elif not np.isfinite(values).all():
            fault = "holds NaN or infinity"
        else:
            return values
        remedy = f"Let best_response return an array of finite numbers with the shape {shape}."
        raise InputError(type(self).__name__, f"the decision of {self.name} {fault}", remedy)

    def checked_payoff(self, payoff: Any) -> float:
        try:
            if np.ndim(payoff) == 0 and math.isfinite(payoff):
                return float(payoff)
        except TypeError:
            pass
        cause = f"it is {payoff!r:.60} for {self.name}"
        raise InputError(f"{type(self).__name__}.payoff", cause, "Return one finite number.")


class Mover(Decider):
    """A decider that an update rule can hold back on its way to its best response."""

    strategy: Floats
    """What it plays at present, in the form of its best response."""
    pace: Callable[[Floats, Floats], Floats] | None = None
    """Set by the update rule for one step: from the strategy and the response to the next one."""
    _response: Floats | None = None
    _departed = False

    def step(self) -> None:
        """Decide on what it has heard, move as far as it may, and tell the others."""
        self.adopt(self.best_response())
        self.announce()

    def best_response(self) -> Floats:
        """Its best strategy, given the messages that it has heard."""
        raise NotImplementedError

    def announce(self) -> None:
        """Send the messages that make its strategy known."""
        raise NotImplementedError

    def adopt(self, response: ArrayLike) -> None:
        """Go as far toward this strategy as the update rule allows."""
        self._response = response = self.checked(response, self.strategy.shape).copy()
        if self.overrides and not self._departed:
            built_in = as_defined(type(self))["best_response"](self)
            self._departed = not _near(response, built_in, 1e-9)
        self.strategy = self.pace(self.strategy, response) if self.pace else response

    @property
    def departs(self) -> bool:
        return self._departed or self.overrides.turn

    def is_on_its_way(self, share: float) -> bool:
        """Whether a decision of its own has yet to take effect, by more than this share."""
        if self._response is None:
            return "best_response" in self.overrides and "step" not in self.overrides
        return self.departs and not _near(self.strategy, self._response, share)


def _near(one: Floats, other: Floats, share: float) -> bool:
    return bool(np.abs(one - other).max() <= share * np.abs([one, other]).max())

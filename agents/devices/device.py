"""The plug-in interface for devices: one subclass, with its keys and one method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gridgames.environment.arrays import Floats
from gridgames.environment.errors import InputError
from gridgames.environment.horizon import Horizon
from gridgames.environment.inputs import Inputs
from gridgames.environment.settings import Section
from gridgames.environment.sources import Measure


@dataclass(frozen=True)
class Statement:
    """A device in CVXPY. Its best response, its regret and its checks all follow from this."""

    draw_kw: Any
    """An affine expression or an array, with a value per slot. Feeding in is negative."""
    cost_per_hour: Any = 0.0
    """A convex expression with a value per slot."""
    rules: Mapping[str, Any] = field(default_factory=dict)
    """A constraint, or a list of them, under the name by which checks and errors call it."""
    cost: Any = 0.0
    """A convex cost of the whole horizon, besides that per hour."""
    either_or: Mapping[str, tuple[Any, Any]] = field(default_factory=dict)
    """Named pairs of variables between 0 and a limit. In each slot, only one may be above 0."""
    states: Mapping[str, Any] = field(default_factory=dict)
    """Further values per slot to report, such as `stored_kwh`."""
    discharge_kw: Any = None
    """The variable that a seller may export under `market.export = "storage"`."""
    on_arrival_kw: Floats | None = None
    """A vehicle's draw if it charges as soon as it can. A run on a feeder shows that case too."""

    def constraints(self) -> Sequence[tuple[str, Any]]:
        return [
            (name, constraint)
            for name, rule in self.rules.items()
            for constraint in (rule if isinstance(rule, list | tuple) else [rule])
        ]


class Site(NamedTuple):
    """Where a device stands: its slots, and the way to its series."""

    device: "Device"
    """The device itself."""
    key: str
    """The device's place in the scenario, for errors."""
    inputs: Inputs
    """The game's `Inputs`."""

    @property
    def horizon(self) -> Horizon:
        """The game's `Horizon`."""
        return self.inputs.horizon

    @property
    def slots(self) -> int:
        """How many slots there are."""
        return self.horizon.slots

    @property
    def slot_hours(self) -> float:
        """The length of a slot."""
        return self.horizon.slot_hours

    def series(self, name: str, measure: Measure, *, minimum: float | None = None) -> Floats:
        """One of the device's keys, with a value per slot. A file is converted to the `measure`."""
        source = getattr(self.device, name)
        return self.inputs.series(f"{self.key}.{name}", source, measure, minimum=minimum)


class Device(Section):
    """Something that a participant or a seller owns. Subclass it to add a kind.

    Its fields are its keys in a scenario. The first line of its docstring describes it.
    """

    _kind: str = ""
    """The name under which a scenario asked for it."""

    def state(self, site: Site) -> Statement:
        """Make its variables, and say what it draws, what that costs and which rules it keeps."""
        remedy = "Define state(self, site), and return a Statement."
        raise InputError(site.key, f"{type(self).__name__} does not state itself", remedy)

"""The bus at which each participant, EV and seller stands."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from gridgames.agents.participants.exchange import summing
from gridgames.environment.arrays import Floats, Ints
from gridgames.environment.errors import InputError, abridge
from gridgames.environment.evs.fleet import Fleet
from gridgames.environment.feeders.feeder import Feeder, FeederState
from gridgames.environment.feeders.network import Network
from gridgames.environment.feeders.power_flow import PowerFlow
from gridgames.mechanisms.general.participants import Participants
from gridgames.mechanisms.general.settings import Buses, CastFleet, CastScenario

GOLDEN = (5**0.5 - 1) / 2


class Connections:
    """`buses` are those at which anyone stands, and a seat is a place among them."""

    def __init__(
        self,
        feeder: Feeder,
        scenario: CastScenario,
        cast: Participants,
        has_sellers: bool,
        warn: Callable[[str], None],
    ) -> None:
        self.feeder, network = feeder, feeder.network
        by_party = [
            _one_bus(network, f"participant.{index}.bus", each.name, each.bus)
            for index, each in enumerate(scenario.participant)
        ]
        if scenario.fleet and cast.fleet:
            by_party += _of_crowds(network, scenario.fleet, cast.fleet)
            _warn_of_unused(scenario.fleet, cast.fleet, warn)
        self.sellers = [at for at, it in enumerate(scenario.seller) if it.device and has_sellers]
        """The indices of those that own devices. Their seats follow those of the parties."""
        for index in self.sellers:
            seller = scenario.seller[index]
            by_party.append(_one_bus(network, f"seller.{index}.bus", seller.name, seller.bus))
        self.buses = np.unique(np.concatenate(by_party))
        self.seats = [np.searchsorted(self.buses, each) for each in by_party]
        """By party, with one for each of its agents."""
        self.power_flow = PowerFlow(network, self.buses)

    def by_bus(self, draws_kw: Sequence[Floats]) -> Floats:
        """From each party's, with a row per agent."""
        slots = draws_kw[0].shape[1]
        total_kw = np.zeros((len(self.buses), slots))
        for seats, draw_kw in zip(self.seats, draws_kw, strict=True):
            if len(seats) == 1:
                total_kw[seats[0]] += draw_kw[0]
            else:
                total_kw += summing(seats, len(self.buses)) @ draw_kw
        return total_kw

    def state(self, by_bus_kw: Floats) -> FeederState:
        return self.feeder.state(self.power_flow, by_bus_kw)


def _one_bus(network: Network, key: str, name: str, bus: Buses | None) -> Ints:
    if bus is None or isinstance(bus, list):
        raise InputError(key, f"on a feeder, {name!r} must stand at one bus", "Add this key.")
    return np.array([network.find_bus(bus, key)])


def _of_crowds(network: Network, settings: CastFleet, fleet: Fleet) -> Iterator[Ints]:
    if settings.bus_column is not None and fleet.logged_buses is None:
        cause = "there is no log with such a column"
        raise InputError("fleet.bus_column", cause, "Name one in fleet.file, or leave this out.")
    if settings.bus_of and settings.bus_column is None:
        raise InputError("fleet.bus_of", "it needs a column", "Name one in fleet.bus_column.")
    if settings.bus is not None:
        _spread(network, "fleet.bus", settings.bus, 1)
    for name, rows in fleet.group_rows().items():
        count = rows.stop - rows.start
        own: Buses | None
        if name in settings.group_names:
            index = settings.group_names.index(name)
            own = settings.group[index].bus
            bus = settings.bus if own is None else own
            yield _one_bus(network, f"fleet.group.{index}.bus", name, bus)
        elif name in settings.sample_names:
            index = settings.sample_names.index(name)
            own = settings.sample[index].bus
            bus = settings.bus if own is None else own
            yield _spread(network, f"fleet.sample.{index}.bus", bus, count)
        elif fleet.logged_buses is None:
            yield _spread(network, "fleet.bus", settings.bus, count)
        else:
            yield _by_column(network, settings, fleet.logged_buses)


def _warn_of_unused(settings: CastFleet, fleet: Fleet, warn: Callable[[str], None]) -> None:
    """A garage may just be empty today, but beside values with no entry it may be a typo."""
    entries, values = {it.strip() for it in settings.bus_of or ()}, set(fleet.logged_buses or ())
    if entries - values and values - entries:
        unused, left = (
            abridge([*map(repr, sorted(it))]) for it in (entries - values, values - entries)
        )
        warn(f"fleet.bus_of: no stay here has {unused}, and those with {left} go to fleet.bus.")


def _spread(network: Network, key: str, buses: Buses | None, count: int) -> Ints:
    """Each bus gets its share to within one EV, and neighbours in a log land far apart."""
    weights = np.maximum(network.power_kw("sym_load"), 0) * network.energised
    if buses is not None:
        found = [
            network.find_bus(it, key) for it in (buses if isinstance(buses, list) else [buses])
        ]
        weights = np.bincount(found, minlength=len(weights)).astype(float)
    if not weights.any():
        raise InputError(key, "the feeder has no loads by which to spread the EVs", "Add this key.")
    ranks = (np.arange(count) * GOLDEN % 1).argsort().argsort()
    return np.searchsorted(weights.cumsum(), (ranks + 0.5) / count * weights.sum())


def _by_column(network: Network, settings: CastFleet, values: Sequence[str]) -> Ints:
    """Values that name no bus are all listed at once, since each needs an entry."""
    given = {
        value.strip(): network.find_bus(bus, f"fleet.bus_of.{value}")
        for value, bus in (settings.bus_of or {}).items()
    }
    unknown: dict[str, str] = {}
    for value in sorted(set(values) - set(given)):
        try:
            if not settings.bus_of and value:
                # A spreadsheet writes 17 as 17.0 once the column has a gap.
                given[value] = network.find_bus(value.removesuffix(".0"), "")
            elif settings.bus is not None:
                given[value] = -1
            else:
                unknown[value] = ""
        except InputError as error:
            unknown[value] = error.cause
    if unknown:
        shown = abridge([repr(value) if value else "a blank cell" for value in unknown], most=12)
        why = next((f" ({cause})" for cause in unknown.values() if cause), "")
        remedy = 'Give each a bus, as in fleet.bus_of = { "A" = 17 }; fleet.bus takes the rest.'
        raise InputError("fleet.bus_column", f"there is no bus for {shown}{why}", remedy)
    buses = np.array([given[value] for value in values])
    if (left := buses < 0).any():
        buses[left] = _spread(network, "fleet.bus", settings.bus, int(left.sum()))
    return buses

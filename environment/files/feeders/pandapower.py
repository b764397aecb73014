"""What pandapower's tables mean, as its own balanced power flow takes them.

power-grid-model-io has a converter, but version 1.3 refuses storage, rounds phase shifts to 30°,
and passes over the type of a tap changer and the impedance of a switch without saying so.
"""

import math
from collections.abc import Iterator

import numpy as np

from gridgames.environment.errors import InputError, abridge
from gridgames.environment.feeders.settings import FeederFile
from gridgames.environment.files.feeders.draft import NOTHING, Branch, Bus, Draft, voltage_band
from gridgames.environment.files.feeders.frames import Element, Net, net_in, unwrapped
from gridgames.environment.files.feeders.windings import add_three_windings, add_two_windings
from gridgames.environment.files.formats import open_json
from gridgames.environment.files.notes import Notes, printable, quoted

_MODELLED = {"bus", "bus_geodata", "line", "trafo", "trafo3w", "impedance", "switch", "ext_grid"}
_MODELLED |= {"gen", "load", "sgen", "storage", "motor", "shunt", "ward"}
_UNBALANCED = ("unbalanced grids are not supported", "Give a balanced load or sgen instead.")
_REFUSED = {
    "asymmetric_load": _UNBALANCED,
    "asymmetric_sgen": _UNBALANCED,
    "xward": ("extended wards, which control voltage, are not modelled", "Give a ward instead."),
    "dcline": ("DC lines are not modelled", "Replace each by a load and an sgen."),
    "controller": (
        "controllers are not run",
        "Run them in pandapower to set the taps and powers, and take them out of service.",
    ),
}
_UNKNOWN = ("this type of element is not modelled", "Replace it, or take it out of service.")
_USUAL_OPTIONS = {
    "calculate_voltage_angles": (True, "auto"),
    "voltage_depend_loads": (True,),
    "consider_line_temperature": (False,),
    "tdpf": (False,),
    "distributed_slack": (False,),
    "enforce_p_lims": (False,),
    "neglect_open_switch_branches": (False,),
    "trafo3w_losses": ("hv",),
    "trafo_model": ("t", "pi"),
    "ac": (True,),
}
_ENDS = {
    "line": ("from_bus", "to_bus"),
    "impedance": ("from_bus", "to_bus"),
    "trafo": ("hv_bus", "lv_bus"),
    "trafo3w": ("hv_bus", "mv_bus", "lv_bus"),
}
_SWITCHED = {"l": "line", "t": "trafo", "t3": "trafo3w"}
Opened = set[tuple[str, str, str]]
"""The table, the index and the bus of each end of a branch at which a switch is open."""


def read_net(source: FeederFile) -> Draft:
    draft = Draft(Notes("record"))
    net = net_in(open_json(source.file, Notes()))
    _refuse_the_unmodelled(net, draft.notes)
    places = {it.index: it for it in net["bus_geodata"]}
    for bus in net["bus"]:
        band = voltage_band(bus.number("min_vm_pu", math.nan), bus.number("max_vm_pu", math.nan))
        point, name = _point(places.get(bus.index, bus)), bus.text("name")
        draft.bus(bus.label, Bus(bus.index, bus.number("vn_kv"), name, band, point, bus.in_service))
    _add_branches(draft, net, _add_switches(draft, net))
    _add_sources(draft, net)
    _add_loads(draft, net)
    _add_generators(draft, net)
    _add_shunts(draft, net)
    _note_other_limits(net, draft.notes)
    return draft


def _refuse_the_unmodelled(net: Net, notes: Notes) -> None:
    problems = []
    for table, elements in net.tables.items():
        if table in _MODELLED or not elements:
            continue
        at_buses = any("bus" in column.split("_") for column in elements[0].cells)
        if (at_buses or table in _REFUSED) and (active := [it for it in elements if it.in_service]):
            problems.append((active, *_REFUSED.get(table, _UNKNOWN)))
        else:
            notes.ignore(printable(table), 1 + np.arange(len(elements)))
    if regulating := [it for it in net["gen"] if it.in_service and not it.flag("slack")]:
        reason = "voltage-controlled (PV) generators are not modelled"
        problems.insert(0, (regulating, reason, "Make each gen an sgen with a fixed q_mvar."))
    if problems:
        causes = (
            f"{abridge([it.label for it in them], most=3)}: {why}" for them, why, _ in problems
        )
        raise InputError("", "; ".join(causes), " ".join(dict.fromkeys(it[2] for it in problems)))
    for option, usual in _USUAL_OPTIONS.items():
        if (value := net.options.cells.get(option, usual[0])) not in usual:
            cause = f"user_pf_options sets {option} to {quoted(value)}, which is not modelled"
            raise InputError("", cause, "Remove the option.")


def _point(element: Element) -> tuple[float, float]:
    """pandapower 3 has GeoJSON in the table of buses, and 2 had x and y in a table of their own."""
    cells, geo = element.cells, unwrapped(element.cells.get("geo"))
    pair = geo.get("coordinates") if isinstance(geo, dict) else [cells.get("x"), cells.get("y")]
    match pair:
        case [int() | float() as east, int() | float() as north, *_]:
            return east, north
    return NOTHING


def _add_switches(draft: Draft, net: Net) -> Opened:
    opened: Opened = set()
    ends = {
        (table, it.index, it.text(end))
        for table in _SWITCHED.values()
        for it in net[table]
        for end in _ENDS[table]
    }
    r_over_x = net.options.number("switch_rx_ratio", 2)
    for it in net["switch"]:
        kind, closed = it.text("et"), it.flag("closed", default=True)
        if kind == "b":
            rows = [draft.row(it.text(end), it.label) for end in ("bus", "element")]
            ohm = max(it.number("z_ohm", 0), 0) * complex(r_over_x, 1) / math.hypot(r_over_x, 1)
            draft.line(Branch(it.label, rows, [closed] * 2), ohm)
            continue
        end = _SWITCHED.get(kind, kind), it.text("element"), it.text("bus")
        if end not in ends:
            cause = printable(f"there is no {end[0]} {end[1]} with an end at bus {end[2]}")
            raise InputError("", f"{it.label}: {cause}", "Correct its et, element or bus.")
        if not closed:
            opened.add(end)
    return opened


def _branches(
    draft: Draft, net: Net, table: str, opened: Opened
) -> Iterator[tuple[Element, Branch]]:
    for it in net[table]:
        buses = [it.text(end) for end in _ENDS[table]]
        rows = [draft.row(bus, it.label) for bus in buses]
        # A line stays charged from its other end, but a transformer goes out with either bus.
        stranded = table in ("trafo", "impedance") and not all(
            draft.buses[row].in_service for row in rows
        )
        live = it.in_service and not stranded
        closed = [live and (table, it.index, bus) not in opened for bus in buses]
        yield it, Branch(it.label, rows, closed)


def _add_branches(draft: Draft, net: Net, opened: Opened) -> None:
    radians_per_s = 2 * math.pi * net.values.positive("f_hz", 50)
    for it, branch in _branches(draft, net, "line", opened):
        km, parallel = it.number("length_km"), it.positive("parallel", 1)
        ohm = complex(it.number("r_ohm_per_km"), it.number("x_ohm_per_km")) * km / parallel
        micro = complex(it.number("g_us_per_km", 0), radians_per_s * it.number("c_nf_per_km") / 1e3)
        amperes = 1e3 * it.number("max_i_ka", math.nan) * it.positive("df", 1) * parallel
        if km < 0:
            raise InputError("", f"{it.label} has a negative length", "Correct length_km.")
        draft.line(branch, ohm, micro * 1e-6 * km * parallel, amperes)
    for it, branch in _branches(draft, net, "trafo", opened):
        add_two_windings(draft, it, branch, as_pi=net.options.text("trafo_model") == "pi")
    for it, branch in _branches(draft, net, "trafo3w", opened):
        add_three_windings(draft, it, branch)
    for it, branch in _branches(draft, net, "impedance", opened):
        z, back = (
            complex(it.number(f"r{way}_pu"), it.number(f"x{way}_pu")) for way in ("ft", "tf")
        )
        y, far = (complex(it.number(f"g{end}_pu", 0), it.number(f"b{end}_pu", 0)) for end in "ft")
        if it.in_service and (z != back or y != far):
            cause = f"{it.label} differs by direction, which is not modelled"
            raise InputError("", cause, "Give both directions the same values.")
        draft.per_unit_branch(branch, z, 2 * y, it.positive("sn_mva"), 0, math.nan)


def _in_service(draft: Draft, net: Net, table: str) -> Iterator[tuple[Element, int]]:
    rows = ((it, draft.row(it.text("bus"), it.label)) for it in net[table])
    return ((it, row) for it, row in rows if it.in_service)


def _kva(element: Element, active: str = "p_mw", reactive: str = "q_mvar") -> complex:
    power = complex(element.number(active), element.number(reactive))
    return 1e3 * power * element.number("scaling", 1)


def _add_sources(draft: Draft, net: Net) -> None:
    for table in ("ext_grid", "gen"):
        for it, row in _in_service(draft, net, table):
            draft.source(it.label, row, it.number("vm_pu"), it.number("va_degree", 0))


def _add_loads(draft: Draft, net: Net) -> None:
    for it, row in _in_service(draft, net, "load"):
        shares = []
        for kind in "iz":
            both = it.number(f"const_{kind}_percent", 0)
            active, reactive = (it.number(f"const_{kind}_{part}_percent", both) for part in "pq")
            shares.append(complex(active, reactive) / 100)
        draft.load(it.label, row, _kva(it), shares)
    for it, row in _in_service(draft, net, "motor"):
        shaft_kw = 1e3 * it.number("pn_mech_mw") * it.number("loading_percent", 100) / 100
        kw = shaft_kw * it.number("scaling", 1) * 100 / it.positive("efficiency_percent", 100)
        if (cosine := it.positive("cos_phi")) > 1:
            raise InputError("", f"{it.label} has a cos_phi above 1", "Correct it.")
        draft.load(it.label, row, complex(kw, abs(kw) * math.tan(math.acos(cosine))))
    for it, row in _in_service(draft, net, "ward"):
        draft.load(it.label, row, _kva(it, "ps_mw", "qs_mvar"))


def _add_generators(draft: Draft, net: Net) -> None:
    for it, row in _in_service(draft, net, "sgen"):
        draft.generator(it.label, row, _kva(it))
    stores = list(_in_service(draft, net, "storage"))
    for it, row in stores:
        draft.generator(it.label, row, -_kva(it))
    if stores:
        draft.notes.warn(
            "Storage counts as generation at the file's power, negative if it charges, and takes "
            f"no decisions: {abridge([it.label for it, _ in stores], most=3)}."
        )


def _add_shunts(draft: Draft, net: Net) -> None:
    for it, row in _in_service(draft, net, "shunt"):
        if it.flag("step_dependency_table"):
            cause = f"{it.label} takes its power from a table of steps, which is not modelled"
            raise InputError("", cause, "Set p_mw and q_mvar, and step_dependency_table to false.")
        kv = draft.buses[row].kv
        kva = 1e3 * complex(it.number("p_mw"), it.number("q_mvar")) * it.number("step", 1)
        draft.shunt(it.label, row, kva * (kv / it.positive("vn_kv", kv)) ** 2)
    for it, row in _in_service(draft, net, "ward"):
        draft.shunt(it.label, row, _kva(it, "pz_mw", "qz_mvar"))


def _note_other_limits(net: Net, notes: Notes) -> None:
    branches = [it for table in _ENDS for it in net[table]]
    limits = {
        "max_loading_percent": [
            it for it in branches if it.number("max_loading_percent", 100) not in (0, 100)
        ],
        "in_ka": [it for it in net["switch"] if it.number("in_ka", math.nan) > 0],
    }
    for column, elements in limits.items():
        if elements:
            notes.warn(
                f"Only the ratings of lines and transformers are limits, so {column} was not used "
                f"for {abridge([it.label for it in elements], most=3)}."
            )

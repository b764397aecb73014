"""pandapower's transformers, from their nameplates and taps."""

import cmath
import math
from itertools import combinations

from power_grid_model import WindingType

from gridgames.environment.errors import InputError
from gridgames.environment.files.feeders.draft import Branch, Draft
from gridgames.environment.files.feeders.frames import Element
from gridgames.environment.files.notes import Notes, quoted

_SIDES = ("hv", "mv", "lv")


def add_two_windings(draft: Draft, it: Element, branch: Branch, *, as_pi: bool) -> None:
    _refuse_tables(it)
    rated_kv = it.positive("vn_hv_kv"), it.positive("vn_lv_kv")
    taps = _taps(it, ("hv", "lv"), draft.notes)
    high, low = rated_kv[0] * taps["hv"], rated_kv[1] * taps["lv"]
    mva, parallel = it.positive("sn_mva"), it.positive("parallel", 1)
    base_ohm = abs(low) ** 2 / (mva * parallel)
    iron = it.number("pfe_kw") / (1e3 * mva)
    magnetising = math.sqrt(max((it.number("i0_percent") / 100) ** 2 - iron**2, 0))
    z, y = _short_circuit(it, ""), complex(iron, -magnetising)
    if not as_pi:
        for column in ("leakage_resistance_ratio_hv", "leakage_reactance_ratio_hv"):
            if y and it.number(column, 0.5) != 0.5:
                cause = f"{it.label} splits its leakage unevenly, which is not modelled"
                raise InputError("", cause, f"Set {column} to 0.5.")
        # pandapower's T circuit, as the π circuit that behaves the same.
        z, y = z * (1 + z * y / 4), y / (1 + z * y / 4)
    high_bus, low_bus = (draft.buses[row].kv for row in branch.rows)
    shift = cmath.rect(1, math.radians(it.number("shift_degree", 0)))
    ratio = shift * (high / high_bus) / (low / low_bus)
    kva = 1e3 * mva * parallel * it.positive("df", 1)
    draft.transformer(branch, z * base_ohm, y / base_ohm, ratio, kva, rated_kv)


def add_three_windings(draft: Draft, it: Element, branch: Branch) -> None:
    _refuse_tables(it)
    taps = _taps(it, _SIDES, draft.notes)
    tapped = next((at for at, side in enumerate(_SIDES) if taps[side] != 1), 0)
    tap = taps[_SIDES[tapped]]
    hours = [it.number(f"shift_{side}_degree", 0) / 30 for side in _SIDES[1:]]
    for feature, present in {
        "a tap at the star point": tap != 1 and it.flag("tap_at_star_point"),
        "a phase shift that is no multiple of 30°": tap.imag or any(hour % 1 for hour in hours),
        "iron losses at another side than hv": it.text("loss_side") not in ("", "hv"),
    }.items():
        if present:
            cause = f"{it.label} has {feature}, which is not modelled"
            raise InputError("", cause, "Replace it by three two-winding transformers.")
    va = [1e6 * it.positive(f"sn_{side}_mva") for side in _SIDES]
    volts = [1e3 * it.positive(f"vn_{side}_kv") for side in _SIDES]
    fields: dict[str, float] = {"p0": 1e3 * it.number("pfe_kw"), **_pairs(it, va)}
    for at, (row, closed) in enumerate(zip(branch.rows, branch.closed, strict=True)):
        delta = at and hours[at - 1] % 2
        fields |= {
            f"node_{at + 1}": row,
            f"status_{at + 1}": closed and draft.buses[row].in_service,
            f"u{at + 1}": volts[at],
            f"sn_{at + 1}": va[at],
            f"winding_{at + 1}": WindingType.delta if delta else WindingType.wye_n,
        }
    draft.add(
        "three_winding_transformer",
        it.label,
        **fields,
        i0=max(it.number("i0_percent") / 100, fields["p0"] / va[0] * (1 + 1e-12)),
        clock_12=int(hours[0]) % 12,
        clock_13=int(hours[1]) % 12,
        # One step that is as large as all those taken.
        tap_side=tapped,
        tap_pos=(tap.real > 1) - (tap.real < 1),
        tap_size=abs(tap.real - 1) * volts[tapped],
        tap_min=-1,
        tap_nom=0,
        tap_max=1,
    )


def _pairs(it: Element, va: list[float]) -> dict[str, float]:
    """The short-circuit figures of each pair of windings, restated so that the star is the same.

    pandapower finds the star's arms from complex impedances, and power-grid-model from magnitudes.
    """
    across = {
        (a, b): _short_circuit(it, f"_{side}") / min(va[a], va[b])
        for (a, b), side in zip(combinations(range(3), 2), ("hv", "lv", "mv"), strict=True)
    }
    arms = [sum(z if at in pair else -z for pair, z in across.items()) / 2 for at in range(3)]
    sizes = [math.copysign(abs(arm), arm.imag) for arm in arms]
    fields = {}
    for (a, b), z in across.items():
        smaller = min(va[a], va[b])
        fields[f"uk_{a + 1}{b + 1}"] = (sizes[a] + sizes[b]) * smaller
        fields[f"pk_{a + 1}{b + 1}"] = z.real * smaller**2
    return fields


def _short_circuit(it: Element, side: str) -> complex:
    """The impedance per unit."""
    whole, real = it.number(f"vk{side}_percent"), it.number(f"vkr{side}_percent")
    if not whole or abs(real) > abs(whole):
        cause = f"{it.label} has vk{side}_percent {whole:g} and vkr{side}_percent {real:g}"
        raise InputError("", cause, "The first must be above 0, and no less than the second.")
    return complex(real, math.copysign(math.sqrt(whole**2 - real**2), whole)) / 100


def _refuse_tables(it: Element) -> None:
    for column in ("tap_dependency_table", "tap_dependent_impedance"):
        if it.in_service and it.flag(column):
            cause = f"{it.label} takes its values from a tap table, which is not modelled"
            raise InputError("", cause, f"State those of its present tap, and clear {column}.")


def _taps(it: Element, sides: tuple[str, ...], notes: Notes) -> dict[str, complex]:
    """What the tap changers multiply each winding's voltage by."""
    factors = dict.fromkeys(sides, 1 + 0j)
    for tap in ("tap", "tap2"):
        steps = it.number(f"{tap}_pos", math.nan) - it.number(f"{tap}_neutral", math.nan)
        share = it.number(f"{tap}_step_percent", 0) / 100
        angle = math.radians(it.number(f"{tap}_step_degree", 0))
        if math.isnan(steps) or not steps or not (share or angle):
            continue
        side, kind = it.text(f"{tap}_side"), it.text(f"{tap}_changer_type")
        if f"{tap}_changer_type" not in it.cells:
            kind = "Ideal" if it.flag(f"{tap}_phase_shifter") else "Ratio"
        if not kind or side not in sides:
            notes.warn(
                f"As in pandapower, a {tap}_pos has no effect without a {tap}_changer_type and a "
                f"{tap}_side. One that is off neutral in the table {it.table} was not used."
            )
        elif kind in ("Ratio", "Symmetrical") and abs(steps * share) < 1:
            factors[side] *= 1 + cmath.rect(steps * share, angle)
        elif kind == "Ideal" and not (share and angle) and abs(steps * share) < 1:
            factors[side] *= cmath.rect(1, steps * angle + 2 * math.asin(steps * share / 2))
        else:
            cause = f"{it.label} has a tap changer ({quoted(kind)}) that is not modelled as set"
            raise InputError("", cause, f"Check {tap}_changer_type, {tap}_pos and the step.")
    return factors

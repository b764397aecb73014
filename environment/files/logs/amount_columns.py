"""Decides which of a log's columns hold a stay's energy and its power."""

import re
from itertools import product

import numpy as np

from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import find_unit, parse_numbers
from gridgames.environment.files.formats import Table
from gridgames.environment.files.logs.choices import best_of, no_column_for
from gridgames.environment.files.lookup import listed
from gridgames.environment.files.notes import quoted, setting
from gridgames.environment.files.synonyms import means, plainest, words_of
from gridgames.environment.files.times import role_of


def quantity_in(table: Table, at: int) -> str | None:
    """What a column's name, or else its cells, give as its unit: `energy`, `power` and so on."""
    written = " ".join(parse_numbers(table.sample[at]).units)
    unit = find_unit(table.names[at]) or find_unit(written)
    return unit.quantity if unit else "money" if written else None


def may_be_energy(table: Table, at: int) -> bool:
    name, quantity = table.names[at], quantity_in(table, at)
    named = quantity == "energy" or (quantity is None and means(name, "energy", "meter"))
    return named and not means(name, "not_delivered")


def energy_columns(table: Table, numeric: list[int]) -> tuple[int, int | None]:
    names = table.names
    fitting = [at for at in numeric if may_be_energy(table, at)]
    fitting = [at for at in fitting if not means(names[at], "identifier")]
    fitting = [at for at in fitting if not means(names[at], "requested")] or fitting
    # 'Energy from the grid' is no reading at the start.
    roles = {at: role_of(re.sub(r" (from|to) .+", "", words_of(names[at]))) for at in fitting}
    readings = {role: at for at, role in roles.items()}
    amounts = [at for at in fitting if not roles[at] and not means(names[at], "meter")]
    if not amounts and "start" in readings and "end" in readings:
        return readings["end"], readings["start"]
    amounts = amounts or [at for at in fitting if not roles[at]]
    if not amounts and len(numeric) == 1 and not table.named[numeric[0]]:
        return numeric[0], None
    if not amounts:
        raise no_column_for(table, "how much energy a stay took", "energy_column")
    best = best_of(
        amounts,
        lambda at: (
            quantity_in(table, at) == "energy",
            means(names[at], "session"),
            means(names[at], "delivered"),
            means(names[at], "energy"),
        ),
    )
    if (plain := plainest([names[at] for at in best])) is None:
        cause = f"several columns may hold the energy: {listed(names, best)}"
        raise InputError("", cause, f"Give {setting('energy_column')}.")
    if means(names[best[plain]], "requested"):
        table.notes.warn(f"{quoted(names[best[plain]])} was taken as the energy delivered.")
    return best[plain], None


def unrounded_column(table: Table, energy: int, numeric: list[int]) -> int | None:
    """Beside whole kWh for display, a log may have the same energy in full, under any name."""
    if table.options.unit or quantity_in(table, energy) != "energy":
        return None
    for at in numeric:
        known = quantity_in(table, at) == "energy" or means(table.names[at], "energy", "power")
        if known and _is_rounded_from(table, energy, at):
            table.notes.warn(
                f"{quoted(table.names[energy])} is {quoted(table.names[at])} rounded, so that was "
                f"taken as the energy. For another column, give {setting('energy_column')}."
            )
            return at
    return None


def _is_rounded_from(table: Table, whole: int, full: int) -> bool:
    rounded, parsed = parse_numbers(table.sample[whole]).least, parse_numbers(table.sample[full])
    if (rounded[np.isfinite(rounded)] % 1).any() or len(set(rounded[rounded > 0])) < 2:
        return False
    for mark, per in product(".,", (1, 1000)):
        errors = np.abs(parsed.under(mark) / per - rounded)
        errors = errors[np.isfinite(errors)]
        if len(errors) >= 0.8 * np.isfinite(rounded).sum() and 0 < errors.max() < 1:
            return True
    return False


def power_column(table: Table, numeric: list[int], energy: int) -> int | None:
    """With no unit, 'Power consumption' is an energy, and so is a 'Power' that equals it."""

    def is_power(at: int) -> bool:
        name, quantity = table.names[at], quantity_in(table, at)
        if quantity is not None or not means(name, "power") or means(name, "id", "energy"):
            return quantity == "power"
        ratios = parse_numbers(table.sample[at]).least / np.where(amounts > 0, amounts, np.nan)
        return len(set(amounts)) < 2 or not any(np.allclose(ratios, per) for per in (1, 1000))

    amounts = parse_numbers(table.sample[energy]).least
    fitting = [at for at in numeric if is_power(at) and not means(table.names[at], "not_the_limit")]
    return max(fitting, key=lambda at: means(table.names[at], "peak"), default=None)

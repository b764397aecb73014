"""What `column` means where slots run across: a column of the file, or one of its series."""

from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import Kind
from gridgames.environment.files.formats import Table
from gridgames.environment.files.lookup import choose, folded, listed, matching
from gridgames.environment.files.notes import quoted, setting
from gridgames.environment.files.times.layouts.day_rows import DayRows
from gridgames.environment.files.times.slot_columns import SlotColumns


def names_one(table: Table, wanted: str | int) -> bool:
    return is_position(wanted) or len(matching(str(wanted), table.names)) == 1


def is_position(wanted: str | int) -> bool:
    return isinstance(wanted, int) or (wanted.isdecimal() and len(wanted) < 10)


def names_a_column(table: Table, wanted: str | int, sets: list[SlotColumns], many: bool) -> bool:
    """Whether a name is that of one of the file's columns of numbers, rather than of a row."""
    if is_position(wanted):
        return False
    found = [at for at in matching(str(wanted), table.names) if table.kinds[at] is not Kind.TEXT]
    if len(found) != 1:
        # Where every column counts, a stem that was only guessed to mean slots names them all.
        return many and not sets[0].sure and len(sets) == 1 and {*sets[0].columns} <= {*found}
    labels = [cell for at in table.of_kind(Kind.TEXT) for cell in set(table.sample[at])]
    return folded(table.names[found[0]]) == folded(str(wanted)) or not matching(str(wanted), labels)


def chosen_series(rows: DayRows, wanted: str | int, after: int, many: bool) -> list[int]:
    """The series that `column` means. Their positions are those that messages show."""
    if is_position(wanted):
        # Where there is no choice of series, a position is that of a column in the file.
        place, offered = int(wanted) - after - 1, len(rows.names) > 1 or not rows.dated
        return [place] if offered and 0 <= place < len(rows.names) else []
    found = rows.fitting(str(wanted))
    return found if many or len(found) < 2 else [choose(wanted, [""] * after + rows.names) - after]


def no_such_series(wanted: str | int, names: list[str], after: int) -> InputError:
    shown = listed([""] * after + names, range(after, after + len(names)))
    cause = f"its columns are the slots of a day, and no row or column is {quoted(wanted)}"
    remedy = f"Give one of these as {setting('column')}: {shown}."
    return InputError("", cause, remedy if len(names) > 1 else f"Leave out {setting('column')}.")

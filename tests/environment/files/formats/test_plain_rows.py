"""Cutting columns out of whole lines gives what the standard library's reader gives."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gridgames.environment.files.formats import delimited, open_table, plain_rows
from gridgames.environment.sources import FileOptions

TIME = "2025-03-13 08:00"
CELLS = [
    "1.5",
    "",
    " 7",
    "7 ",
    "é",
    "１２",
    "\xa03",
    '"a"',
    '""',
    '" b "',
    '"c,d"',
    'e"f',
    '"g\nh"',
]
ODD_LINES = ["", "time,a,b", ",,", " ,1,2", f"{TIME},1", f"{TIME},1,2,3", f'"{TIME}",1,2']
LINES = st.one_of(
    st.just(f"{TIME},1,2"),
    st.builds(f"{TIME},{{}},{{}}".format, *[st.sampled_from(CELLS)] * 2),
    st.sampled_from(ODD_LINES),
)


def loaded(path):
    table = open_table(path, FileOptions())
    cells = table.load(range(3))
    return cells.lines.tolist(), [list(cells[at]) for at in range(3)], table.notes


@settings(
    max_examples=60,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.lists(LINES, max_size=40), st.sampled_from(["\n", "\r\n"]), st.integers(1, 90))
def test_both_ways_agree(files, lines, end, part):
    sound = [f"{TIME},1,2"] * 305
    path = files.write(end.join(["time,a,b", *sound, *lines, *sound[:20]]))
    expected = loaded(path)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plain_rows, "_FEWEST_ROWS", 1)
        patch.setattr(delimited, "_PART", part)
        patch.setattr(delimited, "BLOCK_ROWS", 1)
        patch.setattr("gridgames.environment.files.formats.table.BLOCK_ROWS", 2)
        assert loaded(path) == expected


def test_plain_lines_are_cut_and_others_are_not():
    rows = plain_rows.PlainRows.of('a,"12"\nbc,3\n' * 100, ",")
    assert rows.column(1)[:5].tobytes() == b"12\x003\x00"
    assert plain_rows.PlainRows.of('a,"1,2"\nb,c,3\n' * 100, ",") is None

"""Containers, encodings, separators, and what surrounds a table."""

import datetime as dt
import gzip
import json

import pytest

from gridgames.environment.errors import InputError
from support.files import hourly, on, warned, zipped

LOG = """\
Site,Start,End,Energy (kWh)
Süd,2024-01-15 18:00,2024-01-16 07:00,20.5
Nord,2024-01-16 08:10,2024-01-16 09:40,4.25
Süd,2024-01-17 17:35,2024-01-17 23:00,11
"""
HEADER, *ROWS = LOG.splitlines()
RECORDS = [
    {"site": site, "start": start, "end": end, "kWh": float(kwh)}
    for site, start, end, kwh in (row.split(",") for row in ROWS)
]


SAME_LOG = {
    **{name: LOG.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "gzip": gzip.compress(LOG.encode()),
    "zip": zipped(log=LOG),
    "tabs": LOG.replace(",", "\t"),
    "bars": LOG.replace(",", "|"),
    "semicolons": "sep=;\n" + LOG.replace(",", ";").replace(".", ","),
    "spaces": LOG.replace(",", " , "),
    "old mac": LOG.replace("\n", "\r"),
    "capitals": HEADER.upper() + LOG[len(HEADER) :],
    "titles": "Charging report\nFrom,2024-01-15,to,2024-01-17\n\n" + LOG,
    "footer": LOG + "\nTotal,,,35.75\nExported by the back office\n",
    "empty rows": LOG.replace("\n", "\n,,,\n\n"),
    "units beneath": "\n".join(["Site,Start,End,Energy", ",,,kWh", *ROWS]),
    "two exports": "\n".join([HEADER, ROWS[0], HEADER, *ROWS[1:]]),
    "no header": "\n".join(ROWS),
    "newest first": "\n".join([HEADER, *ROWS[::-1]]),
    "a zero byte": LOG.replace("Nord", "Nord\0"),
    "wide digits": LOG.replace("20.5", "２０.５"),
    "json": json.dumps(RECORDS),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "json nested": json.dumps({"meta": {"n": 3}, "data": {"items": [{"a": r} for r in RECORDS]}}),
    "json columns": json.dumps({key: [r[key] for r in RECORDS] for key in RECORDS[0]}),
    "json split": json.dumps({"columns": [*RECORDS[0]], "data": [[*r.values()] for r in RECORDS]}),
    "json gzip": gzip.compress(json.dumps(RECORDS).encode("utf-16")),
}


@pytest.mark.parametrize("form", SAME_LOG)
def test_every_form_gives_the_same_log(files, form):
    reading = files.inspect(SAME_LOG[form])
    assert (reading["rows"], reading["usable"], reading["energy_kwh"]) == (3, 3, 35.75)
    assert reading["first_start"] == "2024-01-15T18:00:00"


@pytest.mark.parametrize(
    ("encoding", "site"), [("cp1252", "Süd"), ("cp1251", "Южная зарядная станция")]
)
def test_a_code_page_is_found_and_named(files, encoding, site):
    reading = files.inspect(LOG.replace("Süd", site).encode(encoding), where={"Site": site})
    assert reading["usable"] == 2
    assert warned(reading, f"read as {encoding}")


def test_a_workbook_with_a_cover_sheet_and_an_offset_table(files):
    rows = [[None, *HEADER.split(",")]] + [
        [None, r["site"], *(dt.datetime.fromisoformat(r[k]) for k in ("start", "end")), r["kWh"]]
        for r in RECORDS
    ]
    rows[1][-1], rows[2][-1], rows[3][-1] = 20.125, "4,25", None
    book = files.workbook({"Empty": [], "Read me": [["text"]] * 9, "Data": [[], [], *rows]})
    reading = files.inspect(book)
    assert (reading["read_as"]["sheet"], reading["energy_kwh"]) == ("Data", 24.375)
    assert reading["example_lines"] == {"energy_missing": [6]}


def test_other_sheets_with_data_are_named(files):
    rows = [row.split(",") for row in LOG.splitlines()]
    book = files.workbook({"January": rows, "February": rows[:2]})
    assert warned(files.inspect(book), "For 'February'")
    assert files.inspect(book, sheet="feb")["usable"] == 1


def test_lines_are_counted_through_titles_and_cells_of_several_lines(files):
    text = f'Report\n\n{HEADER}\n"two\nlines"{ROWS[0][3:]}\n\nA,b{ROWS[1][4:]}\n{ROWS[2]}\nSum,,,1'
    reading = files.inspect(text + "\n" * 2000)
    assert reading["skipped"] == {"more_cells_than_columns": 1}
    lines = reading["example_lines"]
    assert (lines["title"], lines["more_cells_than_columns"], lines["footer"]) == ([1], [7], [9])


def test_a_stray_byte_does_not_cost_the_currency_sign(files):
    content = hourly(["Köln,45"] * 24, "time,site,€/MWh").encode().replace("ö".encode(), b"\xf6", 1)
    reading = files.inspect(content, where={"site": "Köln"})
    assert (reading["unit"], reading["slots"]) == ("EUR/MWh", 24)
    assert warned(reading, "utf-8+cp1252")


def test_other_columns_show_what_a_point_means(files):
    text = hourly(['1.234,"0,5"'] * 24, "time,kW,share")
    assert files.inspect(text, column="kW")["mean"] == 1234


def test_every_guess_about_the_table_can_be_overridden(files):
    text = "A\nsitu¦x¦y¦z\n" + "\n".join(ROWS).replace(",", "¦")
    keys = {"separator": "¦", "encoding": "cp850", "header_row": 2, "unit": "Wh"}
    columns = {"start_column": "x", "end_column": 3, "energy_column": "4"}
    assert files.inspect(text.encode("cp850"), **keys, **columns)["energy_kwh"] == 0.03575


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (HEADER, "no rows with times or numbers"),
        (b"%PDF-1.7\n1 0 obj", "not a table"),
        ("<!DOCTYPE html>\n<p>Log in</p>", "web page"),
        (json.dumps(RECORDS)[:-9], "not valid JSON.*line 1"),
        ('{"error": "forbidden"}', "no table"),
        (gzip.compress(LOG.encode())[:-12], "cannot be read"),
        (zipped(a=LOG, b=LOG), "archive of 2 files"),
        (zipped(**{"xl/workbook.xml": "<"}), "cannot be opened as a workbook"),
        (LOG.replace("Nord", '"Nord'), "quote near line 3"),
        (LOG.replace(".", ","), "line 2 has 5 cells, and the header 4"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 35 else "",
)
def test_what_is_no_table_is_refused_with_its_cause(files, content, cause):
    with pytest.raises(InputError, match=cause):
        files.inspect(content)


def test_a_file_is_read_once_until_it_changes(files, monkeypatch):
    path = files.write(hourly([1] * 48))
    assert files.series(path, on("2024-01-15")).mean() == 1
    with monkeypatch.context() as patch:
        patch.setattr("gridgames.environment.files.reader.open_table", None)
        assert files.series(path, on("2024-01-16"), scale=2).mean() == 2
    path.write_text(hourly([0.5] * 48))
    assert files.series(path, on("2024-01-15")).mean() == 0.5


def test_cells_between_spaces(files):
    rows = (f"  7  {day} {hour:2}  {hour / 2:5}" for day in (14, 15) for hour in range(1, 25))
    reading = files.inspect("\n".join(["A year, made up", " MM  DD HH  degC", *rows]))
    assert (reading["slots"], reading["mean"], reading["repeats"]) == (48, 6.25, "yearly")


def test_a_workbook_with_a_line_in_each_cell(files):
    lines = hourly([2, 4] * 12, "time,kW").replace(",", ";").splitlines()
    book = files.workbook({"Sheet": [[line] for line in lines]})
    assert files.inspect(book)["mean"] == 3
    assert not warned(files.inspect(book, separator=";"), "does not apply")


def test_a_refusal_names_the_other_sheets(files):
    months = [["Month", "kWh"], *([f"2025-0{month}-01", 300] for month in range(1, 9))]
    stays = [["Start", "End", "kWh"], ["2025-01-13 08:00", "2025-01-13 09:00", 9]]
    with pytest.raises(InputError, match="For 'Stays', give"):
        files.stays(files.workbook({"Summary": months, "Stays": stays}), on())

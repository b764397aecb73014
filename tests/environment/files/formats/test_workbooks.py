import pytest

from gridgames.environment.errors import InputError
from gridgames.environment.files.formats import open_table
from gridgames.environment.sources import FileOptions
from support.files import Clocked, hourly, on, warned, zipped

LENGTHS = [5, 24, 30, 59 * 24 + 6, 60 * 24, 60 * 24 + 6, 61 * 24, 300 * 24]


def ods(rows):
    table = f'<table:table table:name="Data">{"".join(rows)}</table:table>'
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f"<office:document-content>{table}</office:document-content>",
    }
    return zipped(**parts)


def ods_row(*cells, times=1):
    written = "".join(
        f'<table:table-cell office:value-type="{kind}" office:{kind}-value="{value}"/>'
        for kind, value in cells
    ).replace("float-", "")
    return f'<table:table-row table:number-rows-repeated="{times}">{written}</table:table-row>'


@pytest.mark.parametrize("elapsed", [False, True])
@pytest.mark.parametrize("from_1904", [False, True])
class TestCellsOfADayAndMore:
    def test_hours_ending(self, files, from_1904, elapsed):
        rows = [["2025-02-03", Clocked(hour, elapsed), hour] for hour in range(1, 25)]
        book = files.workbook({"Data": [["Date", "Hour ending", "kW"], *rows]}, from_1904=from_1904)
        assert files.series(book, on("2025-02-03"), "power") == pytest.approx(range(1, 25))

    def test_durations(self, files, from_1904, elapsed):
        rows = [[None, "2025-02-03 08:00", Clocked(hours, elapsed), 9] for hours in LENGTHS]
        sheet = [[], [None, "Start", "Duration", "kWh"], *rows]
        table = open_table(files.workbook({"Data": sheet}, from_1904=from_1904), FileOptions())
        at = table.names.index("Duration")
        assert [int(cell.partition(":")[0]) for cell in table.load([at])[at]] == LENGTHS


def test_ods(files):
    head = ods_row(*(("string", name) for name in ("Date", "Hour ending", "kW")))
    rows = (
        ods_row(("date", "2025-02-03"), ("time", f"PT{hour:02}H00M00S"), ("float", hour))
        for hour in range(1, 25)
    )
    book = ods([head, *rows, ods_row(times=1_000_000)])
    assert files.series(book, on("2025-02-03"), "power") == pytest.approx(range(1, 25))


def test_ods_that_repeats_a_row_beyond_the_limit(files):
    with pytest.raises(InputError, match="cells in a sheet"):
        files.inspect(ods([ods_row(*[("float", 1)] * 50, times=1_000_000)]))


def sheet(value, hours):
    return [row.split(",") for row in hourly([value] * hours).splitlines()]


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_read_only_if_named(files, state):
    book = files.workbook({"Old": sheet(0.5, 48), "New": sheet(0.25, 24)}, {"Old": state})
    assert files.inspect(book)["max"] == 0.25
    assert warned(files.inspect(book), "passed over. For 'Old'")
    assert files.inspect(book, sheet="Old")["max"] == 0.5


def test_visible_values_need_no_times_to_come_first(files):
    book = files.workbook({"Old": sheet(0.5, 48), "New": [["kW"], *[[3]] * 24]}, {"Old": "hidden"})
    assert files.inspect(book)["max"] == 3


def test_a_hidden_sheet_behind_a_cover(files):
    sheets = {"Cover": [["Exported", "2025-02-03"]], "Data": sheet(0.5, 24)}
    assert warned(files.inspect(files.workbook(sheets, {"Data": "hidden"})), "hidden sheet 'Data'")

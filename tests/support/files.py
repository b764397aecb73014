"""Writes small data files, and reads them as a scenario would."""

import datetime as dt
import io
import itertools
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape

from gridgames.environment.horizon import Horizon
from gridgames.environment.inputs import Inputs
from gridgames.environment.sources import LogSource, SeriesFile
from gridgames.experiments.inspection import inspect_file

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


class Clocked(NamedTuple):
    """A workbook's cell of so many hours, formatted h:mm or, if `elapsed`, [h]:mm:ss."""

    hours: float
    elapsed: bool = False


class Files:
    """Each content gets a new file with a name that says nothing."""

    def __init__(self, folder):
        self.folder = folder
        self.numbers = itertools.count()

    def write(self, content):
        if not isinstance(content, str | bytes):
            return content
        path = self.folder / f"file{next(self.numbers)}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def inspect(self, content, **keys):
        return inspect_file({"file": self.write(content), **keys})

    def series(self, content, inputs, measure="price", **keys):
        return inputs.series("key", SeriesFile(file=self.write(content), **keys), measure)

    def stays(self, content, inputs, **keys):
        return inputs.stays("fleet", LogSource(file=self.write(content), **keys))

    def workbook(self, sheets, states=None, from_1904=False):
        """An xlsx file from a sheet's name to its rows, or to its XML."""
        path = self.write(b"")
        numbered = list(enumerate(sheets, 1))
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
            state = {name: (states or {}).get(name, "visible") for name in sheets}
            listed = (
                f'<sheet name="{n}" sheetId="{i}" state="{state[n]}" r:id="r{i}"/>'
                for i, n in numbered
            )
            links = (
                f'<Relationship Id="r{i}" Type="{_LINKS}/worksheet" Target="worksheets/s{i}.xml"/>'
                for i, _ in numbered
            )
            parts = {
                "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINKS}">'
                f'<workbookPr date1904="{int(from_1904)}"/>'
                f"<sheets>{''.join(listed)}</sheets></workbook>",
                "xl/_rels/workbook.xml.rels": f"<Relationships>{''.join(links)}</Relationships>",
                "_rels/.rels": f'<Relationships><Relationship Id="r" Target="xl/workbook.xml" '
                f'Type="{_LINKS}/officeDocument"/></Relationships>',
                "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/>'
                '<xf numFmtId="20"/><xf numFmtId="46"/></cellXfs></styleSheet>',
            }
            for number, name in numbered:
                data = sheets[name] if isinstance(sheets[name], str) else _sheet(sheets[name])
                parts[f"xl/worksheets/s{number}.xml"] = (
                    f'<worksheet xmlns="{_MAIN}"><sheetData>{data}</sheetData></worksheet>'
                )
            for name, xml in parts.items():
                book.writestr(name, xml)
        return path


def _sheet(rows):
    return "".join(
        f'<row r="{number}">'
        + "".join(_cell(f"{chr(65 + at)}{number}", value) for at, value in enumerate(row))
        + "</row>"
        for number, row in enumerate(rows, 1)
    )


def _cell(place, value):
    if isinstance(value, Clocked):
        return f'<c r="{place}" s="{2 + value.elapsed}"><v>{value.hours / 24}</v></c>'
    if isinstance(value, dt.datetime):
        days = (value - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1)
        return f'<c r="{place}" s="1"><v>{days}</v></c>'
    if isinstance(value, str):
        return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
    return "" if value is None else f'<c r="{place}"><v>{value}</v></c>'


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return packed.getvalue()


def on(day=None, zone=None, minutes=60, starts_at_h=0, days=1, currency="EUR"):
    """Inputs for a horizon."""
    date = day and dt.date.fromisoformat(day)
    return Inputs(Horizon(minutes, starts_at_h * 60, days, date, zone), currency)


def hourly(values, header="time,price (EUR/kWh)", start="2024-01-15", minutes=60, stamp="%F %H:%M"):
    first, step = dt.datetime.fromisoformat(start), dt.timedelta(minutes=minutes)
    stamp = stamp.replace("%F", "%Y-%m-%d")
    rows = (f"{(first + at * step).strftime(stamp)},{value}" for at, value in enumerate(values))
    return "\n".join([header, *rows, ""])


def warned(source, words):
    """Whether a reading, or an `Inputs`, has a warning with these words."""
    warnings = source["warnings"] if isinstance(source, dict) else source.warnings
    return any(words in warning for warning in warnings)

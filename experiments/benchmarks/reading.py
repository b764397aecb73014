"""Reading a large charging log, beside pandas told everything; and refusing oversized files.

python -m gridgames.experiments.benchmarks.reading [ROWS]
"""

import gzip
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from gridgames.experiments.benchmarks.measuring import GRIDGAMES, measure, print_table

ZONE = "Europe/Oslo"
MEMORY_CAP_MB = 1000
_ROWS_AT_ONCE = 20_000
_TIMED = """
import json, time
{imports}
began = time.process_time()
{work}
print(json.dumps({{"seconds": time.process_time() - began, "energy_kwh": energy_kwh}}))
"""
_OURS = _TIMED.format(
    imports="from gridgames.experiments.inspection import inspect_file",
    work="energy_kwh = inspect_file(dict(file=path, zone=zone))['energy_kwh']",
)
_PANDAS = _TIMED.format(
    imports="import pandas as pd",
    work="""
table = pd.read_csv(
    path, sep=separator, decimal=decimal, encoding="utf-8",
    dtype={"Session ID": int, "Site": str, "User": str, "Start": str, "End": str,
           "Energy (kWh)": float, "Type": str},
)
for column in ("Start", "End"):
    table[column] = pd.to_datetime(table[column], format=stamp)
energy_kwh = table["Energy (kWh)"].sum()
""",
)
_OURS_SERIES = _TIMED.format(
    imports="from gridgames.experiments.inspection import inspect_file",
    work="""
reading = inspect_file(dict(file=path, zone=zone))
energy_kwh = reading["mean"] * reading["slots"]
""",
)
_PANDAS_SERIES = _TIMED.format(
    imports="import pandas as pd",
    work="""
table = pd.read_csv(path, dtype={"Start": str, "Energy (kWh)": float})
table["Start"] = pd.to_datetime(table["Start"], format="%Y-%m-%dT%H:%M")
energy_kwh = table["Energy (kWh)"].sum()
""",
)
_PANDAS_PARQUET = _TIMED.format(
    imports="import pandas as pd", work='energy_kwh = pd.read_parquet(path)["Energy (kWh)"].sum()'
)
_TO_PARQUET = """
import sys, pandas as pd
table = pd.read_csv(sys.argv[1], parse_dates=["Start", "End"])
for column in ("Start", "End"):
    table[column] = table[column].dt.tz_localize("UTC").dt.tz_convert(sys.argv[3])
table.to_parquet(sys.argv[2])
"""
_WRITE_BOMB = """
import pathlib, sys, numpy as np, pyarrow as pa, pyarrow.parquet as pq
path = pathlib.Path(sys.argv[1])
def write(values, groups, **options):
    table = pa.table({{"time": np.zeros(len(values), "M8[s]"), "kW": values}})
    with pq.ParquetWriter(path, table.schema, compression="zstd", **options) as writer:
        for _ in range(groups):
            writer.write_table(table)
{}
"""
_PARQUET_BOMBS = {
    "Parquet, a run of 100 million rows": "write(np.ones(10**6), 100)",
    "Parquet, 3 GB compressed": "write(['1' + ' ' * 9999] * 1000, 300, use_dictionary=False)",
    "Parquet, a page of 300 MB": "write(['1' * 300_000_000], 1, use_dictionary=False)",
    "Parquet, a dictionary's 1 MB in 3 million rows": (
        "write(pa.DictionaryArray.from_arrays(np.arange(3 * 10**6).clip(0, 300) // 300, "
        "['1', '1' * 10**6]), 1)"
    ),
    # Thrift's bytes for the count of a million become those for 10,000.
    "Parquet, a footer that hides rows": (
        "write(np.ones(10**6), 100); data = path.read_bytes(); "
        "at = len(data) - 8 - int.from_bytes(data[-8:-4], 'little'); "
        "false = data[at:].replace(bytes.fromhex('1680897a'), bytes.fromhex('16a09c01')); "
        "false = false.replace(bytes.fromhex('168084af5f'), bytes.fromhex('168089fa00')); "
        "path.write_bytes(data[:at] + false)"
    ),
}


@dataclass(frozen=True)
class Spelling:
    name: str
    separator: str
    decimal: str
    stamp: str


SPELLINGS = (
    Spelling("ISO dates, commas", ",", ".", "%Y-%m-%d %H:%M:%S"),
    Spelling("day first, semicolons", ";", ",", "%d.%m.%Y %H:%M"),
)


def write_log(path: Path, rows: int, spelling: Spelling) -> None:
    """Three years of stays. Written in parts, as a child process starts at its parent's size."""
    rng = np.random.default_rng(0)
    header = ("Session ID", "Site", "User", "Start", "End", "Energy (kWh)", "Type")
    with path.open("w") as file:
        print(*header, sep=spelling.separator, file=file)
        for first in range(0, rows, _ROWS_AT_ONCE):
            ids = np.arange(first, min(first + _ROWS_AT_ONCE, rows))
            start = np.datetime64("2021-01-01", "s") + ids * 94_608_000 // rows
            end = start + rng.integers(7200, 60_000, len(ids))
            energy = rng.uniform(1, 60, len(ids))
            for number, *times, kwh in zip(ids, start.tolist(), end.tolist(), energy, strict=True):
                stamps = [time.strftime(spelling.stamp) for time in times]
                amount = f"{kwh:.3f}".replace(".", spelling.decimal)
                row = (number, f"Site {number % 300}", f"U{number % 9973}", *stamps, amount, "AC")
                print(*row, sep=spelling.separator, file=file)


def write_series(path: Path, rows: int) -> None:
    """A meter's energy in each minute, in the form that pandas reads fastest."""
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        print("Start,Energy (kWh)", file=file)
        for first in range(0, rows, _ROWS_AT_ONCE):
            starts = np.datetime64("2021-01-01", "m") + np.arange(first, rows)[:_ROWS_AT_ONCE]
            for start, kwh in zip(starts, rng.uniform(0, 2, len(starts)), strict=True):
                print(f"{start},{kwh:.3f}", file=file)


def compare(folder: Path, rows: int) -> Iterator[list[str]]:
    for spelling in SPELLINGS:
        path = folder / "log.csv"
        write_log(path, rows, spelling)
        yield _beside_pandas(spelling.name, path, _PANDAS, vars(spelling))
        if spelling is SPELLINGS[0] and find_spec("pyarrow"):
            typed = folder / "log.parquet"
            subprocess.run([sys.executable, "-c", _TO_PARQUET, path, typed, ZONE], check=True)
            yield _beside_pandas("Parquet, zoned times", typed, _PANDAS_PARQUET, {})
    write_series(path, rows)
    yield _beside_pandas("a series, ISO dates", path, _PANDAS_SERIES, {"zone": "UTC"}, _OURS_SERIES)


def _beside_pandas(
    name: str, path: Path, pandas: str, told: dict[str, str], own: str = _OURS
) -> list[str]:
    names = {"path": str(path), "zone": ZONE, **told}
    given = "".join(f"{key} = {value!r}\n" for key, value in names.items())
    ours, theirs = (measure([sys.executable, "-c", given + code], 3) for code in (own, pandas))
    if not np.isclose(ours.summary["energy_kwh"], theirs.summary["energy_kwh"], rtol=1e-9):
        raise RuntimeError(f"the readers disagree: {ours.output} against {theirs.output}")
    seconds, baseline = ours.summary["seconds"], theirs.summary["seconds"]
    whole = measure([*GRIDGAMES, "inspect", str(path), "--zone", names["zone"], "--json"])
    return [
        name,
        f"{seconds:.2f} s",
        f"{baseline:.2f} s, {theirs.peak_mb:,.0f} MB",
        f"{seconds / baseline:.1f}",
        str(whole),
    ]


def _oversized(folder: Path) -> Iterator[tuple[str, Path]]:
    row = b"2024-01-15 18:00,2024-01-16 07:00,12.5"
    entities = b"".join(b'<!ENTITY e%d "%s">' % (at + 1, b"&e%d;" % at * 10) for at in range(9))
    market = b"<GL_MarketDocument xmlns='urn:iec62325.351'>"
    centuries = (
        b"<TimeSeries><curveType>A03</curveType><Period><timeInterval><start>1950-01-01T00:00Z"
        b"</start><end>2150-01-01T00:00Z</end></timeInterval><resolution>PT1S</resolution><Point>"
        b"<position>1</position><quantity>1</quantity></Point></Period></TimeSeries>"
    )
    meter, day = b"200,1,E1,1,E1,N1,1,kWh,5,\n", b"300,20240115," + b"1," * 288 + b"A\n"
    oversized = {
        "11 million lines": (b"start,end,kWh\n", (row + b"\n") * 100_000, 110),
        "3 GB unpacked": (b"start,end,kWh,note\n", (row + b"," + b"x" * 9960 + b"\n") * 1000, 300),
        "1 GB in one line": (b"", b"x" * 10**7, 100),
        "100 million JSON values": (b"[", b"[]," * 10**6, 100),
        "JSON nested a million deep": (b"", b"[" * 10**6, 1),
        "XML entities, a billion laughs": (
            b'<!DOCTYPE a [<!ENTITY e0 "ha">%s]>' % entities,
            market + b"&e9;",
            1,
        ),
        "XML nested a million deep": (market, b"<a>" * 10**6, 1),
        "100 million XML tags": (market, b"<a/>" * 10**6, 100),
        "400 MB in one XML tag": (market + b"<a b='", b"x" * 10**7, 40),
        "one A03 point for 6 billion slots": (market, centuries, 1),
        "NEM12 of 12 million intervals": (meter, day * 1000, 42),
        "NEM12 of 288 million intervals": (meter, day * 1000, 1000),
    }
    for name, (head, part, repeats) in oversized.items():
        path = folder / "oversized.gz"
        path.write_bytes(gzip.compress(head) + gzip.compress(part) * repeats)
        yield name, path
    for name, code in _PARQUET_BOMBS.items() if find_spec("pyarrow") else ():
        path = folder / "oversized.parquet"
        subprocess.run([sys.executable, "-c", _WRITE_BOMB.format(code), path], check=True)
        yield name, path


def refusals(folder: Path) -> Iterator[list[str]]:
    """Small files that unpack beyond a limit, read under a cap on the address space."""
    capped = (
        "import os, resource; os.environ['OPENBLAS_NUM_THREADS'] = '1'; "
        f"resource.setrlimit(resource.RLIMIT_AS, ({MEMORY_CAP_MB * 10**6},) * 2); {GRIDGAMES[-1]}"
    )
    for name, path in _oversized(folder):
        refusal = measure([sys.executable, "-c", capped, "inspect", str(path)])
        if not re.search("over the limit|DTD|footer gives", " ".join(refusal.output.split())):
            raise RuntimeError(f"{name} was not refused by a limit: {refusal.output}")
        yield [name, str(refusal)]


def main(rows: int = 1_000_000) -> None:
    with tempfile.TemporaryDirectory() as folder:
        header = [f"{rows:,} rows", "reading (CPU)", "pandas", "ratio", "whole `inspect`"]
        print_table(header, compare(Path(folder), rows))
        print()
        print_table(["file", f"refused, under a cap of {MEMORY_CAP_MB} MB"], refusals(Path(folder)))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))

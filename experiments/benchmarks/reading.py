"""Reading a large charging log, beside pandas told everything; and refusing oversized files.

python -m gridgames.experiments.benchmarks.reading [ROWS]
"""

import gzip
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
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


def compare(folder: Path, rows: int) -> Iterator[list[str]]:
    for spelling in SPELLINGS:
        path = folder / "log.csv"
        write_log(path, rows, spelling)
        names = {"path": str(path), "zone": ZONE, **vars(spelling)}
        given = "".join(f"{name} = {value!r}\n" for name, value in names.items())
        ours, theirs = (measure([sys.executable, "-c", given + c], 3) for c in (_OURS, _PANDAS))
        if not np.isclose(ours.summary["energy_kwh"], theirs.summary["energy_kwh"], rtol=1e-9):
            raise RuntimeError(f"the readers disagree: {ours.output} against {theirs.output}")
        seconds, baseline = ours.summary["seconds"], theirs.summary["seconds"]
        whole = measure([*GRIDGAMES, "inspect", str(path), "--zone", ZONE, "--json"])
        yield [
            spelling.name,
            f"{seconds:.2f} s",
            f"{baseline:.2f} s, {theirs.peak_mb:,.0f} MB",
            f"{seconds / baseline:.1f}",
            str(whole),
        ]


def refusals(folder: Path) -> Iterator[list[str]]:
    """Small packed files that unpack beyond a limit, read under a cap on the address space."""
    row = b"2024-01-15 18:00,2024-01-16 07:00,12.5"
    oversized = {
        "11 million lines": (b"start,end,kWh\n", (row + b"\n") * 100_000, 110),
        "3 GB unpacked": (b"start,end,kWh,note\n", (row + b"," + b"x" * 9960 + b"\n") * 1000, 300),
        "1 GB in one line": (b"", b"x" * 10**7, 100),
        "100 million JSON values": (b"[", b"[]," * 10**6, 100),
        "JSON nested a million deep": (b"", b"[" * 10**6, 1),
    }
    capped = (
        "import os, resource; os.environ['OPENBLAS_NUM_THREADS'] = '1'; "
        f"resource.setrlimit(resource.RLIMIT_AS, ({MEMORY_CAP_MB * 10**6},) * 2); {GRIDGAMES[-1]}"
    )
    for name, (head, part, repeats) in oversized.items():
        path = folder / "oversized.gz"
        path.write_bytes(gzip.compress(head) + gzip.compress(part) * repeats)
        refusal = measure([sys.executable, "-c", capped, "inspect", str(path)])
        if "over the limit" not in refusal.output:
            raise RuntimeError(f"{name} was not refused by a limit: {refusal.output}")
        yield [name, str(refusal)]


def main(rows: int = 1_000_000) -> None:
    with tempfile.TemporaryDirectory() as folder:
        header = [f"log of {rows:,} rows", "reading (CPU)", "pandas", "ratio", "whole `inspect`"]
        print_table(header, compare(Path(folder), rows))
        print()
        print_table(["file", f"refused, under a cap of {MEMORY_CAP_MB} MB"], refusals(Path(folder)))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))

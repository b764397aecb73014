"""Tells a feeder's format by the file's content, and names the formats that are not read."""

import codecs
import re
from pathlib import Path

from gridgames.environment.errors import InputError
from gridgames.environment.files.cells import Kind
from gridgames.environment.files.feeders.headers import role_of
from gridgames.environment.files.formats import Content, Table
from gridgames.environment.files.times import find_moments

READ = (
    "Give a MATPOWER case, pandapower's or power-grid-model's JSON, or tables of buses and lines."
)
_HEAD_BYTES = 1 << 16
_MOST_BYTES = 200_000_000
_PGM_PARTS = "node|line|link|transformer|source|a?sym_load|a?sym_gen|shunt"
_SIGNS = {
    "pandapower": r'\A\s*\{(?=.*"_module\\?")(?=.*(pandapowerNet|"bus\\?"\s*:))'
    r'|\A\s*\{.*"(ext_grid|std_types|res_bus)"\s*:',
    "power-grid-model": rf'\A\s*[{{\[](?:(?=.*"is_batch"\s*:)(?=.*"version"\s*:)|'
    rf'(?=.*"({_PGM_PARTS})"\s*:\s*\[)'
    r'(?=.*"(u_rated|from_node|p_specified|u_ref)"))',
    "matpower": r"^[ \t]*(function\b[^\n=]*\b(mpc|baseMVA)\b[^\n=]*=|\w+\.(baseMVA|bus)[ \t]*=)",
}
_REFUSED = {
    r"(?i)^[ \t]*(new[ \t]+\"?(object=)?(circuit|line|linecode|load|transformer)\."
    r"|(redirect|compile)[ \t]+\S+\.dss)": (
        "it is an OpenDSS script, and OpenDSS and unbalanced grids are not supported",
        f"Export a balanced equivalent. {READ}",
    ),
    r"^[ \t]*(module powerflow\b|object (node|overhead_line)\b[^\n]*\{)": (
        "it is a GridLAB-D model, and unbalanced grids are not supported",
        f"Export a balanced equivalent. {READ}",
    ),
    r"\A\s*<.*xmlns:cim=": ("it is a CIM model, which is not read", READ),
    r"\AMATLAB \d\.\d MAT-file": (
        "it is a binary MAT-file, which is not read",
        "If it holds a MATPOWER case, save that as text: savecase('case.m', mpc).",
    ),
    r"\A\ufffd[\x02-\x05].*(pandapower|std_types|vn_kv)": (
        "it is a Python pickle, which cannot be read without running it",
        "Save the network with pandapower.to_json.",
    ),
}


def text_of(path: Path, most_bytes: int | None = None) -> str:
    """Unpacked, and decoded leniently: only comments and names go beyond ASCII in these formats."""
    with Content.of(path).open() as stream:
        data = stream.read(most_bytes or _MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise InputError("", f"it is over the limit of {_MOST_BYTES:,} bytes", "Give one feeder.")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if not wide and data[1:8:2] == bytes(4):
        data, wide = codecs.BOM_UTF16_LE + data, True
    text = data.decode("utf-16" if wide else "utf-8-sig", "replace")
    if "\ufffd" in text and not (wide or most_bytes):
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def format_of(path: Path) -> str:
    """A key of `_SIGNS`, or else `tables`."""
    head = text_of(path, _HEAD_BYTES)
    for name, sign in _SIGNS.items():
        if re.search(sign, head, re.MULTILINE | re.DOTALL):
            return name
    for sign, refusal in _REFUSED.items():
        if re.search(sign, head, re.MULTILINE | re.DOTALL):
            raise InputError("", *refusal)
    return "tables"


def is_feeder_file(path: Path) -> bool:
    """Whether it is in a format made for grids. One that is not read is refused by name."""
    return format_of(path) != "tables"


def is_feeder_table(table: Table) -> bool:
    """Loads by bus that come with times are a series, and a log too has a start and an end."""
    role = role_of(table.names)
    if role == "lines":
        return len(table.of_kind(Kind.TIME)) < 2
    return role == "buses" and not find_moments(table)

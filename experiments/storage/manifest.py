"""`contents.json`: which files in a run folder are the run's own, and whether they are intact."""

import hashlib
import json
import re
from base64 import b64encode
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridgames.experiments.storage.atomic import Written, atomic_file, plain_files

SUMMARY = "summary.json"
CONTENTS = "contents.json"
SCENARIO = "scenario.toml"
REPORT = "report.html"
FIGURES = "figures"
CORE_TABLES = ("series", "rounds", "convergence", "messages", "regrets")
ARRAY_FILES = ("strategies", "arrays", "draws")
FRAMES = "frames.npz"
FIGURE_FORMATS = ("png", "svg", "pdf")

_DATA_FILE = re.compile(r"[\w.-]+\.csv|inputs/\d+-[\w.-]*", re.ASCII)
_DOCUMENT = re.compile(r"[\w.-]+\.json", re.ASCII)
_DRAWN_FILE = re.compile(rf"{REPORT}|{FIGURES}/[^/\\]+\.({'|'.join(FIGURE_FORMATS)})")
_REPORT_MARK = '<p class="aside">gridgames · '.encode()


@dataclass(frozen=True)
class Manifest:
    folder: Path
    data: Mapping[str, str | None]
    """Every file that the run needs, with its checksum if that is recorded."""
    recorded_drawings: Mapping[str, str] | None
    """The report and the figures. None in a run that was saved without this list."""

    @classmethod
    def of(cls, folder: Path) -> "Manifest | None":
        """None unless gridgames wrote the folder's `contents.json`."""
        try:
            contents = _read(folder)
            tables, checksums = list(contents["tables"]), dict(contents.get("sha256") or {})
            if not {*CORE_TABLES} <= {*tables} or not {"parties", "links"} <= contents.keys():
                return None
            listed = [*(f"{name}.csv" for name in tables), *contents["inputs"], *checksums]
            names = [SUMMARY, SCENARIO, *(f"{name}.npz" for name in ARRAY_FILES)]
            names += [FRAMES] * bool(contents.get("frames"))
            names += filter(_DATA_FILE.fullmatch, listed)
            documents = (f"{name}.json" for name in contents.get("documents", ()))
            names += filter(_DOCUMENT.fullmatch, documents)
            drawn = contents.get("drawn")
            if drawn is not None:
                drawn = {name: drawn[name] for name in filter(_DRAWN_FILE.fullmatch, drawn)}
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            return None
        return cls(folder, {name: checksums.get(name) for name in names}, drawn)

    def faults(self) -> dict[str, str]:
        """Each data file that is no longer known to be as it was written, and why."""
        found = {}
        for name, recorded in self.data.items():
            if not (self.folder / name).is_file():
                found[name] = f"{name} is missing"
            elif not recorded:
                found[name] = f"{name} has no checksum in {CONTENTS}"
            elif checksum(self.folder / name) != recorded:
                found[name] = f"{name} was changed after the run"
        return found

    def drawings(self) -> Written:
        recorded = self.recorded_drawings
        return self._among(self._recognised_drawings() if recorded is None else recorded)

    def written(self) -> Written:
        data, drawings = self._among(self.data), self.drawings()
        return Written([CONTENTS, *data.files, *drawings.files], {*data.edited, *drawings.edited})

    def _among(self, checksums: Mapping[str, str | None]) -> Written:
        files = plain_files(self.folder, checksums)
        return Written(files, {n for n in files if checksum(self.folder / n) != checksums[n]})

    def _recognised_drawings(self) -> dict[str, str | None]:
        """Our report shows each of our PNG files. Their twins in other formats are in doubt."""
        report = self.folder / REPORT
        page = report.read_bytes() if report.is_file() else b""
        if _REPORT_MARK not in page:
            return {}
        found: dict[str, str | None] = {REPORT: checksum(report)}
        for png in filter(Path.is_file, (self.folder / FIGURES).glob("*.png")):
            name = f"{FIGURES}/{png.stem}"
            if f">{name}.png<".encode() in page and b64encode(png.read_bytes()) in page:
                found |= dict.fromkeys(f"{name}.{ending}" for ending in FIGURE_FORMATS)
                found[f"{name}.png"] = checksum(png)
        return found


def run_files(folder: Path) -> Written | None:
    manifest = Manifest.of(folder)
    return manifest.written() if manifest else None


def record_drawings(folder: Path, names: Iterable[str]) -> None:
    contents = _read(folder)
    drawn = {name: checksum(folder / name) for name in sorted(names)}
    if drawn != contents.get("drawn"):
        with atomic_file(folder / CONTENTS) as draft:
            text = json.dumps(contents | {"drawn": drawn}, indent=2)
            draft.write_text(text + "\n", encoding="utf-8")


def checksum(file: Path) -> str:
    """Line ends do not count in text, since git and editors change them."""
    if file.suffix == ".npz":
        with file.open("rb") as handle:
            return hashlib.file_digest(handle, "sha256").hexdigest()
    return hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def _read(folder: Path) -> dict[str, Any]:
    return {**json.loads((folder / CONTENTS).read_text(encoding="utf-8-sig"))}

"""The files that a sweep's scenarios name, known by their content."""

import hashlib
from pathlib import Path

from gridgames.environment.errors import InputError


class DataFiles:
    def __init__(self) -> None:
        self.sha256: dict[Path, str] = {}
        self._stamps: dict[Path, tuple[int, int]] = {}

    def add(self, file: Path) -> None:
        if file not in self.sha256:
            self._stamps[file], self.sha256[file] = _stamp(file), _digest(file)

    def require_unchanged(self) -> None:
        """Cheap enough to call after every run: only a file that was touched is read."""
        for file, earlier in self._stamps.items():
            if (stamp := _stamp(file)) != earlier:
                if _digest(file) != self.sha256[file]:
                    remedy = "Restore it and run the same command again, or start anew."
                    raise InputError(str(file), "this file changed during the sweep", remedy)
                self._stamps[file] = stamp


def _stamp(file: Path) -> tuple[int, int]:
    status = file.stat()
    return status.st_size, status.st_mtime_ns


def _digest(file: Path) -> str:
    with file.open("rb") as handle:
        return hashlib.file_digest(handle, "sha256").hexdigest()

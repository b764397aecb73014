"""The scenarios that ship with gridgames."""

from pathlib import Path

from gridgames.environment.errors import InputError, suggest

FOLDER = Path(__file__).parent


def bundled_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


def bundled_file(name: str) -> Path:
    if name not in bundled_names():
        cause = "there is no such file, and no bundled scenario of that name"
        raise InputError(name, cause, suggest(name, bundled_names()))
    return FOLDER / f"{name}.toml"


def bundled_tables(name: str) -> list[Path]:
    """The data files that a bundled scenario names."""
    text = bundled_file(name).read_text(encoding="utf-8")
    return [table for table in sorted(FOLDER.glob("*.csv")) if f'"{table.name}"' in text]

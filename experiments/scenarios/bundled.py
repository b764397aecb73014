"""The scenarios that ship with gridgames."""

from pathlib import Path

from gridgames.environment.errors import InputError, suggest

FOLDER = Path(__file__).parent
BY_QUESTION = {
    "Which prices should a charging site publish?": ("garage",),
    "Who wins under which pricing rule?": ("energy-community", "competing-chargers"),
    "Which prices keep a feeder within its limits?": ("baran-wu",),
    "What can a seller earn from managed charging?": ("depot", "xiong2022", "liu2023", "city"),
    "Which prices move charging to wind and sun?": (
        "lin2023-day-ahead",
        "lin2023",
        "lin2023-table4",
    ),
    "What should a building pay its tenants to respond?": ("huang2024",),
    "What do microgrids save by trading?": ("yu2020",),
    "Why does a game cycle, and what settles it?": ("yu2020-cycling", "lin2023-cycling"),
}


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

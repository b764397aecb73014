"""What a reader tells the user: how it read, what worries it, and which rows it left out."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from gridgames.environment.arrays import Ints
from gridgames.environment.errors import InputError

EXAMPLES = 5
_SETTING = re.compile(r"`([a-z_.]+) = ([^`]+)`")


def setting(key: str, value: Any = ...) -> str:
    """A remedy as a scenario would have it. Commands `respell` it as their own flag."""
    shown = "..." if value is ... else json.dumps(value, ensure_ascii=False)
    return f"`{key} = {shown}`"


def not_applicable(settings: list[str], to: str) -> InputError:
    cause = f"{' and '.join(settings)} cannot be applied to {to}"
    return InputError("", cause, f"Leave {'them' if len(settings) > 1 else 'it'} out.")


def respell(text: str, spell: Callable[[str, str], str]) -> str:
    """Rewrite each `setting` in a message, given its key and its value as written."""
    return _SETTING.sub(lambda found: f"`{spell(found[1], found[2])}`", text)


def printable(text: str) -> str:
    """A file's text on one line, with nothing that a terminal would obey."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def quoted(text: object, most: int = 60) -> str:
    shown = printable(str(text)[: 4 * most]).replace("`", "'")
    return f"'{shown}'" if len(shown) <= most else f"'{shown[:most]}…'"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@dataclass
class Notes:
    place: str = "line"
    """What the file's rows are called: lines, rows of a sheet, or JSON records."""
    read_as: dict[str, Any] = field(default_factory=dict)
    """Every choice, under the key that overrides it."""
    warnings: list[str] = field(default_factory=list)
    skipped: dict[str, int] = field(default_factory=dict)
    """Rows of data that could not be used, by reason."""
    ignored: dict[str, int] = field(default_factory=dict)
    """Lines that are not data, or not asked for, by reason."""
    examples: dict[str, list[int]] = field(default_factory=dict)

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def skip(self, reason: str, lines: Ints) -> None:
        self._count(self.skipped, reason, lines)

    def ignore(self, reason: str, lines: Ints) -> None:
        self._count(self.ignored, reason, lines)

    def at(self, lines: Ints | list[int]) -> str:
        """'line 7', or 'lines 7, 9, 12, …'."""
        lines = list(dict.fromkeys(map(int, lines[:400])))
        shown = ", ".join(str(line) for line in lines[:3])
        return f"{self.place}{'s' * (len(lines) > 1)} {shown}{', …' * (len(lines) > 3)}"

    def report(self) -> dict[str, Any]:
        """The part of a reading that logs and series share."""
        reasons = "; ".join(
            f"{count:,} {reason.replace('_', ' ')} ({self.at(self.examples[reason])})"
            for reason, count in self.skipped.items()
        )
        total = sum(self.skipped.values())
        skips = [f"Skipped {counted(total, 'row')}: {reasons}."] if total else []
        return {
            "skipped": self.skipped,
            "ignored": self.ignored,
            "example_lines": self.examples,
            "read_as": self.read_as,
            "warnings": self.warnings + skips,
        }

    def _count(self, counts: dict[str, int], reason: str, lines: Ints) -> None:
        if len(lines):
            counts[reason] = counts.get(reason, 0) + len(lines)
            known = self.examples.get(reason, [])
            self.examples[reason] = sorted(known + lines[:EXAMPLES].tolist())[:EXAMPLES]

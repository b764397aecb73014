"""What the page shows of a game or a price list. All of it is plain text, or a picture."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

Mood = Literal["info", "success", "warning", "error"]


@dataclass(frozen=True)
class View:
    mood: Mood
    status: str
    headline: Mapping[str, str] = field(default_factory=dict)
    pictures: Sequence[tuple[str, bytes]] = ()
    """Titles and PNG files."""
    warnings: tuple[str, ...] = ()

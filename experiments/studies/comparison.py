"""A figure that a paper printed, beside the one that we compute."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from enum import StrEnum
from typing import Any

import numpy as np

USUAL_TOLERANCE = 0.01
"""As a share of the paper's value."""
DIRECTIONS: dict[float, str] = {-1: "lower", 0: "level", 1: "higher"}


class Verdict(StrEnum):
    MATCHED = "matched"
    CORRECTED = "matched after a stated correction"
    AGREES = "agrees, on reconstructed inputs"
    DIFFERS = "differs"
    NOT_REPRODUCIBLE = "not reproducible from what was published"
    INPUT = "an input, not a result"


@dataclass(frozen=True)
class PublishedFigure:
    """The verdict follows from the numbers, so a study cannot declare a match."""

    what: str
    """The quantity, with its unit and its place in the paper: 'Profit, CNY (Table 7)'."""
    paper: float
    ours: float | None
    """Computed by a run. None where the paper gives too little to compute anything like it."""
    _: KW_ONLY
    tolerance: float | None = None
    """The largest difference that is a match, in the figure's unit. Default: 1% of `paper`."""
    correction: str = ""
    """What had to be changed from the paper as printed."""
    caveats: Sequence[str] = ()
    """What weakens an agreement. They are shown only with one."""
    reason: str = ""
    """Why ours differs, why there is none, or how it is an input. It is shown only then."""
    cause: str = ""
    """That reason in a few words, for the paper's summary. Leave it out where none was found."""
    inputs_published: bool = True
    """False if ours rests on stand-ins for data that the paper withholds. It is then shown for
    its size alone, and is no match even where it comes close."""
    reconstructed: bool = False
    """True for a prediction from inputs that were rebuilt from the paper. It can agree, but not
    match."""
    is_input: bool = False
    """True if the model was given the paper's value, or fitted to it. It then tests nothing."""
    is_direction: bool = False
    """True if both values are keys of `DIRECTIONS`."""

    def __post_init__(self) -> None:
        if self.verdict in (Verdict.NOT_REPRODUCIBLE, Verdict.INPUT) and not self.reason:
            raise ValueError(f"{self.what}: give the reason why it is not compared")

    @classmethod
    def finding(
        cls, what: str, paper: int, change: float, level: float, **details: Any
    ) -> "PublishedFigure":
        """For a result that the paper only draws. A `change` within ±`level` is none."""
        ours = 0.0 if abs(change) <= level else float(np.sign(change))
        return cls(what, paper, ours, tolerance=0, is_direction=True, **details)

    @property
    def difference(self) -> float | None:
        return None if self.ours is None else self.ours - self.paper

    @property
    def allowed_difference(self) -> float:
        return USUAL_TOLERANCE * abs(self.paper) if self.tolerance is None else self.tolerance

    @property
    def verdict(self) -> Verdict:
        if self.is_input:
            return Verdict.INPUT
        if self.difference is None or not self.inputs_published:
            return Verdict.NOT_REPRODUCIBLE
        if not abs(self.difference) <= self.allowed_difference:
            return Verdict.DIFFERS
        if self.reconstructed:
            return Verdict.AGREES
        return Verdict.CORRECTED if self.correction else Verdict.MATCHED

    @property
    def remarks(self) -> list[str]:
        """What a reader needs to understand the verdict."""
        is_met = self.verdict in (Verdict.MATCHED, Verdict.CORRECTED, Verdict.AGREES)
        said = self.caveats if is_met else [self.reason or "No cause was found."]
        return list(filter(None, [self.correction, *said]))

    @property
    def remark(self) -> str:
        return " ".join(self.remarks)

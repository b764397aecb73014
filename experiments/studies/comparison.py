"""A figure that a paper printed, beside the one that we compute."""

from dataclasses import KW_ONLY, dataclass
from enum import StrEnum

USUAL_TOLERANCE = 0.01
"""As a share of the paper's value."""


class Verdict(StrEnum):
    MATCHED = "matched"
    CORRECTED = "matched after a stated correction"
    DIFFERS = "differs"
    NOT_REPRODUCIBLE = "not reproducible from what was published"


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
    reason: str = ""
    """Why ours differs, or why there is none. It is shown only then."""
    inputs_published: bool = True
    """False if ours rests on stand-ins for data that the paper withholds. It is then shown for
    its size alone, and is no match even where it comes close."""

    def __post_init__(self) -> None:
        if self.verdict is Verdict.NOT_REPRODUCIBLE and not self.reason:
            raise ValueError(f"{self.what}: give the reason why it cannot be reproduced")

    @property
    def difference(self) -> float | None:
        return None if self.ours is None else self.ours - self.paper

    @property
    def allowed_difference(self) -> float:
        return USUAL_TOLERANCE * abs(self.paper) if self.tolerance is None else self.tolerance

    @property
    def verdict(self) -> Verdict:
        if self.difference is None or not self.inputs_published:
            return Verdict.NOT_REPRODUCIBLE
        if abs(self.difference) <= self.allowed_difference:
            return Verdict.CORRECTED if self.correction else Verdict.MATCHED
        return Verdict.DIFFERS

    @property
    def remarks(self) -> list[str]:
        """What a reader needs to understand the verdict."""
        matched = self.verdict in (Verdict.MATCHED, Verdict.CORRECTED)
        return list(filter(None, [self.correction, "" if matched else self.reason]))

    @property
    def remark(self) -> str:
        return " ".join(self.remarks)

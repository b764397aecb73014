"""A paper's published figures beside ours, as plain values and as the cells of a table."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any, NamedTuple

from gridgames.environment.errors import InputError, suggest
from gridgames.experiments.studies import PAPERS
from gridgames.experiments.studies.comparison import PublishedFigure

HEADER = ("figure", "paper", "ours", "difference", "verdict")


class Reproduction(NamedTuple):
    paper: str
    figures: Sequence[PublishedFigure]

    @classmethod
    def of(cls, paper: str) -> "Reproduction":
        """Plays every run that the paper's study needs."""
        if paper not in PAPERS:
            raise InputError(paper, "there is no study of such a paper", suggest(paper, PAPERS))
        study = import_module(f"gridgames.experiments.studies.{paper}")
        return cls(paper, study.published_figures())

    def records(self) -> list[dict[str, Any]]:
        return [
            {
                "paper": self.paper,
                "figure": figure.what,
                "published": figure.paper,
                "ours": figure.ours,
                "difference": figure.difference,
                "tolerance": figure.allowed_difference,
                "verdict": figure.verdict.value,
                "remark": figure.remark,
            }
            for figure in self.figures
        ]

    @property
    def notes(self) -> dict[str, int]:
        """Each remark once, with its number, since many figures share one."""
        remarks = dict.fromkeys(text for figure in self.figures for text in figure.remarks)
        return {text: number for number, text in enumerate(remarks, 1)}

    def rows(self) -> list[list[str]]:
        notes, rows = self.notes, []
        for figure in self.figures:
            marks = ", ".join(str(notes[text]) for text in figure.remarks)
            verdict = f"{figure.verdict} ({marks})" if marks else str(figure.verdict)
            rows.append([figure.what, *_numbers(figure), verdict])
        return rows


def _numbers(figure: PublishedFigure) -> list[str]:
    """With the paper's decimals, and more where those would hide much of ours."""
    paper = f"{figure.paper:,.4f}".rstrip("0").rstrip(".")
    if figure.ours is None:
        return [paper, "", ""]
    decimals = len(paper.partition(".")[2])
    if abs(figure.ours - round(figure.ours, decimals)) > 1e-6:
        digits = len(paper.replace(".", "").lstrip("-0"))
        decimals = max(decimals, decimals + 3 - digits, 1)
    ours = round(figure.ours, decimals)
    difference = f"{ours - round(figure.paper, decimals):+z,.{decimals}f}"
    return [paper, f"{ours:z,.{decimals}f}", difference if difference.strip("+0.") else "0"]

"""A paper's published figures beside ours, as plain values and as the cells of a table."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

from gridgames.environment.errors import InputError, SolverError, suggest
from gridgames.experiments.scenarios.loading import load_scenario
from gridgames.experiments.studies import PAPERS
from gridgames.experiments.studies.comparison import DIRECTIONS, PublishedFigure, Verdict
from gridgames.experiments.sweeps.jobs import Failure, Job
from gridgames.experiments.sweeps.pool import LocalPool

HEADER = ("figure", "paper", "ours", "difference", "verdict")
_COUNTED = {
    Verdict.MATCHED: ("matches", "match"),
    Verdict.CORRECTED: ("matches after a stated correction", "match after a stated correction"),
    Verdict.AGREES: ("agrees on reconstructed inputs", "agree on reconstructed inputs"),
    Verdict.DIFFERS: ("differs", "differ"),
    Verdict.NOT_REPRODUCIBLE: ("cannot be reproduced", "cannot be reproduced"),
}
_SLOWEST_FIRST = ("lin2023", "yu2020", "liu2023")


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

    @property
    def summary(self) -> str:
        """How many results match, how many differ, and why. Inputs are not counted."""
        results = [figure for figure in self.figures if figure.verdict is not Verdict.INPUT]
        parts = []
        for verdict, (one, many) in _COUNTED.items():
            causes = Counter(each.cause for each in results if each.verdict is verdict)
            if not (count := causes.total()):
                continue
            parts.append(f"{count} {one if count == 1 else many}")
            if verdict in (Verdict.DIFFERS, Verdict.NOT_REPRODUCIBLE):
                why = (
                    f"{times}: " * (len(causes) > 1) + (cause or "no cause was found")
                    for cause, times in causes.most_common()
                )
                parts[-1] += f" ({'; '.join(why)})"
        return f"Of {len(results)} result{'s' * (len(results) != 1)}, {', '.join(parts)}."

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


def reproduce_all(progress: Callable[[str], None] = lambda text: None) -> list[Reproduction]:
    """Every paper, with a worker process on each core."""
    papers = list(dict.fromkeys([*_SLOWEST_FIRST, *PAPERS]))
    jobs = [Job(n, partial(_study, paper), load_scenario(paper)) for n, paper in enumerate(papers)]
    done: dict[str, Reproduction] = {}
    with closing(LocalPool(None, len(jobs))) as pool:
        progress(f"playing {len(papers)} papers")
        for number, answer in pool.perform(jobs):
            if isinstance(answer, Failure):
                raise SolverError(f"the study of {papers[number]} failed: {answer.cause}")
            done[answer.paper] = answer
            progress(f"{len(done)} of {len(papers)} papers are played")
    return [done[paper] for paper in PAPERS]


def _study(paper: str, _: object) -> Reproduction:
    return Reproduction.of(paper)


def _numbers(figure: PublishedFigure) -> list[str]:
    """With the paper's decimals, and more where those would hide much of ours."""
    if figure.is_direction and figure.ours is not None:
        return [DIRECTIONS[int(figure.paper)], DIRECTIONS.get(figure.ours, "none"), ""]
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

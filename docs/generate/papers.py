"""Rewrites the tables of docs/papers.md with what `gridgames reproduce` computes.

python docs/generate/papers.py
"""

from pathlib import Path

from gridgames.experiments.studies import PAPERS
from gridgames.experiments.studies.reproduction import HEADER, Reproduction

PAGE = Path(__file__).parents[1] / "papers.md"


def markdown(reproduction: Reproduction) -> str:
    header = [name.capitalize() for name in HEADER]
    lines = [header, ["---", "--:", "--:", "--:", "---"], *reproduction.rows()]
    table = ["| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines]
    notes = [f"{number}. {note}" for note, number in reproduction.notes.items()]
    return "\n".join([*table, "", *notes])


def with_table(text: str, reproduction: Reproduction) -> str:
    opening, closing = f"<!-- table: {reproduction.paper} -->\n", "\n<!-- end -->"
    before = text[: text.index(opening)]
    after = text[text.index(closing, len(before)) :]
    return before + opening + markdown(reproduction) + after


if __name__ == "__main__":
    for paper in PAPERS:
        text = with_table(PAGE.read_text(encoding="utf-8"), Reproduction.of(paper))
        PAGE.write_text(text, encoding="utf-8")

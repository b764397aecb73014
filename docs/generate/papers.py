"""Writes what `gridgames reproduce` computes into docs/models/papers.md.

python docs/generate/papers.py
"""

from pathlib import Path

from gridgames.experiments.studies.reproduction import HEADER, Reproduction, reproduce_all

PAGE = Path(__file__).parents[1] / "models/papers.md"


def markdown(reproduction: Reproduction) -> str:
    header = [name.capitalize() for name in HEADER]
    lines = [header, ["---", "--:", "--:", "--:", "---"], *reproduction.rows()]
    table = ["| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines]
    notes = [f"{number}. {note}" for note, number in reproduction.notes.items()]
    return "\n".join([*table, "", *notes])


def with_part(text: str, name: str, content: str) -> str:
    # MkDocs needs the blank lines to see a table or a list beside a comment.
    opening, closing = f"<!-- {name} -->\n\n", "\n\n<!-- end -->"
    before = text[: text.index(opening)]
    after = text[text.index(closing, len(before)) :]
    return before + opening + content + after


def with_table(text: str, reproduction: Reproduction) -> str:
    return with_part(text, f"table: {reproduction.paper}", markdown(reproduction))


def summary_line(reproduction: Reproduction) -> str:
    return f"- [`{reproduction.paper}`](#{reproduction.paper}): {reproduction.summary}"


if __name__ == "__main__":
    papers = reproduce_all()
    text = PAGE.read_text(encoding="utf-8")
    text = with_part(text, "summary", "\n".join(map(summary_line, papers)))
    for paper in papers:
        text = with_table(text, paper)
    PAGE.write_text(text, encoding="utf-8")

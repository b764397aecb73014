"""The page of a comparison. Everything that it needs is inside the one file."""

from pathlib import Path
from typing import Any

from gridgames.experiments.comparison.findings import Comparison
from gridgames.experiments.comparison.sketches import most_affected, sketches_of
from gridgames.experiments.figures.drawing import files_of
from gridgames.experiments.report.page import Picture, stylesheet, template
from gridgames.experiments.runs.run_folder import file_stem

MOST_ROWS = 60


def page(found: Comparison, has_reports: bool) -> str:
    sketches = sketches_of(found).values()
    return template(Path(__file__).with_name("page.html")).render(
        found=found,
        style=stylesheet(),
        rows=found.table.to_dict("records"),
        feeder_rows=_feeder_rows(found) if found.has_feeder else {},
        costs=most_affected(found.costs, MOST_ROWS).to_dict("records"),
        links={name: f"{file_stem(name)}/report.html" for name in found.results if has_reports},
        pictures=[Picture("", each.title, files_of(each, ["png"])["png"]) for each in sketches],
    )


def _feeder_rows(found: Comparison) -> dict[str, Any]:
    """Each mechanism, and then the two cases that every run sets beside its own."""
    cases = next(iter(found.results.values())).tables["policies"].set_index("policy").iloc[1:]
    return {name: it.metrics for name, it in found.results.items()} | cases.to_dict("index")

"""The files of a convergence study."""

from collections.abc import Callable
from pathlib import Path

from gridgames.experiments.convergence.findings import Convergence
from gridgames.experiments.convergence.journal import JOURNAL, PLAN, journal_files
from gridgames.experiments.storage.atomic import Written, atomic_folder, plain_files, require_free
from gridgames.experiments.storage.strict_json import to_json
from gridgames.experiments.storage.tables import write_table

TABLE, REGRETS, STABILITY = "convergence.csv", "regret_by_round.csv", "stability.json"
MAP, PAGE, PLOT = "map.csv", "convergence.html", "convergence.png"
BEGINNINGS = {
    REGRETS: b"rule,damping,start,round,max_regret",
    TABLE: b"rule,damping,start,status,",
    STABILITY: b'{\n  "kind": ',
    MAP: b"rule,damping,start,",
    PAGE: b"<!doctype html>\n<!-- gridgames converge -->",
}
"""A study's files are known by how they begin."""
FIGURES = {PLOT: REGRETS, "paths.png": STABILITY, "eigenvalues.png": STABILITY, "map.png": MAP}
"""Each is ours if the file that it was drawn from is."""


def require_room(folder: Path, force: bool, with_map: bool) -> None:
    """An interrupted study needs no `force`: it is resumed."""
    names = [*BEGINNINGS, *FIGURES, f"{JOURNAL}/{PLAN}"]
    names = [name for name in names if with_map or MAP not in (name, FIGURES.get(name))]
    require_free(folder, _study_files, force or bool(journal_files(folder)), names)


def save_study(study: Convergence, folder: Path, show: Callable[[str], None]) -> None:
    """It takes the place of the journal, and of any earlier study."""
    # Matplotlib is slow to import, and a study that is not saved draws nothing.
    from gridgames.experiments.convergence.page import figures_of, page

    show("drawing")
    pictures = figures_of(study)
    with atomic_folder(folder, _study_files, force=True, last=REGRETS) as draft:
        write_table(study.runs, draft / TABLE)
        write_table(study.regrets, draft / REGRETS)
        if study.map is not None:
            write_table(study.map, draft / MAP)
        (draft / STABILITY).write_bytes(to_json(study.stability).encode() + b"\n")
        for picture in pictures.values():
            (draft / f"{picture.name}.png").write_bytes(picture.png)
        (draft / PAGE).write_bytes(page(study, pictures).encode(errors="backslashreplace"))


def _study_files(folder: Path) -> Written | None:
    def is_ours(name: str) -> bool:
        with (folder / name).open("rb") as file:
            return file.read(len(BEGINNINGS[name])) == BEGINNINGS[name]

    found = list(filter(is_ours, plain_files(folder, BEGINNINGS)))
    found += plain_files(folder, [name for name, source in FIGURES.items() if source in found])
    files = [*(found if REGRETS in found else ()), *journal_files(folder)]
    return Written(files) if files else None

"""Adds the figures and the report to a run folder."""

import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from gridgames.experiments.figures.catalogue import catalogue
from gridgames.experiments.figures.painter import commission
from gridgames.experiments.storage.atomic import Written, atomic_file, require_clear, set_aside
from gridgames.experiments.storage.manifest import FIGURES, REPORT, Manifest, record_drawings
from gridgames.mechanisms.core.result import Result


class PendingReport:
    """The painter starts on the figures at once, as PNG and in `formats`."""

    def __init__(self, result: Result, formats: Collection[str] = ()) -> None:
        self._result, self._sketches = result, {}
        self._faults: list[str] = []
        for entry in catalogue(result):
            with _noting(self._faults, f"the figure {entry.name!r}"):
                self._sketches[entry.name] = entry.sketch()
        endings = list(dict.fromkeys(["png", *map(str, formats)]))
        self._names = [REPORT, *(f"{FIGURES}/{n}.{e}" for n in self._sketches for e in endings)]
        self._orders = commission(list(self._sketches.values()), endings)

    def write(self, folder: Path, warn: Callable[[str], None] = warnings.warn) -> list[str]:
        """Writes all that can be drawn, and returns what went wrong. It replaces only its own."""
        manifest = Manifest.of(folder)
        earlier = manifest.drawings() if manifest else Written()
        require_clear(folder, earlier, self._names)
        for name in {*earlier.edited} & {*self._names}:
            set_aside(folder / name, warn)
        try:
            return self._draw(folder)
        finally:
            own = {*self._names, *({*earlier.files} - {*earlier.edited})}
            record_drawings(folder, [name for name in own if (folder / name).is_file()])

    def _draw(self, folder: Path) -> list[str]:
        # While the painter draws, there is time for these imports and the replay.
        from gridgames.experiments.report.page import Page, Picture
        from gridgames.experiments.report.replay import replay_data

        faults, pictures, replay = self._faults, [], None
        with _noting(faults, "the replay"):
            replay = replay_data(self._result)
        page = Page(self._result, replay)
        (folder / FIGURES).mkdir(exist_ok=True)
        for (name, sketch), collect in zip(self._sketches.items(), self._orders, strict=True):
            with _noting(faults, f"the figure {name!r}"):
                files = collect()
                pictures.append(Picture(name, sketch.title, files["png"]))
                for ending, content in files.items():
                    with atomic_file(folder / FIGURES / f"{name}.{ending}") as draft:
                        draft.write_bytes(content)
        with _noting(faults, REPORT), atomic_file(folder / REPORT) as draft:
            page.write(draft, pictures, faults)
        return faults


@contextmanager
def _noting(faults: list[str], part: str) -> Iterator[None]:
    """A plug-in's faulty chart must cost no other figure."""
    try:
        yield
    except Exception as error:
        faults.append(f"{part} could not be made ({type(error).__name__}: {error})")

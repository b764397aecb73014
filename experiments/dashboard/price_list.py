"""From two files and a form to a price list, by the same path as `gridgames price --bands`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from gridgames.environment.errors import InputError, SolverError
from gridgames.environment.files.notes import printable, quoted
from gridgames.experiments.dashboard import price_form as form
from gridgames.experiments.dashboard.price_form import Entries, Field
from gridgames.experiments.dashboard.upload import NamedFile
from gridgames.experiments.dashboard.view import Mood, View
from gridgames.experiments.figures.catalogue import catalogue
from gridgames.experiments.presentation.headline import headline_rows
from gridgames.experiments.runs.run_folder import save_run
from gridgames.experiments.runs.running import run
from gridgames.experiments.scenarios.band_tariff import band_scenario
from gridgames.experiments.scenarios.loading import load_scenario
from gridgames.experiments.storage.manifest import FIGURES, REPORT
from gridgames.mechanisms.core.result import Result
from gridgames.mechanisms.time_of_use.settings import TimeOfUseScenario

DOWNLOADS = ("tariff.csv", "tariff.ocpi.json", REPORT)
GUESSED = f"“{form.FLAT.label}” is empty, so the prices are set around a guess. Give yours."

Files = Mapping[Field, NamedFile]


@dataclass(frozen=True)
class PriceList:
    view: View
    assumed: Mapping[str, str] = field(default_factory=dict)
    downloads: Mapping[str, bytes] = field(default_factory=dict)


def example() -> tuple[Files, Entries]:
    """The files and the terms of the bundled garage."""
    garage = load_scenario("garage")
    assert isinstance(garage, TimeOfUseScenario)
    paths = {form.LOG: garage.fleet.file, form.PRICES: garage.market.model_dump()["price"]["file"]}
    terms = {
        form.BANDS: garage.tariff.bands,
        form.FLAT: garage.tariff.flat,
        form.DEMAND_CHARGE: f"{garage.market.monthly_charge_per_kw:g}",
        form.ZONE: garage.time.zone,
    }
    files = {kind: NamedFile(path, path.name) for kind, path in paths.items()}
    return files, {each: str(value) for each, value in terms.items()}


def find_price_list(
    files: Files, entries: Entries, progress: Callable[[str], None] = lambda text: None
) -> PriceList:
    """A mistake gives a view that shows it. Nothing is left on disk."""

    def named(text: str) -> str:
        for path, name in files.values():
            text = text.replace(printable(str(path)), quoted(name))
        return text

    try:
        result, assumed = _play(files, entries, progress)
    except InputError as error:
        return PriceList(View("error", named(form.explained(error))))
    except SolverError as error:
        return PriceList(View("error", form.with_fields(str(error))))
    progress("drawing the figures")
    faults: list[str] = []
    with TemporaryDirectory(prefix="gridgames-run-") as scratch:
        folder = save_run(result, Path(scratch) / "run", warn=faults.append)
        pictures = _pictures(result, folder)
        made = [folder / name for name in DOWNLOADS if (folder / name).is_file()]
        downloads = {file.name: file.read_bytes() for file in made}

    def worded(rows: Mapping[str, str]) -> dict[str, str]:
        return {label: named(form.with_fields(text)) for label, text in rows.items()}

    warnings = tuple(named(form.about_its_field(text)) for text in (*result.warnings, *faults))
    if not entries.get(form.FLAT, "").strip():
        warnings = (GUESSED, *warnings)
    rows = worded(headline_rows(result))
    view = View(*_standing(result), rows, pictures, warnings)
    return PriceList(view, worded(assumed), downloads)


def _standing(result: Result) -> tuple[Mood, str]:
    if result.status == "not-converged":
        return "warning", "This price list may not be the best."
    if next(iter(result.headline)) != "Price list":
        return "warning", "Read the advice at the top before you change your prices."
    return "success", "Your price list is ready."


def _play(
    files: Files, entries: Entries, progress: Callable[[str], None]
) -> tuple[Result, dict[str, str]]:
    keys = form.keys_of(entries)
    for kind in (form.LOG, form.PRICES):
        if kind not in files:
            raise InputError(kind.label, "there is no file yet", "Drop one on it, or choose one.")
        keys[kind.keys[0]] = str(files[kind].path)
    progress("reading the files")
    date_order = entries.get(form.DATE_ORDER) or None
    scenario, assumed = band_scenario(keys, date_order, form.rows_wanted(entries))
    return run(scenario, progress=progress), assumed


def _pictures(result: Result, folder: Path) -> list[tuple[str, bytes]]:
    """The figures about the price list. Those about the game behind it are in the report."""
    own = {chart.name for chart in result.charts}
    files = ((entry, folder / FIGURES / f"{entry.name}.png") for entry in catalogue(result))
    return [
        (entry.sketch().title, file.read_bytes())
        for entry, file in files
        if entry.name in own and file.is_file()
    ]

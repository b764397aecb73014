"""The tab on which a charging log and a price file become a price list."""

from dataclasses import dataclass
from functools import partial

import solara

from gridgames.experiments.dashboard import price_form as form
from gridgames.experiments.dashboard.components.answer import Pictures, Rows, Status, Warnings
from gridgames.experiments.dashboard.components.busy import Busy, Progress
from gridgames.experiments.dashboard.components.file_drop import FileDrop
from gridgames.experiments.dashboard.price_form import Entries, Field
from gridgames.experiments.dashboard.price_list import Files, PriceList, example, find_price_list
from gridgames.experiments.dashboard.upload import NamedFile
from gridgames.experiments.dashboard.view import View

ABOUT = (
    "Find the prices by time of day that cut your costs most, and leave your drivers as a whole "
    "no worse off. The files may be CSV, Excel, JSON or Parquet, just as they were exported."
)
OUTDATED = View("warning", "The form has changed. Press “Find the price list” to use the changes.")


@dataclass(frozen=True, eq=False)
class Order:
    """One press of the button."""

    files: Files
    entries: Entries


@solara.component
def PriceTab() -> None:
    files, entries = solara.use_reactive({}), solara.use_reactive({form.BANDS: "2"})
    order, found = solara.use_reactive(None), solara.use_reactive(None)
    examples, unfolded = solara.use_reactive(0), solara.use_reactive(None)
    busy = order.value is not None and found.value is None

    def take(kind: Field, file: NamedFile | None) -> None:
        others = {other: kept for other, kept in files.value.items() if other != kind}
        files.set(others | ({kind: file} if file else {}))

    def find() -> None:
        order.set(None)
        found.set(None)
        order.set(Order(files.value, entries.value))

    def try_example() -> None:
        examples.value += 1
        for state, value in zip((files, entries), example(), strict=True):
            state.set(value)
        find()

    def search(asked: Order, progress: Progress) -> None:
        price_list = find_price_list(asked.files, asked.entries, progress)
        if form.asks_for_further_fields(price_list.view.status):
            unfolded.set(0)
        found.set(price_list)

    with solara.Div(classes=["stack"]):
        solara.Text(ABOUT)
        with solara.Div(classes=["drops"]):
            for kind in (form.LOG, form.PRICES):
                # A new key empties the box, and removes the file that the example replaces.
                drop = FileDrop(kind, files.value.get(kind), partial(take, kind), busy)
                drop.key(f"{kind.label} {examples.value}")
        with solara.Div(classes=["fields"]):
            for field in form.MAIN:
                Entry(field, entries)
        # Below the further fields, a refusal that unfolds them would be out of sight.
        refused = found.value is not None and found.value.view.mood == "error"
        solara.Div(children=[Status(found.value.view)] if refused else [])
        MoreChoices(entries, unfolded)
        with solara.Div(classes=["controls"]):
            solara.Button("Find the price list", on_click=find, color="primary", disabled=busy)
            solara.Button("Try the example", on_click=try_example, outlined=True, disabled=busy)
        if busy:
            Busy("reading the files", partial(search, order.value))
        elif refused:
            solara.Text("There is no price list yet. The red box above says why.", classes=["hint"])
        elif order.value:
            asked = (order.value.files, order.value.entries)
            Answer(found.value, outdated=asked != (files.value, entries.value))


@solara.component
def MoreChoices(entries: solara.Reactive[Entries], unfolded: solara.Reactive[int | None]) -> None:
    # What is folded away must not be forgotten when the next files are dropped.
    given = [field.label for field in (*form.FURTHER, form.OTHERS) if entries.value.get(field)]
    heading = f"More choices (given: {', '.join(given)})" if given else "More choices"
    with (
        solara.v.ExpansionPanels(v_model=unfolded.value, on_v_model=unfolded.set),
        solara.v.ExpansionPanel(),
    ):
        solara.v.ExpansionPanelHeader(children=[heading])
        with solara.v.ExpansionPanelContent():
            with solara.Div(classes=["fields"]):
                for field in form.FURTHER:
                    Entry(field, entries)
            Entry(form.OTHERS, entries)


@solara.component
def Entry(field: Field, entries: solara.Reactive[Entries]) -> None:
    def enter(text: str | None) -> None:
        if (text or "") != entries.value.get(field, ""):
            entries.set({**entries.value, field: text or ""})

    common = {
        "label": field.label,
        "hint": field.hint,
        "persistent_hint": True,
        "v_model": entries.value.get(field, ""),
        "on_v_model": enter,
    }
    if field.choices:
        solara.v.Select(items=list(field.choices), clearable=field not in form.MAIN, **common)
    elif field == form.OTHERS:
        solara.v.Textarea(rows=2, **common)
    else:
        solara.v.TextField(**common)


@solara.component
def Answer(found: PriceList, outdated: bool) -> None:
    view = found.view
    with solara.Div(classes=["stack", "price-list"]):
        Status(OUTDATED if outdated else view)
        Rows(view.headline, "answer")
        Warnings(view.warnings)
        with solara.Div(classes=["controls", "downloads"]):
            for name, content in found.downloads.items():
                solara.FileDownload(content, filename=name, label=name)
        Pictures(view.pictures)
        if found.assumed:
            solara.v.Html(tag="h2", children=["What was assumed"])
            Rows(found.assumed, "assumed")
            solara.Text(form.WHERE_KEYS_GO, classes=["hint"])

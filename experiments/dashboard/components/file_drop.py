"""A box that takes a dropped or a chosen file. Solara's own takes only a dropped one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import solara

from gridgames.environment.errors import InputError
from gridgames.environment.files.notes import quoted
from gridgames.experiments.dashboard.price_form import Field
from gridgames.experiments.dashboard.upload import PIECE_BYTES, NamedFile, Upload

Part = dict[str, int]
"""Bytes `start` to `end` of the file that the browser numbers `serial`."""
OnFile = Callable[[NamedFile | None], None]


@solara.component_vue("file_drop.vue")
def Box(
    label: str,
    hint: str,
    state: str,
    filled: bool,
    refused: bool,
    disabled: bool,
    wanted: Part | None,
    event_offer: Callable[..., None],
    event_piece: Callable[..., None],
) -> None:
    """Solara makes the widget from this signature."""


@solara.component
def FileDrop(kind: Field, file: NamedFile | None, on_file: OnFile, disabled: bool) -> None:
    wanted, refusal = solara.use_reactive(None), solara.use_reactive("")
    transfer = solara.use_memo(lambda: Transfer(kind, on_file, wanted, refusal), [])
    solara.use_effect(lambda: transfer.discard, [])
    if wanted.value and (upload := transfer.upload):
        state = f"Reading: {upload.received / upload.size:.0%}"
    else:
        state = quoted(file.name)[1:-1] if file else refusal.value or "Drop a file, or choose one."
    Box(
        label=kind.label,
        hint=kind.hint,
        state=state,
        filled=file is not None,
        refused=bool(refusal.value),
        disabled=disabled,
        wanted=wanted.value,
        event_offer=transfer.offer,
        event_piece=transfer.piece,
    )


@dataclass
class Transfer:
    """The server's side of a box. The browser offers a file, and sends each part that is wanted."""

    kind: Field
    on_file: OnFile
    wanted: solara.Reactive[Part | None]
    refusal: solara.Reactive[str]
    upload: Upload | None = None

    def offer(self, file: dict[str, Any]) -> None:
        self.on_file(None)
        self.discard()
        stem = self.kind.label.lower().replace(" ", "-")
        try:
            self.upload = Upload(stem, str(file["name"]), int(file["size"]))
        except InputError as error:
            self._end(str(error))
        else:
            self.refusal.set("")
            self._ask(file["serial"], 0)

    def piece(self, part: Part, buffers: Sequence[bytes] = ()) -> None:
        if self.upload is None or part != self.wanted.value:
            return  # Another file has been chosen since.
        try:
            self.upload.append(b"".join(buffers))
        except InputError as error:
            self._end(str(error))
            return
        if self.upload.is_complete:
            self.on_file(self.upload.file)
            self._end()
        else:
            self._ask(part["serial"], self.upload.received)

    def discard(self) -> None:
        if self.upload:
            self.upload.discard()
        self.upload = None

    def _ask(self, serial: int, start: int) -> None:
        self.wanted.set({"serial": serial, "start": start, "end": start + PIECE_BYTES})

    def _end(self, refusal: str = "") -> None:
        self.refusal.set(refusal)
        self.wanted.set(None)

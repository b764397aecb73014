"""A file that arrives from the browser in pieces, and is kept in a temporary folder."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from gridgames.environment.errors import InputError
from gridgames.environment.files.formats import BYTES
from gridgames.environment.files.notes import quoted

PIECE_BYTES = 1 << 20


class NamedFile(NamedTuple):
    path: Path
    name: str
    """What the user calls it. It is only ever shown."""


class Upload:
    """Too large a file is refused by the size that it declares, and it is held to that size.

    It is stored as `stem`: the readers tell a format by its content, so they need no other name.
    """

    def __init__(self, stem: str, name: str, size: int) -> None:
        try:
            BYTES.check(size)
        except InputError as error:
            raise InputError(quoted(name), error.cause, error.remedy) from None
        if size <= 0:
            raise InputError(quoted(name), "it is empty", "Choose a file with a table in it.")
        self.size, self.received = size, 0
        # It also removes itself when it is forgotten, and when the server stops.
        self._folder = TemporaryDirectory(prefix="gridgames-upload-", ignore_cleanup_errors=True)
        self.file = NamedFile(Path(self._folder.name).resolve() / stem, name)

    @property
    def is_complete(self) -> bool:
        return self.received == self.size

    def append(self, piece: bytes) -> None:
        if not 0 < len(piece) <= self.size - self.received:
            raise self._lost("it changed while it was being read", "Choose it again.")
        try:
            with self.file.path.open("ab") as stored:
                self.received += stored.write(piece)
        except OSError as error:
            cause = f"it cannot be stored ({error.strerror})"
            raise self._lost(cause, "Make room in the folder for temporary files.") from None

    def discard(self) -> None:
        self._folder.cleanup()

    def _lost(self, cause: str, remedy: str) -> InputError:
        self.discard()
        return InputError(quoted(self.file.name), cause, remedy)

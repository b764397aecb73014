"""Hands a feeder's file to the reader of its format."""

from typing import TYPE_CHECKING, Any

from gridgames.environment.feeders.settings import FeederFile
from gridgames.environment.files.feeders.detection import format_of
from gridgames.environment.files.notes import not_applicable, setting

if TYPE_CHECKING:
    from gridgames.environment.feeders.network import Network

_KEYS = set(FeederFile.model_fields) - {"file"}
_FORMATS = {
    "matpower": ("a MATPOWER case", {"voltage_kv", "per_phase"}),
    "pandapower": ("pandapower's JSON", set()),
    "power-grid-model": ("power-grid-model's JSON", {"frequency_hz"}),
    "tables": ("tables of buses and lines", _KEYS - {"per_phase", "frequency_hz"}),
}


def read_feeder(source: FeederFile) -> tuple["Network", dict[str, Any]]:
    """The network, and how it was read.

    If the file's own loads have no power flow, the reading's losses and least voltage are None, and
    its first warning says why.
    """
    from gridgames.environment.files.feeders import matpower, pandapower, pgm, tables
    from gridgames.environment.files.feeders.reading import reading_of

    found = format_of(source.file)
    spoken, keys = _FORMATS[found]
    if stray := [key for key in sorted(_KEYS - keys) if getattr(source, key) is not None]:
        raise not_applicable(list(map(setting, stray)), spoken)
    read = {
        "matpower": matpower.read_case,
        "pandapower": pandapower.read_net,
        "power-grid-model": pgm.read_dataset,
        "tables": tables.read_tables,
    }[found]
    draft = read(source)
    draft.notes.read_as = {"format": found} | draft.notes.read_as
    network = draft.network()
    return network, reading_of(network, draft.notes)

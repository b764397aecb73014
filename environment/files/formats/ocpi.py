"""OCPI's charge detail records and sessions, of versions 2.1.1 to 2.3."""

import re
from typing import Any

import numpy as np

from gridgames.environment.errors import InputError
from gridgames.environment.files.formats.grid import cell_text
from gridgames.environment.files.notes import Notes, counted, quoted, setting
from gridgames.environment.sources import FileOptions

Record = dict[str, Any]
_STARTS = ("start_date_time", "start_datetime")
_ENDS = ("end_date_time", "stop_date_time", "end_datetime")
_ENERGIES = ("total_energy", "kwh")
_OTHERS = ("auth_method", "auth_id", "cdr_token", "charging_periods", "total_time", "last_updated")
_NO_OFFSET = re.compile(r"\d{4}-\d\d-\d\dT[\d:.]+")


def holds_ocpi(rows: list[Any]) -> bool:
    first = rows[0]
    return isinstance(first, dict) and all(
        any(key in first for key in keys) for keys in (_STARTS, _ENERGIES, _OTHERS)
    )


def unpaged(document: Any) -> Any:
    """Several answers of an OCPI server as one. Any other document is left as it is."""
    pages = document if isinstance(document, list) else [document]
    if not all(isinstance(page, dict) and "status_code" in page for page in pages):
        return document
    records: list[Any] = []
    for page in pages:
        data, code = page.get("data"), cell_text(page["status_code"])
        if not data and re.fullmatch(r"[234]\d{3}", code):
            cause = f"it holds OCPI's error {code}, {quoted(page.get('status_message', ''), 300)}"
            raise InputError("", cause, "Mend the request, and download it again.")
        records += data if isinstance(data, list) else [data] if data else []
    return {"data": records} if len(pages) > 1 and records and holds_ocpi(records) else document


def ocpi_stays(records: list[Record], options: FileOptions, notes: Notes) -> dict[int, Record]:
    """The flattened records that count, under their numbers, with what the standard implies."""
    stays = _counting(dict(enumerate(records, 1)), notes)
    start, end, energy = (_one_name(stays, keys) for keys in (_STARTS, _ENDS, _ENERGIES))
    for stay in stays.values():
        if amount := cell_text(stay.get(energy)):
            stay[energy] = f"{amount} kWh" if amount[-1].isdecimal() else amount
        if contract := stay.get("cdr_token.contract_id"):
            stay.setdefault("contract_id", contract)
        for key in () if options.zone else (start, end):
            if _NO_OFFSET.fullmatch(cell_text(stay.get(key))):
                stay[key] += "Z"
                notes.warn(
                    "Times with no offset were read as UTC, as OCPI defines them. "
                    f"If they are local, give {setting('zone')}."
                )
    return stays


def _one_name(stays: dict[int, Record], keys: tuple[str, ...]) -> str:
    """Versions differ in their names for one field, and a file may hold several versions."""
    name, *others = [key for key in keys if any(key in it for it in stays.values())] or keys[:1]
    for other in others:
        for stay in stays.values():
            if other in stay and stay.get(name) is None:
                stay[name] = stay.pop(other)
    return name


def _identity(record: Record, key: str = "id") -> tuple[str, ...]:
    return tuple(cell_text(record.get(part)) for part in ("country_code", "party_id", key))


def _counting(records: dict[int, Record], notes: Notes) -> dict[int, Record]:
    """A credit repeats the energy of the record that it cancels, and a session is sent anew
    whenever it changes."""
    credit = {at for at, record in records.items() if record.get("credit") is True}
    cancelled = {_identity(records[at], "credit_reference_id") for at in credit}
    versions: dict[tuple[str, ...], list[int]] = {}
    for at in sorted(records, key=lambda at: cell_text(records[at].get("last_updated"))):
        if records[at].get("id") is not None and at not in credit:
            start = "".join(cell_text(records[at].get(key)) for key in _STARTS)
            versions.setdefault((*_identity(records[at]), start), []).append(at)
    reasons = {
        "credited": credit.union(*(same for key, same in versions.items() if key[:3] in cancelled)),
        "superseded": {at for same in versions.values() for at in same[:-1]},
        "marked_invalid": {at for at, it in records.items() if it.get("status") == "INVALID"},
    }
    for reason, numbers in reasons.items():
        if left_out := sorted(numbers & records.keys()):
            notes.ignore(reason, np.array(left_out))
            what = f"{counted(len(left_out), 'record')} as {reason.replace('_', ' ')}"
            notes.warn(f"Left out {what} ({notes.at(left_out)}).")
            records = {at: record for at, record in records.items() if at not in numbers}
    if not records:
        raise InputError("", "every record is credited or invalid", "Export another period.")
    return records

"""Finds the day that a table is about in its titles, which may also say when it was issued."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gridgames.environment.errors import InputError, abridge
from gridgames.environment.files.cells import ABBREVIATIONS, Texts, parse_stamps, zone_named_in
from gridgames.environment.files.formats import Table
from gridgames.environment.files.lookup import matching
from gridgames.environment.files.notes import quoted, setting
from gridgames.environment.files.synonyms import means, words_of
from gridgames.environment.files.times.dates import find_order

_MONTH, _DAY = r"[^\W\d_]{3,12}\.?", r"\d\d?(?:\.|st|nd|rd|th|er)?"
_FORMS = (
    r"\d{4}[-/.年] ?\d\d?[-/.月] ?\d\d?日?",
    r"\d\d?(?P<mark>[-/.])\d\d?(?P=mark)(?:\d{4}|\d\d)",
    rf"{_DAY}[-/ ](?:de )?{_MONTH}[-/, ]+(?:de )?(?:\d{{4}}|\d\d(?!:))",
    rf"{_MONTH} {_DAY},? \d{{4}}",
    r"(?:19|20)\d\d[01]\d[0-3]\d",
)
# Looking ahead lets a true date start inside a false one, as in 'for 14 2024-05-14'.
_DATE = re.compile(rf"(?<![\da-z])(?=({'|'.join(_FORMS)})(?!\d))", re.I)
_CLOCK = re.compile(r"(?:T|[-, ]+(?:at )?)(?!0?0:00|12:00(?::00)? AM)\d\d?:\d\d")
_ISSUED = re.compile(
    r"\b(?:issue\w*|emis+[ia]\w*|emitid\w*|print\w*|generated|generiert|produced|download\w*"
    r"|exported|exportiert|extracted|retrieved|publi\w*|updat\w*|modif\w*|as of|run|stand)\b"
)
_DELIVERED = re.compile(r"\b(?:deliver\w*|liefer\w*|livraison|entrega|operating|trading)\b")


@dataclass(frozen=True)
class TitleDate:
    text: str
    issued: bool
    """Whether its words, or a clock time, make it the time at which the file was made."""
    delivered: bool


def title_date(table: Table, titles: Sequence[str], wanted: str | int | None) -> str | None:
    """The date as it is written. `wanted` is the user's `time_column`."""
    dates = list(_dates(titles))
    texts = list(dict.fromkeys(date.text for date in dates))
    if wanted is not None:
        named = [text for text in texts if text in str(wanted).split(" in the title")]
        if texts and not named and not matching(str(wanted), table.names):
            cause = f"{quoted(wanted)} is neither a column nor a date in the title"
            remedy = (
                f"Leave out {setting('time_column')}, or give {abridge(list(map(quoted, texts)))}."
            )
            raise InputError("", cause, remedy)
        return next(iter(named), None)
    likely = [date for date in dates if not date.issued]
    chosen = max(likely, key=lambda date: date.delivered).text if likely else None
    if others := [text for text in texts if text != chosen]:
        taken = f"{quoted(chosen)} in the title was taken for the day of the values"
        if chosen is None:
            taken = (
                "The values were taken to serve any day, since the title has only a time of issue"
            )
        table.notes.warn(
            f"{taken}. If they are for {abridge(list(map(quoted, others)))}, give "
            f"{setting('time_column', others[0])}."
        )
    return chosen


def title_order(table: Table, titles: Sequence[str], chosen: str) -> str | None:
    """Day-first or month-first, of which the title's other dates may be the only sign."""
    if table.options.date_order or not parse_stamps(Texts.of([chosen])).open[0]:
        return table.options.date_order
    # Each date stands twice, as in a series, where days that follow each other settle the order.
    texts = [date.text for date in _dates(titles)] * 2
    try:
        stamps = parse_stamps(Texts.of(texts))
        return find_order([stamps], np.zeros(len(texts), dtype=int), table.notes, daily=True)
    except InputError:
        raise InputError(
            "",
            f"nothing shows whether the day or the month comes first in the title's {chosen}",
            f"Give {setting('date_order', 'day-first')} or {setting('date_order', 'month-first')}.",
        ) from None


def title_zones(titles: Sequence[str]) -> Iterator[str]:
    """What titles say of the hours' zone, in the words by which a table's zone is looked for."""
    for title in titles:
        if zone_named_in(title) and means(title, "hour") and not list(_dates([title])):
            named = [word for word in re.findall(r"[A-Z]{3,4}", title) if word in ABBREVIATIONS]
            # 'EST' often stands for the clock with its summer time, but not where it is said so.
            if named and re.search(r"\ball\b.*\bstandard time\b", title, re.I):
                yield f"times in UTC{ABBREVIATIONS[named[0]].hours:+g}"
            else:
                yield f"times in {title}"


def _dates(titles: Sequence[str]) -> Iterator[TitleDate]:
    for title in (text[:500] for text in titles):
        end = 0
        for found in _DATE.finditer(title):
            if found.start() >= end and np.isfinite(parse_stamps(Texts.of([found[1]])).year[0]):
                words = " ".join(words_of(title[end : found.start()][-60:]).split()[-3:])
                end = found.end(1)
                delivered = bool(_DELIVERED.search(words))
                issued = (
                    _CLOCK.match(title, end) or _ISSUED.search(words) or means(words, "created")
                )
                yield TitleDate(found[1], bool(issued) and not delivered, delivered)

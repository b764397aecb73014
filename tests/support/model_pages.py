"""Holds the pages on the models to the runs that other tests have played anyway."""

import re

from support.manual import DOCS, generator

NUMBER = re.compile(r"[-+]?\d[\d,]*(?:\.\d+)?")
REMEDY = "Run docs/generate/papers.py."


def undocumented(page, metrics, tables, prefixes=()):
    """The metrics and tables that the page does not name. `operator_profit NAME` counts as one."""
    text = (DOCS / "models" / page).read_text("utf-8")
    named = set(re.findall(r"`([\w.]+)`", text))
    named |= {prefix + name for prefix in named.intersection(prefixes) for name in named}
    return {*(name.split()[0] for name in metrics), *(f"{name}.csv" for name in tables)} - named


def check_paper(reproduction, share=0.0):
    """papers.md has this paper's table, notes and summary.

    Where a figure depends on where a search stops, it may be off by `share` of itself and one of
    its last digit. Words and verdicts must always be the same.
    """
    papers = generator("papers")
    text = papers.PAGE.read_text("utf-8")
    assert papers.summary_line(reproduction) in text.splitlines(), REMEDY
    current = papers.with_table(text, reproduction)
    for shown, computed in zip(text.splitlines(), current.splitlines(), strict=True):
        assert shown == computed or (share and _is_near(shown, computed, share)), (computed, REMEDY)


def _is_near(shown, computed, share):
    if not shown.startswith("|"):
        return _agree(shown, computed, lambda number: share * abs(number))
    (*words, ours, difference, verdict, _), now = shown.split("|"), computed.split("|")
    # A difference is as uncertain as the figure that it comes from.
    slack = share * sum(map(abs, _numbers(ours)))
    return [*words, verdict] == [*now[:-4], now[-2]] and _agree(
        ours + difference, "".join(now[-4:-2]), lambda number: slack
    )


def _agree(shown, computed, slack):
    digits = [10.0 ** -len(text.partition(".")[2]) for text in NUMBER.findall(shown)]
    return NUMBER.sub("#", shown) == NUMBER.sub("#", computed) and all(
        abs(was - now) <= slack(was) + 1.01 * digit
        for was, now, digit in zip(_numbers(shown), _numbers(computed), digits, strict=True)
    )


def _numbers(text):
    return [float(number.replace(",", "")) for number in NUMBER.findall(text)]

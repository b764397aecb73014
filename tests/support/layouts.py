"""Tables whose slots run across the columns. Each value is 100 × its day plus its slot."""

import re

from support.files import on

DAYS = ["2024-05-14", "2024-05-15"]


def table(*rows, separator=","):
    return "\n".join(separator.join(map(str, row)) for row in rows)


def numbered(form, count=24, first=1):
    return [form.format(number) for number in range(first, first + count)]


def clocks(count, first=0, form="{}:{:02}"):
    minutes = (slot * 1440 // count for slot in range(first, first + count))
    return [form.format(minute // 60 % 24, minute % 60) for minute in minutes]


def day(number, count=24):
    return [100 * number + slot for slot in range(count)]


def both_days(count=24):
    return day(0, count) + day(1, count)


def wide(labels):
    return table(["Date", *labels], *([it, *day(at, len(labels))] for at, it in enumerate(DAYS)))


def read(files, text, count=24, days=2, **keys):
    return list(files.series(text, on(DAYS[0], minutes=1440 // count, days=days), "plain", **keys))


def suggested(message, key):
    return re.search(rf'`(?:key\.)?{key} = "([^`]+)"`', str(message))[1]


HOURS = numbered("H{}")

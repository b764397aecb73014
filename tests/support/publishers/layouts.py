"""The rows and tables from which the exports are spelt out."""

import datetime as dt
import json
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

ISO, Z, DOTS, US = "%Y-%m-%dT%H:%M:%S", "%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M", "%m/%d/%Y %H:%M"
STAYS = [(6.5, 2.25, 7.5), (8, 9.5, 31.25), (18, 5, 12)]
"""Arrival, hours plugged in and kWh."""


@dataclass(frozen=True)
class Export:
    text: str
    zone: str = "Europe/Berlin"
    currency: str = "EUR"
    needs: dict = field(default_factory=dict)


class Row:
    """A slot or a stay, with its times both local and in UTC."""

    def __init__(self, number, start_h, hours, zone, value):
        midnight = dt.datetime(2024, 1, 15, tzinfo=ZoneInfo(zone))
        self.n, self.hours, self.value = number, hours, value
        self.a = midnight + dt.timedelta(hours=start_h)
        self.b = self.a + dt.timedelta(hours=hours)
        self.ua, self.ub = self.a.astimezone(dt.UTC), self.b.astimezone(dt.UTC)
        self.comma = f"{value:.2f}".replace(".", ",")
        self.lasts = f"{int(hours):02}:{round(hours % 1 * 60):02}:00"


def slots(zone="Europe/Berlin", per_hour=1):
    every = range(24 * per_hour)
    return [Row(n + 1, n / per_hour, 1 / per_hour, zone, 10.0 * (n // per_hour)) for n in every]


def stays(zone="Europe/Berlin"):
    return [Row(n, start, hours, zone, kwh) for n, (start, hours, kwh) in enumerate(STAYS, 1)]


def table(header, spell, rows=None, footer=""):
    return "\n".join([header, *map(spell, rows or slots()), footer])


def records(spell, rows=None, wrap=lambda rows: rows):
    return json.dumps(wrap([spell(row) for row in rows or slots()]))


LONDON, NEW_YORK, CHICAGO = "Europe/London", "America/New_York", "America/Chicago"
PACIFIC, BRISBANE, HELSINKI = "America/Los_Angeles", "Australia/Brisbane", "Europe/Helsinki"

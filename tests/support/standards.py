"""Writes made-up data in the standard formats: ENTSO-E's XML, NEM12, EPW and Parquet."""

import datetime as dt
import io

import pandas as pd

EUROS = {"currency_Unit.name": "EUR", "price_Measure_Unit.name": "MWH"}
MEGAWATTS = {"quantity_Measure_Unit.name": "MAW"}
SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"


def tags(fields):
    return "".join(f"<{tag}>{text}</{tag}>" for tag, text in fields.items())


def period(values, start="2025-02-02T23:00Z", minutes=60, tag="price.amount", **stated):
    """A value of None has no point. One that is a dict gives all of its point's fields."""
    end = dt.datetime.fromisoformat(start) + dt.timedelta(minutes=minutes * len(values))
    interval = tags({"start": start, "end": stated.get("end", f"{end:%Y-%m-%dT%H:%MZ}")})
    head = tags({"timeInterval": interval, "resolution": stated.get("resolution", f"PT{minutes}M")})
    points = (
        tags({"Point": tags({"position": at} | (it if isinstance(it, dict) else {tag: it}))})
        for at, it in enumerate(values, 1)
        if it is not None
    )
    return "\n".join(["<Period>", head, *points, "</Period>"])


def time_series(*periods, fields=EUROS, curve="A01"):
    return tags({"TimeSeries": tags({"mRID": 1, **fields, "curveType": curve}) + "".join(periods)})


def market_document(*series, root="Publication", kind="A44"):
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<{root}_MarketDocument xmlns="urn:iec62325.351">'
        f"<mRID>x</mRID><type>{kind}</type>\n{''.join(series)}\n</{root}_MarketDocument>\n"
    )


def channel(suffix="E1", unit="kWh", minutes=30, nmi="6100000007", meter="M7"):
    return f"200,{nmi},E1B1Q1,1,{suffix},N1,{meter},{unit},{minutes},"


def day(values, date="20250203", quality="A", updated="20250301080000"):
    return f"300,{date},{','.join(map(str, values))},{quality},,,{updated},"


def nem12(*records):
    return "\n".join(["100,NEM12,202503010900,SENDER,RECEIVER", *records, "900", ""])


def epw(starts, zone=1, per_hour=1, minute=lambda start: 60, fields=lambda start: {}):
    """`fields` gives a row's values by their position, counted from 1."""
    head = [
        f"LOCATION,Testville,-,XYZ,invented,999999,48.5,9.25,{zone},310.0",
        "DESIGN CONDITIONS,0",
        "TYPICAL/EXTREME PERIODS,0",
        "GROUND TEMPERATURES,0",
        "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0",
        "COMMENTS 1,Times are in EST and prices in EUR/MWh for all that it matters",
        "COMMENTS 2,",
        f"DATA PERIODS,1,{per_hour},Data,Sunday, 1/ 1,12/31",
    ]
    rows = []
    for start in starts:
        time = [start.year, start.month, start.day, start.hour + 1, minute(start), "?9?9E0"]
        given = {7: start.hour + 0.5, 8: -3.5, 14: 10 * start.hour, 15: 700, 22: 4.5}
        values = [(given | fields(start)).get(at, 0) for at in range(7, 36)]
        rows.append(",".join(map(str, time + values)))
    return "\n".join([*head, *rows, ""])


def parquet(table, **options):
    """From a DataFrame, or from Arrow's arrays by name."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    written = io.BytesIO()
    arrow = pa.Table.from_pandas(table) if isinstance(table, pd.DataFrame) else pa.table(table)
    pq.write_table(arrow, written, **options)
    return written.getvalue()

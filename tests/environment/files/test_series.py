import json

import numpy as np
import pytest

from gridgames.environment.errors import InputError
from support.files import hourly, on, warned
from support.series import CENTS, DAY, rows

MIDNIGHT_UTC = 1705273200


SAME_DAY = {
    "ranges of hours": rows(
        "Prices in EUR/MWh\nDate;Hours;NO1", lambda h: f"15-01-2024;{h:02} - {(h + 1) % 24:02};{h}0"
    ),
    "ranges with no spaces": rows("time,EUR/MWh", lambda h: f"{DAY} {h:02}:00-{h + 1:02}:00,{h}0"),
    "from and to": rows(
        "Datum;Anfang;Ende;ct/kWh", lambda h: f"15.01.2024;{h}:00;{(h + 1) % 24}:00;{h}"
    ),
    "ends just short": rows("from,to,ct/kWh", lambda h: f"{DAY} {h}:00,{DAY} {h}:59,{h}"),
    "hour ending": rows("Date,Hour Ending,EUR/MWh", lambda h: f"01/15/2024,{h + 1:02}:00,{h}0"),
    "unmarked ends": hourly(CENTS, start=f"{DAY} 01:00"),
    "hours from 1": rows("Fecha;Hora;Precio (€/MWh)", lambda h: f"15/01/2024;{h + 1};{h}0"),
    "hours from 0": rows("YEAR,MO,DY,HR,EUR/MWh", lambda h: f"2024,1,15,{h},{h}0"),
    "half hours": rows("Date,Period,EUR/MWh", lambda p: f"{DAY},{p + 1},{p // 2}0", 48),
    "no date": rows("hour,EUR/MWh", lambda h: f"{h},{h}0"),
    "a zone in the header": hourly(CENTS, "time (UTC),EUR/kWh", "2024-01-14 23:00"),
    "an offset in the header": hourly(
        CENTS, "Date (GMT+3),Auction\n,Price (EUR/kWh)", f"{DAY} 02:00"
    ),
    "a zone in a title": hourly(
        CENTS, "Time zone: Europe/London\ntime,EUR/kWh", "2024-01-14 23:00"
    ),
    "an index": rows(",time,EUR/MWh", lambda h: f"{h},{DAY} {h}:00,{h}0"),
    "a column of currencies": rows(
        "time,Price per MWh,Currency", lambda h: f"{DAY} {h}:00,{h}0,EUR"
    ),
    "a legend": hourly(CENTS, "time,P") + "\nP: day-ahead price (EUR/kWh)",
    "a cell with its unit": rows("time;Preis", lambda h: f"{DAY} {h}:00;{h},0 ct/kWh"),
    "prices beside volumes": rows("time,MWh,EUR/MWh", lambda h: f"{DAY} {h}:00,7,{h}0"),
    "a legend of zones": hourly(
        CENTS, "# time in UTC, local_time in Asia/Tokyo\ntime,EUR/kWh", "2024-01-14 23:00"
    ),
    "a zone under its name": hourly(
        CENTS, "lat,utc_offset_seconds,timezone\n60,3600,Europe/Oslo\n\ntime,EUR/kWh"
    ),
    "a currency for a unit": hourly(range(0, 240, 10), "time,Price (EUR)"),
    "a row of units": rows("time,price\n,€", lambda h: f"{DAY} {h}:00,{h}0"),
    "midnight under the same date": rows(
        "Datum;Uhrzeit;ct/kWh", lambda h: f"15.01.2024;{(h + 1) % 24}:00;{h}"
    ),
    "hours and minutes run together": rows(
        "date,time,ct/kWh", lambda p: f"{DAY},{p // 2:02}{p % 2 * 30:02},{p // 2}", 48
    ),
    "hours with a point": rows("date,hour,ct/kWh", lambda h: f"{DAY},{h}.0,{h}"),
    "labelled quarters": rows(
        "Fecha;Periodo;ct/kWh", lambda p: f"15/01/2024;H{p // 4 + 1}Q{p % 4 + 1};{p // 4}", 96
    ),
    "a date written once": rows("date,time,ct/kWh", lambda h: f"{DAY * (h == 0)},{h}:00,{h}"),
    "no times at all": rows("ct/kWh", str),
    "json as pandas writes it": json.dumps(
        {"ct/kWh": {(MIDNIGHT_UTC + 3600 * h) * 1000: h for h in range(24)}}
    ),
    "json with Unix times": json.dumps(
        {
            "data": [
                {
                    "start_timestamp": (MIDNIGHT_UTC + 3600 * h) * 1000,
                    "marketprice": 10 * h,
                    "unit": "Eur/MWh",
                }
                for h in range(24)
            ]
        }
    ),
    "json with a list per column": json.dumps(
        {
            "unix_seconds": [MIDNIGHT_UTC + 3600 * h for h in range(24)],
            "price": CENTS,
            "unit": "EUR / kWh",
        }
    ),
    "json with a value per time": json.dumps(
        {"unit": "ct/kWh", "values": {f"{DAY}T{h:02}:00": h for h in range(24)}}
    ),
}


@pytest.mark.parametrize("form", SAME_DAY)
def test_every_form_gives_the_same_day(files, form):
    assert files.series(SAME_DAY[form], on(DAY, "Europe/Oslo")) == pytest.approx(CENTS)
    assert files.inspect(SAME_DAY[form])["kind"] == "series"


@pytest.mark.parametrize(
    "text",
    [
        "from,to,kW\n06:00,14:00,2\n14:00,23:00,3\n23:00,06:00,1",
        "from,kW\n06:00,2\n14:00,3\n23:00,1",
        "time,kW\n00:00,1\n06:00,2\n14:00,3\n23:00,1",
        "start_hour,end_hour,kW\n0,6,1\n6,14,2\n14,23,3\n23,24,1",
    ],
)
def test_a_day_of_a_few_steps(files, text):
    assert list(files.series(text, on(DAY), "power")) == [1] * 6 + [2] * 8 + [3] * 9 + [1]


@pytest.mark.parametrize(("low", "mark", "gaps"), [(-20, -999, 1), (-400, -999, 0), (0, 1e36, 1)])
def test_placeholders_are_gaps(files, low, mark, gaps):
    assert files.inspect(hourly([low, mark, 5], "time,kW"))["missing"] == gaps


@pytest.mark.parametrize("minutes", [5, 20, 45, 60, 120])
@pytest.mark.parametrize("day", [DAY, None])
def test_resampling_conserves_energy(files, minutes, day):
    wh = np.random.default_rng(0).integers(0, 900, 96)
    power = files.series(hourly(wh, "time,Wh", minutes=15), on(day, minutes=minutes), "power")
    by_minute = np.repeat(wh / 1000 * 4, 15)
    assert power == pytest.approx(by_minute.reshape(-1, minutes).mean(axis=1))


def test_a_change_of_resolution_is_no_gap_and_weighs_by_time(files):
    text = hourly([0.1] * 24) + hourly([0.3] * 96, "", "2024-01-16", minutes=15)
    assert files.series(text, on()) == pytest.approx([0.2] * 24)
    assert files.series(text, on(DAY, minutes=15)) == pytest.approx([0.1] * 96)


def test_daily_values_last_their_day(files):
    text = "date,kWh\n2024-03-30,48\n2024-03-31,23\n2024-04-01,0"
    assert files.series(text, on("2024-03-31", "Europe/Oslo"), "power") == pytest.approx([1] * 23)
    assert files.series(text, on(), "power") == pytest.approx([71 / 72] * 24)


@pytest.mark.parametrize("day", [DAY, None])
@pytest.mark.parametrize(
    ("fill", "filled"), [("previous", [2, 2]), ("linear", [3, 4]), ("zero", [0, 0])]
)
def test_gaps_are_errors_unless_filled(files, day, fill, filled):
    text = (
        hourly(range(24), "time,kW").replace(":00,3\n", ":00,-\n").replace(f"{DAY} 04:00,4\n", "")
    )
    with pytest.raises(InputError, match=r"03:00-05:00.*key\.fill"):
        files.series(text, on(day), "power")
    inputs = on(day)
    assert list(files.series(text, inputs, "power", fill=fill)) == [0, 1, 2, *filled, *range(5, 24)]
    assert warned(inputs, "Filled 03:00-05:00")


def test_a_day_that_is_not_covered(files):
    with pytest.raises(InputError, match=f"from {DAY} 00:00 to 2024-01-16 00:00, which does not"):
        files.series(hourly(CENTS), on(DAY, starts_at_h=12))


def test_rows_that_disagree_are_not_chosen_from(files):
    areas = rows("time,area,kW", lambda n: f"{DAY} {n // 2}:00,{'AB'[n % 2]},{n % 2}", 48)
    with pytest.raises(InputError, match=r"other values.*key\.where.*'area' has 'A', 'B'"):
        files.series(areas, on(), "power")
    assert files.series(areas, on(), "power", where={"area": "B"}).mean() == 1
    reading = files.inspect(hourly(CENTS) + f"{DAY} 03:00,0.03\n{DAY} 04:00,0.5")
    assert reading["skipped"] == {"repeats_another_row": 1, "contradicts_another_row": 1}
    assert reading["missing"] == 1

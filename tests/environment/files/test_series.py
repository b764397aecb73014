import datetime as dt
import json

import numpy as np
import pytest

from gridgames.environment.errors import InputError
from gridgames.environment.sources import SeriesFile
from support.files import hourly, on, warned

DAY = "2024-01-15"
CENTS = [at / 100 for at in range(24)]
MIDNIGHT_UTC = 1705273200


def rows(header, spell, count=24):
    return "\n".join([header, *(spell(hour) for hour in range(count))])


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


SPRING, AUTUMN = [0, 1, *range(3, 24)], [0, 1, 2, *range(2, 24)]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("day", "header", "clocks"),
    [
        ("2024-03-31", "time", [f"{h}:00" for h in SPRING]),
        ("2024-10-27", "time", [f"{h}:00" for h in AUTUMN]),
        ("2024-03-31", "end", [f"{h + 1}:00" for h in SPRING]),
        ("2024-10-27", "end", [f"{h + 1}:00" for h in AUTUMN]),
        ("2024-03-31", "end", [f"{h}:00" for h in [*SPRING[1:], 24]]),
        ("2024-10-27", "end", [f"{h}:00" for h in [*AUTUMN[1:], 24]]),
        ("2024-03-31", "hours", [f"{h} - {h + 1}" for h in SPRING]),
        ("2024-10-27", "hours", [f"{h} - {h + 1}" for h in AUTUMN]),
        ("2024-03-31", "hour", range(1, 24)),
        ("2024-10-27", "hour", range(1, 26)),
        ("2024-10-27", "hour", [1, 2, "3A", "3B", *range(4, 25)]),
        ("2024-10-27", "time", [f"{h}:00" for h in [0, 1, "2A", "2B", *range(3, 24)]]),
    ],
)
def test_days_of_23_and_25_hours(files, day, header, clocks, order):
    lines = [f"{day},{clock},{at}" for at, clock in enumerate(clocks)][::order]
    values = files.series("\n".join([f"date,{header},kW", *lines]), on(day, "Europe/Oslo"), "power")
    assert list(values) == list(range(len(lines)))


def test_clock_changes_in_a_row_per_day(files):
    hours = [1, 2, "3A", "3B", *range(4, 25)]
    lines = [
        ["Day", *(f"Hour {hour} (kW)" for hour in hours), "Sum"],
        ["27/10/2024", *range(25), 300],
        ["31/03/2024", 0, 1, "", "", *range(2, 23), 253],
    ]
    text = "\n".join(",".join(map(str, line)) for line in lines)
    for day, count in [("2024-03-31", 23), ("2024-10-27", 25)]:
        assert list(files.series(text, on(day, "Europe/Oslo"), "power")) == list(range(count))
    assert files.inspect(text, column="Sum")["mean"] == 276.5


def test_periods_may_turn_from_hours_into_quarters(files):
    days = {"09-29": 24, "09-30": 24, "10-01": 96, "10-02": 96}
    lines = [
        f"2025-{day},{n + 1},{n * 24 // count}" for day, count in days.items() for n in range(count)
    ]
    values = files.series("\n".join(["date,period,kW", *lines]), on("2025-09-29", days=4), "power")
    assert list(values) == list(range(24)) * 4


def test_a_market_day_starts_at_one_in_finland(files):
    inputs = on(DAY, "Europe/Helsinki", starts_at_h=1)
    assert files.series(hourly(CENTS, start=f"{DAY} 01:00"), inputs) == pytest.approx(CENTS)
    assert warned(inputs, 'key.stamps = "end"')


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


def test_only_a_column_that_counts_is_passed_over(files):
    text = rows("No,time,meter_id,kW", lambda h: f"{h + 1},{DAY} {h}:00,77,5")
    assert files.inspect(text)["columns"] == ["kW"]
    assert files.inspect(hourly(["40,50"] * 24, "time,NO,SE"))["columns"] == ["NO", "SE"]


def test_a_column_of_currencies_is_not_about_the_load(files):
    text = hourly(["2,0.3,EUR"] * 24, "time,Consumption (kWh),Price,Currency")
    assert (files.series(text, on(), "power")[0], files.series(text, on())[0]) == (2, 0.3)


@pytest.mark.parametrize(("low", "mark", "gaps"), [(-20, -999, 1), (-400, -999, 0), (0, 1e36, 1)])
def test_placeholders_are_gaps(files, low, mark, gaps):
    assert files.inspect(hourly([low, mark, 5], "time,kW"))["missing"] == gaps


def test_meter_readings_are_named(files):
    assert warned(files.inspect(hourly(range(500, 524), "time,kWh")), "never falls")


def test_a_currency_counts_wherever_it_stands(files):
    for text in [
        hourly([0.5] * 24, "time,SpotPriceDKK"),
        hourly([0.5] * 24, "Currency: DKK\ntime,total"),
        hourly(["0.5,DKK"] * 24, "time,total,currency"),
    ]:
        assert files.series(text, on(currency="DKK"))[0] == 0.5
        with pytest.raises(InputError, match="DKK/kWh, but the scenario's currency is EUR"):
            files.series(text, on())
        inputs = on()
        assert files.series(text, inputs, unit="EUR/kWh", scale=0.134)[0] == 0.067
        assert warned(inputs, "though it says DKK")


def test_clock_changes_give_the_zone_away(files):
    text = "time,kW\n" + "\n".join(f"2024-10-27 {h}:00,{at}" for at, h in enumerate(AUTUMN))
    reading = files.inspect(text)
    assert (reading["slots"], reading["first_utc"]) == (25, "2024-10-26T22:00:00Z")
    assert warned(reading, "Europe/Berlin")
    with pytest.raises(InputError, match=r"clocks change.*time\.zone"):
        files.series(text, on("2024-10-27"), "power")
    assert files.series(text, on(zone="Europe/Helsinki"), "power")[1] == 0
    far_away = on(zone="America/Denver")
    assert files.series(text, far_away, "power", fill="zero")[1] == 1
    assert warned(far_away, "read as local times in America/Denver")


def test_times_with_no_zone_are_not_utc(files):
    reading = files.inspect(hourly(CENTS))
    assert (reading["first_utc"], reading["first_local"]) == (None, f"{DAY}T00:00:00")
    assert warned(reading, "name no zone")


def test_a_file_that_ignores_summer_time_is_named(files):
    text = hourly(range(1, 49), "time,kW", "2024-03-31")
    assert warned(files.inspect(text, zone="Europe/Oslo"), "an hour that Europe/Oslo skips")
    values = files.series(text, on("2024-03-31", "Europe/Oslo"), "power", zone="Etc/GMT-1")
    assert list(values) == list(range(1, 24))


def test_the_days_of_a_series_follow_each_other(files):
    text = hourly(CENTS * 2, start="2024-03-01", stamp="%m/%d/%Y %H:%M")
    assert files.inspect(text)["last_local"] == "2024-03-02T23:00:00"
    with pytest.raises(InputError, match="date_order"):
        files.inspect(hourly(CENTS, start="2024-03-01", stamp="%m/%d/%Y %H:%M"))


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


TENANTS = hourly(["1,2,3"] * 24, "time,flat 1 (kW),flat 2 (kW),shop (W)")


def test_a_column_by_name_part_or_position(files):
    for column, value in [("flat 1 (kW)", 1), ("SHOP", 0.003), (3, 2), ("3", 2)]:
        assert files.series(TENANTS, on(), "power", column=column)[0] == value
    for column, message in [
        (None, "3 columns"),
        ("flat", "several"),
        ("x", "no col"),
        (5, "no col"),
    ]:
        with pytest.raises(InputError, match=rf"{message}.*2 'flat 1 \(kW\)'"):
            files.series(TENANTS, on(), "power", column=column)


def test_a_column_per_tenant(files):
    def read(text, **keys):
        columns = on().columns("tenants", SeriesFile(file=files.write(text), **keys), "power")
        return {name: values[0] for name, values in columns.items()}

    assert read(TENANTS, scale=2) == {"flat 1 (kW)": 2, "flat 2 (kW)": 4, "shop (W)": 0.006}
    assert list(read(TENANTS, column="flat")) == ["flat 1 (kW)", "flat 2 (kW)"]
    assert read(hourly(["1,2"] * 24, "time,101,102")) == {"101": 1, "102": 2}


@pytest.mark.parametrize(
    ("unit", "measure", "value", "expected"),
    [
        ("MW", "power", 2, 2000),
        ("°F", "temperature", 50, 10),
        ("K", "temperature", 283.15, 10),
        ("km/h", "speed", 36, 10),
        ("MWh", "plain", 2, 2),
    ],
)
def test_units_are_converted(files, unit, measure, value, expected):
    values = files.series(hourly([value] * 24, f"time,x ({unit})"), on(), measure)
    assert values == pytest.approx([expected] * 24)


def test_per_unit_values_take_their_size_from_scale(files):
    text, inputs = hourly([0.5] * 24, "time,PV1"), on()
    assert files.series(text, inputs, "power", scale=40)[0] == 20
    assert not warned(inputs, "unit")
    files.series(text, inputs, "power")
    assert warned(inputs, "key.scale")


def test_prices_must_be_prices_in_the_scenarios_currency(files):
    pence = hourly([25] * 24, "time,p/kWh")
    assert files.series(pence, on(currency="GBP"))[0] == 0.25
    with pytest.raises(InputError, match=r"GBP.*currency is EUR"):
        files.series(pence, on())
    with pytest.raises(InputError, match="not a unit of price"):
        files.series(TENANTS, on(), column="shop")


def test_prices_with_no_unit(files):
    inputs = on()
    assert files.series(hourly([0.25] * 24, "time,price"), inputs)[0] == 0.25
    assert warned(inputs, "read as EUR/kWh")
    large = hourly([45] * 24, "time,price")
    with pytest.raises(InputError, match=r'key\.unit = "EUR/MWh"'):
        files.series(large, inputs)
    files.series(large, inputs, unit="EUR/kWh")
    assert warned(inputs, "implausible")


def test_a_typical_year_serves_any_year(files):
    hours = (dt.datetime(2001, 1, 1) + dt.timedelta(hours=hour) for hour in range(8760))
    lines = (f"{2005 + at.month * 7 % 12}{at:%m%d:%H%M},{at.month * 100 + at.day}" for at in hours)
    path = files.write("\n".join(["time(UTC),kW", *lines]))
    assert list(files.series(path, on("2031-01-01", "Europe/Oslo"), "power")) == [1231] + [101] * 23
    assert (
        list(files.series(path, on("2028-02-29", "UTC", days=2), "power"))
        == [228] * 24 + [301] * 24
    )


@pytest.mark.parametrize(
    ("header", "row", "kept", "warning"),
    [
        ("time,shop,cafe,Total", "1,2,3", ["shop", "cafe"], "Left out 'Total', the sum"),
        ("time,shop,cafe,all", "1,2,3", ["shop", "cafe", "all"], "'all' counts like any other"),
        ("time,shop,cafe", "1,closed", ["shop"], "Left out 3 'cafe'"),
    ],
)
def test_no_tenant_is_lost_or_counted_twice_in_silence(files, header, row, kept, warning):
    inputs, source = on(), SeriesFile(file=files.write(hourly([row] * 24, header)), unit="kW")
    assert list(inputs.columns("tenants", source, "power")) == kept
    assert warning in " ".join(inputs.warnings)


@pytest.mark.parametrize(("sign", "currency"), [("R$", "BRL"), ("A$", "AUD"), ("CA$", "CAD")])
def test_letters_before_a_dollar_sign_name_the_currency(files, sign, currency):
    text = hourly([100] * 24, f"time,price ({sign}/MWh)")
    assert files.series(text, on(currency=currency))[0] == pytest.approx(0.1)
    with pytest.raises(InputError, match=currency):
        files.series(text, on(currency="USD"))


def test_an_abbreviation_with_several_meanings_is_named_and_can_be_settled(files):
    text = hourly([0.1] * 24, "Time (CST),price (EUR/kWh)")
    assert warned(files.inspect(text), "America/Chicago, with its summer time")
    assert files.inspect(text, zone="Asia/Shanghai")["first_utc"] == "2024-01-14T16:00:00Z"

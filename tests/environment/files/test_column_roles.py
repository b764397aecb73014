"""IDs are no values, a unit has its own column, and a column that is not needed stops nothing."""

import numpy as np
import pytest

from gridgames.environment import InputError, read_series
from gridgames.environment.sources import SeriesFile
from support.files import hourly, on, warned


def log(header, *rows):
    times = (f"2025-04-{13 + at} 08:00,2025-04-{13 + at} 12:00" for at in range(len(rows)))
    return "\n".join([f"Start,End,{header}", *map(",".join, zip(times, rows, strict=True))])


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("MPAN", "1900012345678"),
        ("Meter", "4471"),
        ("Meter number", "4471"),
        ("PTID", "61757"),
        ("Anschluss", "50417711"),
        ("EAN", "8.71687E+17"),
        ("Load zone id", "4001"),
        ("Zählernummer", "12"),
        ("Quality flag", "0"),
        ("Duration", "60"),
    ],
)
def test_an_id_is_no_value(files, name, cell):
    text = hourly([f"{cell},{kw}" for kw in [2, 4] * 12], f"time,{name},Messung")
    assert files.series(text, on(), "power") == pytest.approx([2, 4] * 12)
    assert files.inspect(text)["columns"] == ["Messung"]


def test_a_running_number_is_no_value(files):
    text = hourly([f"{70_000 + at},{at % 2}" for at in range(48)], "time,Record,Messung")
    assert files.inspect(text)["columns"] == ["Messung"]


def test_ids_alone_are_refused_and_the_text_is_shown(files):
    text = hourly(["4471,about 3"] * 24, "time,Meter ID,Use")
    with pytest.raises(InputError, match=r"only numbers are IDs.*'Use' has 'about 3'"):
        files.inspect(text)
    assert files.inspect(text, column="Meter ID")["mean"] == 4471


@pytest.mark.parametrize(
    ("header", "row", "units"),
    [
        ("A,Unit,B,Unit", "2,kW,3,MW", ["kW", "MW"]),
        ("Unit,A,Unit,B", "kW,2,MW,3", ["kW", "MW"]),
        ("A,B,B unit,A unit", "2,3,MW,kW", ["kW", "MW"]),
        ("A,Unit,B", "2,kW,3", ["kW", None]),
        ("A,B,Unit", "2,3,kW", ["kW", "kW"]),
        ("Meter ID,Unit,A,B", "7,kW,2,3", ["kW", "kW"]),
        ("A,B temperature,Unit", "2,3,kW", ["kW", "degC"]),
        ("A,Measure,B cost,Currency", "2,kW,0.3,EUR", ["kW", "EUR/kWh"]),
        ("A,Read type,B", "2,Import (kW),3", ["kW", None]),
        ("A heat pump 5 kW (W),B (W) MW", "2,3", ["W", "MW"]),
    ],
)
def test_a_unit_goes_with_its_own_column(files, header, row, units):
    text = hourly([row] * 24, f"time,{header}")
    names = header.split(",")
    columns = [
        2 + next(n for n, it in enumerate(names) if it[0] == x and "unit" not in it) for x in "AB"
    ]
    assert [files.inspect(text, column=at)["unit"] for at in columns] == units


def test_a_titles_unit_is_not_the_temperatures(files):
    text = hourly(["2,60"] * 24, "Consumption in kWh\ntime,Use,Temperature")
    assert files.inspect(text, column="Temperature")["unit"] is None


def test_rows_in_several_units_are_converted(files):
    assert files.inspect(hourly(["2,kWh", "4000,Wh"] * 12, "time,Use,Unit"))["mean"] == 3
    assert files.inspect(log("Energy,Unit", "2,kWh", "4000,Wh"))["energy_kwh"] == 6
    with pytest.raises(InputError, match="'Unit' varies"):
        files.inspect(hourly(["2,kWh", "4,m3"] * 12, "time,Use,Unit"))


def test_a_unit_that_is_a_flat_stops_nothing(files):
    assert files.inspect(hourly(["2,1A", "4,2B"] * 12, "time,kW,Unit"))["mean"] == 3


def test_a_logs_energy_does_not_take_the_batterys_unit(follow):
    text = log("Energy,Battery,Battery unit", "9000,60,kWh", "11000,60,kWh")
    assert follow(text, "no unit")["energy_kwh"] == 20


def test_the_energy_in_full_beats_the_rounded(files):
    reading = files.inspect(log("PowerUsed,kWh", "410,0", "8700,9", "12200,12"))
    assert (reading["usable"], reading["energy_kwh"]) == (3, 21.31)
    gap = log("PowerUsed,kWh", "410,0", "8700,9", "12200,12", "5100,5", "n/a,7")
    assert files.inspect(gap)["energy_kwh"] == pytest.approx(26.41)
    assert "power_column" not in reading["read_as"]
    assert files.inspect(log("PowerUsed,kWh", "410,0", "8700,9"), column="kWh")["usable"] == 1


@pytest.mark.parametrize(
    ("name", "cell", "keys"),
    [
        ("Energy (0.1 kWh)", "90", {}),
        ("Energy (x1000 Wh)", "9", {}),
        ("Energy", "90000", {"unit": "0.1 Wh"}),
        ("Energy", "90", {"unit": "100 Wh"}),
        ("Transaction power/kwh", "9", {}),
        ("energyConsumedFromGridKwh", "9", {}),
        ("energy,energyInKwh", "9000,9", {}),
        ("Range charged,Volume", "55,9", {}),
    ],
)
def test_ways_to_name_an_energy(files, name, cell, keys):
    assert files.inspect(log(name, cell), **keys)["energy_kwh"] == 9


def test_a_number_in_a_unit_is_never_dropped(files):
    with pytest.raises(InputError, match="not a known unit"):
        files.inspect(log("Energy", "9"), unit="7 Wh")


@pytest.mark.parametrize(
    ("name", "measure", "value"),
    [
        ("需要(万kW)", "power", 300_000),
        ("Charger (100 kW)", "power", 30),
        ("T (0.1 °C)", "temperature", 3),
        ("GHI (Wh/m2)", "irradiance", 120),
        ("Radiation (J/cm2)", "irradiance", 300_000 / 900),
        ("Energy price/kWh", "plain", 30),
    ],
)
def test_units_with_a_factor(files, name, measure, value):
    path = files.write(hourly([30] * 96, f"time,{name}", minutes=15))
    assert files.series(path, on(), measure) == pytest.approx([value] * 24)
    assert on().series("key", SeriesFile(file=read_series(path).frame), measure)[
        0
    ] == pytest.approx(value)


def test_a_time_in_a_spreadsheets_days_is_suggested_as_such(follow):
    reading = follow("Start,Duration (hh:mm),kWh\n2025-04-13 08:00,0.75,9", "no unit")
    assert reading["read_as"]["duration_unit"] == "d"


def test_power_in_watts(files):
    stays = files.stays(log("kWh,MaxPower", "9,3700", "20,11000"), inputs := on())
    assert stays.power_kw == pytest.approx([3.7, 11])
    assert warned(inputs, "read as W")


@pytest.mark.parametrize(
    "powers",
    [
        ("3.7 kW", "11000 W"),
        ("0.00001", "0.00002"),
        ("16 %", "32 %"),
        ("9e9", "8e9"),
        ("1100", "1200"),
    ],
)
def test_an_optional_power_never_stops_the_reading(files, powers):
    text = log("kWh,Power", f"9,{powers[0]}", f"20,{powers[1]}")
    assert files.stays(text, on()).power_kw == pytest.approx([7.4, 7.4])
    with pytest.raises(InputError):
        files.stays(text, on(), power_column="Power")


def test_an_optional_duration_never_stops_the_reading(files):
    text = "Date,Start,End,Duration,kWh\n2025-04-13,08:00,09:30,1530,9"
    assert files.stays(text, inputs := on()).departure_h == pytest.approx([9.5])
    assert warned(inputs, "duration_unit")
    assert files.stays(text, on(), duration_unit="min").weight == pytest.approx([25.5 / 24])


@pytest.mark.parametrize("length", [2.5, 150, 9000, 9_000_000, 2.5 / 24])
def test_the_suggested_duration_unit_is_the_right_one(follow, length):
    unit = follow(f"Start,Duration,kWh\n2025-04-13 08:00,{length},9", "no unit")
    seconds = {"ms": 0.001, "s": 1, "min": 60, "h": 3600, "d": 86400}
    assert length * seconds[unit["read_as"]["duration_unit"]] == pytest.approx(9000)


@pytest.mark.parametrize("energies", [("9000", "11000"), ("0.009", "0.011")])
def test_the_suggested_energy_unit_is_the_right_one(follow, energies):
    assert follow(log("Energy", *energies), "no unit")["energy_kwh"] == pytest.approx(20)


def test_a_logs_readings_are_not_taken_for_wh(files):
    with pytest.raises(InputError, match="only rises, as a meter's readings do"):
        files.inspect(log("Meter", *map(str, 8000 + np.cumsum([9, 14, 6, 22, 11, 8]))))


@pytest.mark.parametrize(
    ("header", "labels", "where"),
    [
        ("Quality,Meter ID", lambda n, h: f"{'AE'[h % 2]},{n}", {"Meter ID": 1}),
        ("Area,Type", lambda n, h: f"{'NS'[n // 2]}1,{'XY'[n % 2]}", {"Area": "N1", "Type": "Y"}),
    ],
)
def test_the_suggested_filter_leaves_one_row_for_each_time(files, header, labels, where):
    parts = [hourly([f"{labels(n, h)},{n + 0.5}" for h in range(400)], "") for n in range(4)]
    text = f"time,{header},kW" + "".join(parts)
    with pytest.raises(InputError, match="same time") as refusal:
        files.inspect(text)
    named = [name for name in header.split(",") if f"'{name}' has" in refusal.value.remedy]
    assert named == list(where)
    assert files.inspect(text, where=where)["mean"] == 1.5


@pytest.mark.parametrize(("stamp", "cause"), [("%F", "dates alone"), ("%F %I:%M", "no AM or PM")])
def test_repeated_times_get_their_true_cause(files, stamp, cause):
    with pytest.raises(InputError, match=cause):
        files.inspect(hourly(np.arange(48) % 7 + 0.5, "time,kW", stamp=stamp))


def test_one_time_in_two_zones_is_a_series(files):
    rows = (f"2025-02-14 {h + 6:02}:00,2025-02-14 {h:02}:00,{h % 5}.5" for h in range(18))
    reading = files.inspect("\n".join(["Start UTC,Start local,Energy price ($/MWh)", *rows]))
    assert (reading["kind"], reading["first_utc"]) == ("series", "2025-02-14T06:00:00Z")


def test_a_log_with_no_end_is_not_called_a_series(files):
    text = "Start,kWh\n" + "".join(
        f"2025-04-13 0{n}:{n * n % 60:02},{n % 3 + 4}\n" for n in range(9)
    )
    with pytest.raises(InputError, match="when a stay ends") as refusal:
        files.inspect(text)
    assert "series" not in refusal.value.remedy


def test_a_log_with_no_energy_gets_that_cause(files):
    with pytest.raises(InputError, match="how much energy"):
        files.inspect(log("Site", "A", "B", "C", "D"))


def test_a_point_of_connection_makes_no_log(files):
    rows = (f"ABC0331,2025-04-13,{period},{period % 7}.5" for period in range(1, 49))
    text = "\n".join(["PointOfConnection,TradingDate,TradingPeriod,KilowattHours", *rows])
    assert files.inspect(text)["slots"] == 48


def test_a_site_typed_in_another_way_is_named(files):
    text = log("kWh,Site", "9,Depot 1", "7,depot-1", "5,Depot 11")
    assert warned(files.inspect(text, where={"Site": "Depot 1"}), "is 'depot-1' were left out")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("负荷", "gb18030"),
        ("電價", "cp950"),
        ("価格", "cp932"),
        ("単価", "euc_jp"),
        ("가격", "cp949"),
        ("Цена", "cp1251"),
        ("Цена", "koi8_r"),
        ("Preis€", "cp1252"),
        ("Sesión Nº 2 español", "cp1252"),
    ],
)
def test_a_known_name_decides_the_encoding(files, name, encoding):
    assert files.inspect(hourly([1, 2], f"time,{name}").encode(encoding))["columns"] == [name]


def test_a_chinese_log(files):
    text = "开始时间,结束时间,充电电量(kWh)\n2025-04-13 08:00,2025-04-13 12:00,9"
    assert files.inspect(text.encode("gb18030"))["energy_kwh"] == 9

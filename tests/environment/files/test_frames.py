"""`read_series` and `read_sessions`: what they return, and that it comes back as the file did."""

import datetime as dt
import subprocess
import sys
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.environment import InputError, read_series, read_sessions
from gridgames.environment.sources import DriversLog
from support.files import hourly, on, warned

LOG = """Session;Card;Plugged in;Unplugged;Energy (Wh);Max power (kW)
a1;007;15.01.2024 16:40;16.01.2024 06:40;31200;11
a2;NA;15.01.2024 08:00;15.01.2024 09:00;14800;11
a3;007;16.01.2024 08:00;16.01.2024 07:00;5000;11
a4;012;16.01.2024 08:00;16.01.2024 12:00;6000;
"""
OSLO = "Europe/Oslo"


def at(text, zone=None):
    return pd.Timestamp(text, tz=zone)


def as_in_a_run(files, file, horizon, measure, **keys):
    inputs = on(**horizon)
    return files.series(file, inputs, measure, **keys), inputs.warnings


def assert_same_series(files, file, horizon, measure, **keys):
    expected, before = as_in_a_run(files, file, horizon, measure, **keys)
    frame, _ = read_series(files.write(file), **keys)
    values, after = as_in_a_run(files, frame, horizon, measure)
    assert values == pytest.approx(expected, rel=1e-12, abs=1e-12)
    for topic in ("unit", "zone", "mark the"):
        assert sum(topic in it for it in after) <= sum(topic in it for it in before)


def assert_same_stays(file, horizon, **keys):
    expected = on(**horizon).stays("fleet", DriversLog(file=file, **keys))
    stays = on(**horizon).stays("fleet", DriversLog(file=read_sessions(file, **keys).frame))
    np.testing.assert_equal(astuple(stays), astuple(expected))


def test_a_log(files):
    path = files.write(LOG)
    frame, reading = read_sessions(str(path), zone=OSLO)
    assert reading == files.inspect(path, zone=OSLO)
    assert list(frame) == ["start", "end", "energy_kwh", "power_kw", "name", "driver", "line"]
    first = [at("2024-01-15 16:40", OSLO), at("2024-01-16 06:40", OSLO), 31.2, 11, "a1", "007", 2]
    assert list(frame.iloc[0]) == first
    assert str(frame["start"].dt.tz) == OSLO
    assert list(frame["driver"].isna()) == [False, True, False]
    assert list(frame["power_kw"]) == pytest.approx([11, 14.8, np.nan], nan_ok=True)
    plain = read_sessions(path, power_kw=3.7).frame
    assert (plain["start"].dt.tz, plain["power_kw"].iloc[-1]) == (None, 3.7)


def test_a_series_has_its_gaps_and_every_column(files):
    text = "time,a (kW),b (kW),Total (kW)\n" + "".join(
        f"2024-01-15 {hour:02}:00,1,{hour},{hour + 1}\n" for hour in (0, 1, 2, 5)
    )
    frame, reading = read_series(files.write(text))
    assert reading == files.inspect(text)
    assert list(frame) == ["a (kW)", "b (kW)", "Total (kW)"]
    assert list(frame.index) == list(pd.date_range("2024-01-15", periods=6, freq="h"))
    assert list(frame["b (kW)"]) == pytest.approx([0, 1, 2, np.nan, np.nan, 5], nan_ok=True)


def test_a_caller_cannot_change_the_next_reading(files):
    path = files.write(LOG)
    frame, reading = read_sessions(path)
    frame.loc[0, "energy_kwh"], frame.loc[0, "line"] = 0, 0
    reading["warnings"].clear()
    frame, reading = read_sessions(path)
    assert (frame.loc[0, "energy_kwh"], frame.loc[0, "line"]) == (31.2, 2)
    assert reading["warnings"]


@pytest.mark.parametrize(
    ("header", "keys", "name", "expected"),
    [
        ("EUR", {"unit": "EUR/MWh", "fill": "linear"}, "EUR (EUR/MWh)", [40, 60, 80]),
        ("p (EUR/kWh)", {"unit": "ct/kWh", "fill": "previous"}, "p (ct/kWh)", [40, 40, 80]),
        ("EUR/MWh", {"scale": 1.25, "offset": 0.1, "fill": "zero"}, "EUR/MWh", [150, 100, 200]),
        ("load (kWh)", {"offset": 4, "fill": "zero"}, "load (kWh per slot)", [41, 1, 81]),
        ("pv (%)", {"scale": 10, "fill": "zero"}, "pv (kW)", [4, 0, 8]),
        ("air (degF)", {"offset": 5, "fill": "linear"}, "air (degF)", [49, 69, 89]),
    ],
)
def test_keys_change_the_values_and_the_name_states_their_unit(files, header, keys, name, expected):
    frame, _ = read_series(files.write(hourly([40, "", 80], f"time,{header}", minutes=15)), **keys)
    assert frame.to_dict("list") == {name: pytest.approx(expected)}


@pytest.mark.parametrize(
    ("read", "keys", "words"),
    [
        (read_series, {"colum": 1}, "colum: unknown key. Did you mean 'column'"),
        (read_series, {"fill": "next"}, "fill: 'next' is not allowed"),
        (read_series, {"power_kw": 3}, "power_kw: unknown key"),
        (read_series, {"sheet": "2024"}, "`sheet = ...` cannot be applied"),
        (read_series, {"move_weeks": 1}, "repeats daily"),
        (read_sessions, {"scale": 2}, "scale: unknown key"),
        (read_sessions, {"duration_unit": "h"}, "`duration_unit = ...` cannot be applied"),
    ],
)
def test_no_key_is_ignored(files, read, keys, words):
    with pytest.raises(InputError) as raised:
        read(files.write(LOG if read is read_sessions else hourly([1] * 24, stamp="%H:%M")), **keys)
    assert words in str(raised.value)


def test_keys_that_apply_are_taken(files):
    keys = {"separator": ";", "encoding": "utf-8", "header_row": 1, "power_unit": "kW"}
    assert len(read_sessions(files.write(LOG), end_column="Unplugged", **keys).frame) == 3
    book = files.workbook({"Only": [["time", "kW"], [dt.datetime(2024, 1, 15), 1]]})
    assert read_series(book, sheet="Only").frame["kW"].tolist() == [1]


def test_an_offset_in_the_files_unit_gets_a_warning(files):
    reading = read_series(files.write(hourly([80] * 24, "time,EUR/MWh")), offset=150).reading
    assert warned(reading, "if per MWh, give 0.15")


def test_slots_of_two_lengths_have_an_end(files):
    starts = [*pd.date_range("2025-09-30", periods=24, freq="h")]
    starts += [*pd.date_range("2025-10-01", periods=96, freq="15min")]
    text = "time,load (kWh)\n" + "".join(f"{time},{1 + at % 3}\n" for at, time in enumerate(starts))
    frame, _ = read_series(files.write(text))
    minutes = (frame["end"] - frame.index).dt.total_seconds() / 60
    assert list(minutes) == [60] * 24 + [15] * 96
    # Too few hours are left to tell from their starts that they are hours.
    noon = on("2025-09-30", starts_at_h=21)
    assert files.series(frame.iloc[21:], noon, "power")[:4] == pytest.approx([1, 2, 3, 7])


@pytest.mark.parametrize(
    "text",
    [
        "from,price (ct/kWh)\n06:00,30\n22:00,18\n",
        "from,to,price (ct/kWh)\n00:00,07:00,18\n07:00,24:00,30\n",
        "from,price (ct/kWh)\n00:00,30\n12:00,18\n",
        hourly(range(1, 25), "time,price (ct/kWh)", stamp="%H:%M"),
    ],
)
def test_a_day_still_repeats(files, text):
    assert_same_series(files, text, {"day": "2030-06-01", "days": 2}, "price")


def test_a_typical_year_still_serves_any_year(files):
    days = [
        day
        for month in range(1, 13)
        for day in pd.date_range(f"{2005 + month % 3 * 2}-{month}", periods=31)
        if day.month == month
    ]
    text = "date,air (degC)\n" + "".join(f"{day.date()},{day.day}\n" for day in days)
    frame, _ = read_series(files.write(text))
    assert (len(frame), frame.index.name) == (365, "yearly_start")
    march = frame[frame.index.month == 3]
    assert files.series(march, on("2030-03-17"), "temperature") == pytest.approx(17)


def test_energy_per_slot_is_not_taken_for_readings(files):
    frame, _ = read_series(files.write(hourly(range(1, 49), "time,kWh")), cumulative=False)
    frame.attrs.clear()
    assert files.series(frame, on("2024-01-15"), "power") == pytest.approx(range(1, 25))
    with pytest.raises(InputError, match="in each slot already"):
        files.series(frame, on(), "power", cumulative=True)


def test_times_with_only_offsets_keep_their_clock(files):
    times = pd.date_range("2024-03-30", periods=71, freq="h", tz=OSLO)
    text = "time,kW\n" + "".join(f"{time.isoformat()},{time.hour}\n" for time in times)
    assert list(read_series(files.write(text)).frame.index.hour) == list(times.hour)
    assert_same_series(files, text, {}, "power")
    rows = [f"2024-01-15T{h}:00+0{h % 3}:00,2024-01-15T23:00+0{h % 3}:00,5" for h in (10, 11, 12)]
    frame, reading = read_sessions(files.write("\n".join(["start,end,kWh", *rows])))
    assert list(frame["start"].dt.hour) == [9, 9, 12]
    assert warned(reading, "has them in UTC")


@given(
    first=st.sampled_from(["2024-01-14", "2024-03-30", "2024-10-26"]),
    minutes=st.sampled_from([15, 60]),
    unit=st.sampled_from(["EUR/MWh", "ct/kWh", "Wh", "MW", "degF"]),
    zone=st.sampled_from([None, OSLO, "UTC"]),
    gaps=st.sets(st.integers(30, 60), max_size=5),
    keys=st.fixed_dictionaries(
        {"fill": st.sampled_from(["previous", "linear", "zero"])},
        optional={
            "scale": st.just(1.25),
            "offset": st.just(0.1),
            "move_weeks": st.sampled_from([-30, -1, 11, 41]),
        },
    ),
    seed=st.integers(0, 99),
)
def test_a_series_comes_back_as_its_file(files, first, minutes, unit, zone, gaps, keys, seed):
    times = pd.date_range(first, periods=3 * 1440 // minutes, freq=f"{minutes}min", tz=zone)
    values = np.random.default_rng(seed).uniform(5, 95, len(times)).round(3)
    rows = (
        f"{time:%d.%m.%Y %H:%M};{value:.4f}".replace(
            f"{value:.4f}", f"{value:.4f}".replace(".", ",")
        )
        for at, (time, value) in enumerate(zip(times, values, strict=True))
        if at not in gaps
    )
    day = dt.date.fromisoformat(first) + dt.timedelta(1 + 7 * keys.get("move_weeks", 0))
    measure = "price" if "/" in unit else "temperature" if unit == "degF" else "power"
    horizon = {"day": str(day), "zone": zone, "minutes": minutes}
    text = "\n".join(["Zeit;Wert", *rows])
    assert_same_series(files, text, horizon, measure, unit=unit, zone=zone, **keys)


STAY = st.tuples(
    st.integers(0, 4000),
    st.integers(-10, 3000),
    st.integers(4000, 60_000),
    st.sampled_from(["", "3.7", "11"]),
    st.sampled_from(["", "007", 'a ""b"", c', "1.234"]),
)


@given(
    stays=st.lists(STAY, max_size=6),
    zone=st.sampled_from([None, OSLO]),
    day=st.sampled_from([None, "2024-10-27"]),
    keys=st.fixed_dictionaries({}, optional={"power_kw": st.just(22)}),
)
def test_a_log_comes_back_as_its_file(files, stays, zone, day, keys):
    def clock(minutes):
        return dt.datetime(2024, 10, 26) + dt.timedelta(minutes=minutes)

    rows = [
        f'{clock(start)},{clock(start + length)},{wh},{kw},"{driver}"'
        for start, length, wh, kw, driver in [(1500, 600, 9000, "7", "x"), *stays]
    ]
    path = files.write("\n".join(["Plug in,Plug out,Energy (Wh),Power (kW),User", *rows]))
    assert_same_stays(path, {"day": day, "zone": zone}, zone=zone, **keys)


def test_stays_with_no_dates_come_back(files):
    text = "arrival,duration (h),kWh\n08:00,30,12\n22:00,8,20\n"
    assert_same_stays(files.write(text), {})


def test_an_edited_log_keeps_its_names_and_takes_the_scenarios_power(files):
    frame, _ = read_sessions(files.write(LOG), name_column=0)
    edited = frame[frame["energy_kwh"] != 14.8].assign(energy_kwh=[20, 2]).iloc[::-1]
    stays = files.stays(edited, on(), power_kw=3)
    assert (stays.names, list(stays.power_kw)) == (["line 5", "line 2"], [3, 11])


def test_published_logs_come_back(shared):
    for path in sorted((shared / "data/charging").glob("*_20*")):
        assert_same_stays(path, {})


@pytest.mark.parametrize(
    ("name", "day", "measure", "keys"),
    [
        ("prices/nordpool_2020.csv", "2020-03-29", "price", {"column": "Oslo", "offset": 0.1}),
        ("prices/entsoe_new_FI_2025_15min.csv", None, "price", {"scale": 1.255}),
        ("prices/entsoe_old_DE-LU_2024_unfinished.csv", "2025-03-30", "price", {"move_weeks": 53}),
        ("profiles/smard_load_2025.csv", "2025-10-26", "power", {"column": "Residuallast"}),
        ("profiles/pvgis_tmy_45N_8E.csv", "2028-02-29", "temperature", {"column": "T2m"}),
    ],
)
def test_published_series_come_back(files, shared, name, day, measure, keys):
    assert_same_series(files, shared / "data" / name, {"day": day, "zone": OSLO}, measure, **keys)


def test_importing_the_package_imports_no_reader():
    code = "import sys, gridgames.environment; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "gridgames.environment.files"} & set(loaded)


def test_an_edited_energy_beats_its_backup(files):
    frame, _ = read_sessions(files.write(LOG))
    edited = frame.assign(
        energy_raw_kwh=frame["energy_kwh"], energy_kwh=frame["energy_kwh"].round()
    )
    assert read_sessions(edited).frame["energy_kwh"].tolist() == [31, 15, 6]


def test_irradiation_in_several_columns_is_converted_once(files):
    path = files.write(hourly(["30,30"] * 4, "time,A (Wh/m2),B (Wh/m2)", minutes=15))
    frame, _ = read_series(path, unit="Wh/m2")
    assert (read_series(frame).frame == 120).all(axis=None)

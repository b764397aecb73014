import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gridgames.environment import InputError, read_series
from gridgames.environment.sources import SeriesFile
from support.files import hourly, on, warned

USE = np.array([2, 1, 1, 1, 1, 2, 5, 9, 7, 4, 4, 4, 5, 4, 3, 3, 4, 8, 12, 11, 9, 6, 4, 3])
READINGS = 31_000 + np.cumsum([0, *USE])
DAY = "2024-01-15"


def power(files, text, **keys):
    return files.series(text, on(DAY), "power", **keys)


@pytest.mark.parametrize("name", ["Zählerstand (kWh)", "Import (kWh)", "Reading", "total"])
def test_readings_become_the_energy_between_them(files, name):
    assert power(files, hourly(READINGS, f"time,{name}")) == pytest.approx(USE)


def test_newest_first_and_in_wh(files):
    header, *rows = hourly(READINGS * 1000, "time,Counter (Wh)").splitlines()
    assert power(files, "\n".join([header, *rows[::-1]])) == pytest.approx(USE)


def test_a_reading_for_a_slot_is_taken_at_its_end(files):
    rows = [f"{DAY} {h:02}:00,{DAY} {h + 1:02}:00,{READINGS[h + 1]}" for h in range(24)]
    text = "\n".join(["from,to,Register (kWh)", *rows])
    assert power(files, text, fill="zero") == pytest.approx([0, *USE[1:]])
    ends = hourly(READINGS, "time,Register (kWh)")
    assert power(files, ends, stamps="end") == pytest.approx(USE)


def test_a_frame_of_differences_is_not_differenced_again(files):
    rising = 900 + np.cumsum(np.arange(300, 349))
    frame, _ = read_series(files.write(hourly(rising, "time,Meter reading (kWh)")))
    source = SeriesFile(file=frame)
    assert on(DAY).series("load", source, "power") == pytest.approx(np.arange(301, 325))


def test_the_key_overrides_the_guess(files):
    text = hourly(READINGS, "time,kWh")
    assert power(files, text, cumulative=False) == pytest.approx(READINGS[:24])
    assert not warned(files.inspect(text, cumulative=False), "never falls")
    few = hourly([0, 3, 4], "time,kWh")
    assert files.inspect(few)["mean"] == pytest.approx(7 / 3)
    assert files.inspect(few, cumulative=True)["mean"] == 2


@pytest.mark.parametrize(
    ("values", "header", "cause"),
    [(USE, "time,kWh", "falls too often"), (READINGS, "time,kW", "are an energy")],
)
def test_the_key_is_refused_where_it_cannot_hold(files, values, header, cause):
    with pytest.raises(InputError, match=cause):
        files.inspect(hourly(values, header), cumulative=True)


@pytest.mark.parametrize(
    "after",
    [READINGS - READINGS[10], READINGS - READINGS[11], READINGS - 25_000],
    ids=["reset early in the hour", "reset late", "another meter"],
)
def test_a_reset(files, after):
    text = hourly([*READINGS[:11], *after[11:]], "time,kWh")
    assert power(files, text) == pytest.approx(USE)
    assert warned(files.inspect(text), "reset 1 time (line 13)")


def test_a_reset_in_a_busy_hour_counts_from_zero(files):
    readings = [*READINGS[:19], *(READINGS[19:] - READINGS[18])]
    assert power(files, hourly(readings, "time,kWh")) == pytest.approx(USE)


def test_one_day_of_rising_values_is_a_meters_only_in_small_units(files):
    assert files.inspect(hourly(READINGS[:20], "time,kWh"))["max"] == 12
    assert files.inspect(hourly(READINGS[:20], "time,MWh"))["min"] == READINGS[0]


def test_a_counter_that_runs_over_its_digits(files):
    readings = (READINGS - READINGS[18] + 99_995) % 100_000
    assert power(files, hourly(readings, "time,kWh")) == pytest.approx(USE)


def test_a_counter_that_starts_again_each_day(files):
    sun = np.maximum(0, 6 - abs(np.arange(24) - 12))
    today = np.tile(np.cumsum([0, *sun[:-1]]), 3)
    named = hourly(today, "time,Yield today (kWh)")
    assert power(files, named) == pytest.approx(sun)
    assert warned(files.inspect(hourly(today, "time,Yield (kWh)")), "`cumulative = true`")


@pytest.mark.parametrize("false", [0, "", 17, 4_000_000, 31_000])
def test_a_reading_that_drops_out_keeps_the_energy(files, false):
    readings = [*READINGS[:8], false, *READINGS[9:]]
    assert power(files, hourly(readings, "time,Meter reading (kWh)")) == pytest.approx(
        [*USE[:7], 8, 8, *USE[9:]]
    )


def test_zeros_before_and_after_are_no_readings(files):
    reading = files.inspect(hourly([0, 0, *READINGS, 0], "time,Meter reading (kWh)"))
    assert (reading["max"], reading["missing"]) == (12, 3)


def test_readings_at_any_time(files):
    minutes = np.cumsum(np.random.default_rng(1).integers(3, 50, 60)) - 50
    stamps = np.datetime64(DAY, "m") + minutes
    rows = (f"{at},{700 + minute / 20}" for at, minute in zip(stamps, minutes, strict=True))
    text = "\n".join(["time,Energy (kWh)", *rows])
    assert files.inspect(text)["kind"] == "series"
    assert power(files, text) == pytest.approx([3] * 24)


def test_every_tenants_meter(files):
    rows = [f"{a},{2 * a},5200" for a in READINGS]
    source = {"file": files.write(hourly(rows, "time,A (kWh),B (kWh),Empty flat (kWh)"))}

    columns = on(DAY).columns("tenants", SeriesFile(**source), "power")
    assert np.array(list(columns.values())) == pytest.approx(np.outer([1, 2, 0], USE))


@pytest.mark.parametrize(
    ("values", "header"),
    [
        (np.tile(USE, 3), "time,Meter reading (kWh)"),
        (np.arange(50, 98), "time,price (EUR/MWh)"),
        (np.arange(5000, 5048), "time,load (kW)"),
        (np.tile(np.arange(10, 34), 3), "time,kWh"),
        ([40] * 48, "time,Meter reading (kWh)"),
    ],
)
def test_other_series_are_not_taken_for_readings(files, values, header):
    assert files.inspect(hourly(values, header))["mean"] == pytest.approx(np.mean(values))


@settings(
    max_examples=25,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.lists(st.integers(0, 900), min_size=96, max_size=96), st.integers(0, 10**8))
def test_differences_undo_a_sum(files, energies_wh, first):
    text = hourly(first + np.cumsum([0, *energies_wh]), "time,Wh", minutes=15)
    read = files.series(text, on(DAY, minutes=15), "power", cumulative=True, outliers="keep")
    assert read == pytest.approx(np.array(energies_wh) * 4 / 1000)

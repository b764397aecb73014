"""Real files against what an independent reader found in them."""

import json

import pytest

from gridgames.environment.errors import InputError
from support.files import on, warned

LOGS = [
    "trondheim_2018-2020.csv",
    "acn_caltech_2020-2021.json",
    "boulder_2018.csv",
    "dundee_2018_summer.csv",
    "perth_kinross_2017.csv",
    "desl_epfl_2022-2023.xlsx",
]
SERIES = [
    "prices/entsoe_old_DE-LU_2024_unfinished.csv",
    "prices/entsoe_new_FI_2025_15min.csv",
    "prices/smard_2024_H1.csv",
    "prices/smard_2024_H2.csv",
    "prices/nordpool_2020.csv",
    "prices/octopus_agile_2020_no_header.csv",
    "profiles/smard_load_2025.csv",
    "profiles/smard_generation_2024_15min.csv",
    "profiles/opsd_DE_temperature_2019.csv",
    "profiles/simbench_LoadProfile_2016-03.csv",
    "profiles/simbench_RESProfile_2016-10.csv",
    "profiles/pvgis_tmy_45N_8E.csv",
]


@pytest.fixture(scope="module")
def facts(shared):
    return json.loads((shared / "data/facts.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", LOGS)
def test_logs(files, shared, facts, name):
    fact = facts[f"charging/{name}"]
    reading = files.inspect(shared / "data/charging" / name)
    assert (reading["kind"], reading["rows"]) == ("sessions", fact["rows"])
    assert (reading["usable"], reading["skipped"]) == (fact["usable_rows"], fact["unusable_why"])
    assert reading["energy_kwh"] == pytest.approx(fact["total_kwh_usable"], abs=1e-3)
    assert warned(reading, "swapped") == name.startswith("perth")


@pytest.mark.parametrize("name", SERIES)
def test_series(files, shared, facts, name):
    fact = facts[name]
    zone = {"zone": fact["local_time_zone"]} if fact["local_time_zone"] else {}
    unit = {"unit": "p/kWh"} if "octopus" in name else {}
    columns = list(fact["columns"].items())
    for column, expected in dict([columns[0], columns[-1]]).items():
        reading = files.inspect(shared / "data" / name, column=column, **zone, **unit)
        for key in ("kind", "rows", "slots", "first_utc", "last_utc"):
            assert reading[key] == fact[key]
        for key in ("missing", "mean", "min", "max"):
            assert reading[key] == pytest.approx(expected[key], abs=1e-6)
        assert reading["minutes"] == fact["resolution_minutes"]
        assert reading["unit"] in fact["unit"]


def test_perth_is_mended_for_a_run(files, shared, facts):
    fact = facts["charging/perth_kinross_2017.csv"]["after_swapping_back_where_day_le_12"]
    inputs = on()
    stays = files.stays(shared / "data/charging/perth_kinross_2017.csv", inputs)
    assert inputs.readings["fleet"]["skipped"] == fact["unusable_why"]
    days_from_13_may_to_31_august = 111
    energy = stays.energy_kwh @ stays.weight * days_from_13_may_to_31_august
    assert energy == pytest.approx(fact["total_kwh_usable"])
    assert warned(inputs, "Day and month appear swapped")


def test_a_january_night_in_trondheim(files, shared):
    inputs = on("2020-01-15", "Europe/Oslo", starts_at_h=12)
    stays = files.stays(shared / "data/charging/trondheim_2018-2020.csv", inputs)
    assert len(stays) == 60
    assert stays.energy_kwh.sum() == pytest.approx(566.8067, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "column", "day", "lines"),
    [
        ("smard_2024_H1.csv", 3, "2024-03-31", "31.03.2024"),
        ("smard_2024_H2.csv", 3, "2024-10-27", "27.10.2024"),
    ],
)
def test_prices_on_days_when_clocks_change(files, shared, name, column, day, lines):
    path = shared / "data/prices" / name
    rows = [row.split(";") for row in path.read_text(encoding="utf-8").splitlines()]
    written = [float(row[2].replace(",", ".")) / 1000 for row in rows if row[0].startswith(lines)]
    assert len(written) in (23, 25)
    assert files.series(path, on(day, "Europe/Berlin"), column=column) == pytest.approx(written)


def test_a_day_after_the_last_value_is_not_covered(files, shared):
    path = shared / "data/prices/entsoe_old_DE-LU_2024_unfinished.csv"
    with pytest.raises(InputError, match="from 2024-01-01 00:00 to 2024-10-04 00:00"):
        files.series(path, on("2024-10-27", "Europe/Berlin"))

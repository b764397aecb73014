import datetime as dt

import numpy as np
import pytest

from gridgames.environment.errors import InputError
from support.files import on, warned

A, B = "2024-01-15 18:00", "2024-01-16 07:00"
DECOY = "2024-01-15 21:00"


def log(*rows, header="start,end,kWh"):
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Ladebeginn,Ladeende,Kosten (€),Geladene Energie (kWh)", f"{A},{B},4,20"),
        ("Starttijd,Eindtijd,Verbruik", f"{A},{B},20"),
        ("Date de début,Date de fin,Énergie (Wh)", f"{A},{B},20000"),
        (
            "Fecha de inicio,Hora de inicio,Fecha de fin,Hora de fin,Energía",
            f"{A},{B}".replace(" ", ",") + ",20",
        ),
        ("Tilkoblet,Frakoblet,Forbruk (kWh)", f"{A},{B},20"),
        ("Starttid,Sluttid,Energi (MWh)", f"{A},{B},0.02"),
        ("Aloitusaika,Lopetusaika,Energia", f"{A},{B},20"),
        ("Date,Start hour,End hour,kWh", "2024-01-15,18,7,20"),
        ("Date,From,To,Charging time,kWh", "2024-01-15,18:00,07:00,3:00:00,20"),
        ("Start,Duration (ms),kWh", f"{A},46800000,20"),
        ("Start,End,Energy,Unit", f"{A},{B},20000,Wh"),
        ("Arrival,Departure,Energy demand (kWh)", f"{A},{B},20"),
        ("Start (UTC),End (CET),kWh", f"2024-01-15 17:00,{B},20"),
        ("Start,End,Offset,kWh", "2024-01-15 20:00,2024-01-16 09:00,+03:00,20"),
        ("Start UTC,End UTC,Time zone,kWh", "2024-01-15 17:00,2024-01-16 06:00,Europe/Oslo,20"),
        ("kWh,End,Start", f"20,{B},{A}"),
        ("Date,From,To,kWh", "2024-01-15,18:00,07:00,20"),
        ("Dato,Starttid,Sluttid,kWh", "15.01.2024,18.00,07.00,20"),
        ("Start date,End date,Start time,End time,kWh", "2024-01-15,2024-01-16,18:00,07:00,20"),
        ("Period,kWh", f"{A} - {B},20"),
        ("Created,Start,End of charging,Unplugged,kWh", f"{DECOY},{A},{DECOY},{B},20"),
        ("Start,End,Battery capacity (kWh),kWh requested,kWh", f"{A},{B},60,30,20"),
        ("Start,End,Price per kWh,Energy,SOC start", f"{A},{B},0.3,20,40"),
        (
            "Start,Charging Time (hh:mm:ss),Total Duration (hh:mm:ss),kWh",
            f"{A},3:00:00,13:00:00,20",
        ),
        ("startTimestamp,stopTimestamp,meterStart (Wh),meterStop (Wh)", f"{A},{B},45000,65000"),
        (
            "Start,Start Time Zone,End,End Time Zone,kWh",
            "2024-01-15 09:00,PST,2024-01-15 22:00,PST,20",
        ),
        (
            "UTCTransactionStart,UTCTransactionStop,ChargeTime,TotalEnergy",
            "2024-01-15 17:00,2024-01-16 06:00,3,20",
        ),
    ],
)
def test_columns_are_found_by_their_meaning(files, header, row):
    stays = files.stays(log(row, header=header), on("2024-01-15", "Europe/Oslo", starts_at_h=12))
    assert [*stays.arrival_h, *stays.departure_h, *stays.energy_kwh] == pytest.approx([6, 19, 20])


def test_each_bad_row_is_counted_once_under_its_first_fault(files):
    rows = {
        "start_missing_or_invalid": "NA,NA,-1",
        "end_missing_or_invalid": f"{A},,",
        "energy_missing": f"{B},{A},",
        "energy_negative": f"{B},{A},-1",
        "end_before_start": f"{B},{A},0",
        "end_equals_start": f"{A},{A},0",
        "energy_zero": f"{A},{B},0",
    }
    inputs = on()
    assert len(files.stays(log(*rows.values(), f"{A},{B},20"), inputs)) == 1
    lines = inputs.readings["fleet"]["example_lines"]
    assert lines == {reason: [line] for line, reason in enumerate(rows, 2)}
    assert warned(inputs, "fleet: Skipped 7 rows: 1 start missing or invalid (line 2)")


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("start,end,kWh AC,kWh DC", f"{A},{B},20,19", "3 'kWh AC', 4 'kWh DC'.*energy_column"),
        ("start,end,cost", f"{A},{B},20", "how much energy.*energy_column"),
        ("start,kWh", f"{A},20", "when a stay ends.*end_column"),
        ("start,end,energy", f"{A},{B},20000", 'median of 20000.*fleet.unit = "Wh"'),
        ("start,end,kWh", "2024-01-15,2024-01-16,20", "no clock times"),
        ("start,end,kWh", f"{B},{A},20", "no row is usable.*end before start"),
        ("start,end,kWh", "01/02/2024 18:00,01/02/2024 19:00,5", "01/02 in line 2.*date_order"),
        ("start,end,kWh", "13/02/2024 18:00,02/14/2024 19:00,5", "day-first in line 2 but month"),
        ("start,end,kWh", f"{A}Z,{B}Z,5\n{A},{B},5", "1 of 2 times have no offset"),
    ],
)
def test_what_is_ambiguous_names_the_key_that_settles_it(files, header, row, message):
    with pytest.raises(InputError, match=message):
        files.stays(log(row, header=header), on())


def test_the_order_of_dates_comes_from_the_whole_column(files):
    rows = ["01/02/2024 18:00,01/02/2024 19:00,5"] * 1200
    assert files.inspect(log(*rows), date_order="day-first")["first_start"].startswith("2024-02-01")
    last = "01/13/2024 18:00,01/13/2024 19:30,5"
    assert files.inspect(log(*rows, last))["first_start"].startswith("2024-01-02")


def daily_stays(first, days, spell):
    dates = [dt.date.fromisoformat(first) + dt.timedelta(day) for day in range(days)]
    return [f"{spell(date)} 18:00,{spell(date)} 20:00,5" for date in dates]


def damaged(date):
    return date.replace(month=date.day, day=date.month) if date.day <= 12 else date


@pytest.mark.parametrize(("days", "arrange"), [(30, list), (30, sorted), (365, list)])
def test_swapped_days_and_months(files, days, arrange):
    first = "2023-06-01" if days == 30 else "2023-01-01"
    text = log(*arrange(daily_stays(first, days, damaged)))
    assert warned(files.inspect(text), "swapped")
    inputs = on()
    assert files.stays(text, inputs).weight == pytest.approx(1 / days)
    assert inputs.readings["fleet"]["read_as"]["swap_dates"]
    assert not warned(files.inspect(text, swap_dates=False), "swapped")


@pytest.mark.parametrize("every", [1, 7, 30])
def test_sound_dates_are_not_called_swapped(files, every):
    rows = daily_stays("2023-01-02", 300, str)[::every]
    assert not warned(files.inspect(log(*rows)), "swapped")
    assert not warned(files.inspect(log(*np.random.default_rng(0).permutation(rows))), "swapped")


def test_a_choice_between_equal_columns_is_named(files):
    text = log(f"{A},{DECOY},{B},20", header="Start A,Start B,End,kWh")
    assert warned(files.inspect(text), "start at 'Start A'. For 'Start B', give `start_column")


def test_implausible_energy_is_named(files):
    assert warned(files.inspect(log(f"{A},{B},20000")), "implausible")


def test_a_filter_keeps_sites_by_name_or_part(files):
    rows = [
        f"{A},{B},{kwh},{site},{plug}"
        for kwh, site, plug in [(1, "Depot North", 1), (2, "Depot South", 11), (4, "Mall", 1)]
    ]
    text = log(*rows, header="start,end,kWh,Site,Plug")
    assert files.inspect(text, where={"site": ["north", "Mall"]})["energy_kwh"] == 5
    reading = files.inspect(text, where={"Plug": 1, "Site": "Mall"})
    assert (reading["energy_kwh"], reading["ignored"]) == (4, {"filtered_out": 2})
    with pytest.raises(InputError, match="several values of 'Site'"):
        files.inspect(text, where={"Site": "Depot"})


def test_a_filter_takes_every_spelling_of_its_value(files):
    rows = [f"{A},{B},5,{site}" for site in ("Café", "CAFÉ", "Cafe\u0301", "Café Nord")]
    text = log(*rows, header="start,end,kWh,Site")
    assert files.inspect(text, where={"Site": "Café"})["usable"] == 3


def test_a_stay_over_the_edge_brings_its_share(files):
    rows = ["2024-01-14 18:00,2024-01-15 06:00,24", "2024-01-15 23:00,2024-01-16 03:00,40"]
    stays = files.stays(log(*rows, "2024-01-14 10:00,2024-01-15 00:00,9"), on("2024-01-15"))
    assert (list(stays.arrival_h), list(stays.departure_h)) == ([0, 23], [6, 24])
    assert (list(stays.energy_kwh), list(stays.power_kw)) == ([12, 10], [7.4, 10])


def test_power_is_the_logs_else_the_default_and_always_enough(files):
    rows = [f"{A},{B},26,2,{power}" for power in (11000, "", 1000)]
    text = log(*rows, header="start,end,kWh,Mean power (kW),Max power (W)")
    assert list(files.stays(text, on(), power_kw=3).power_kw) == [11, 3, 2]
    assert list(files.stays(text, on(), power_kw=3, power_column=0).power_kw) == [3, 3, 3]


@pytest.mark.parametrize("days", [1, 2])
def test_the_typical_day_keeps_the_energy_per_day(files, days):
    text = log(f"{A},{B},20", "2024-01-18 06:00,2024-01-21 06:00,60")
    stays = files.stays(text, on(starts_at_h=12, days=days))
    assert stays.energy_kwh @ stays.weight == pytest.approx(days * 80 / 4)
    assert list(stays.arrival_h[:2]) == [6, 18]
    assert list(stays.departure_h[:2]) == [19, 18 + 24 * days]
    assert len(set(stays.names)) == 2 * days


def test_utc_times_fold_by_the_sites_clock(files):
    text = log("2024-01-15T17:00Z,2024-01-15T19:00Z,5", "2024-07-15T16:00Z,2024-07-15T18:00Z,5")
    assert list(files.stays(text, on(zone="Europe/Oslo")).arrival_h) == [18, 18]
    inputs = on()
    assert list(files.stays(text, inputs).arrival_h) == [17, 16]
    assert warned(inputs, "Clock times are in UTC")
    assert warned(inputs, "no stay starts in the 181 days")


@pytest.mark.parametrize(
    ("day", "start", "end", "expected"),
    [
        ("2024-03-31", "01:00", "04:00", [1, 3]),
        ("2024-10-27", "01:00", "04:00", [1, 5]),
        ("2024-10-27", "02:45", "02:15", [2.75, 3.25]),
    ],
)
def test_stays_through_a_clock_change(files, day, start, end, expected):
    stays = files.stays(log(f"{day} {start},{day} {end},1"), on(day, "Europe/Oslo"))
    assert [*stays.arrival_h, *stays.departure_h] == expected


def test_a_day_outside_the_log_names_what_it_covers(files):
    with pytest.raises(InputError, match="from 2024-01-15 to 2024-01-15, which does not cover"):
        files.stays(log(f"{A},{B},20"), on("2024-01-16"))


def test_names_are_unique_and_printable(files):
    rows = [f"{name},{A},{B},20" for name in ("=1+1", "x", "x", "", "line 5", "\x1b[2Jy")]
    stays = files.stays(log(*rows, header="who,start,end,kWh"), on(), name_column="who")
    assert stays.names == ["=1+1", "x line 3", "x line 4", "line 5", "line 5 line 6", "[2Jy"]


def test_clock_times_alone_are_one_day(files):
    stays = files.stays(
        log("18:00,07:00,20", "08:00,16:00,5", header="arrival,departure,kWh"), on()
    )
    assert (list(stays.departure_h), list(stays.weight)) == ([31, 16], [1, 1])


@pytest.mark.parametrize(
    ("name", "cells", "hours"),
    [
        ("Duration", ["45:00", "1:30:00"], [0.75, 1.5]),
        ("Duration", ["45:00", "1:30"], [45, 1.5]),
        ("Duration (mm:ss)", ["45:00", "01:30:00"], [0.75, 1.5]),
        ("Duration (dd:hh:mm)", ["00:04:30", "01:01:00"], [4.5, 25]),
        ("Duration (dd:hh:mm:ss)", ["00:04:30:00", "01:01:00:00"], [4.5, 25]),
    ],
)
def test_what_the_fields_of_a_duration_count(files, name, cells, hours):
    rows = [f"2024-01-15 00:30,{cell},5" for cell in cells]
    stays = files.stays(log(*rows, header=f"Start,{name},kWh"), on("2024-01-15", days=2))
    assert (stays.departure_h - stays.arrival_h).tolist() == pytest.approx(hours)


def test_a_sessions_energy_is_preferred_to_a_total(files):
    header = "Start,End,Total energy (kWh),Session energy (kWh)"
    assert files.inspect(log(f"{A},{B},100,20", header=header))["energy_kwh"] == 20


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Start (UTC),End (local),kWh", "2024-01-15 06:00,2024-01-15 11:00,5"),
        ("Start (local),End (UTC),kWh", "2024-01-15 07:00,2024-01-15 10:00,5"),
    ],
)
def test_a_local_column_beside_one_in_utc_needs_its_zone(files, header, row):
    with pytest.raises(InputError, match=r"local time.*zone"):
        files.inspect(log(row, header=header))
    stays = files.stays(
        log(row, header=header), on("2024-01-15", "Europe/Oslo"), zone="Europe/Oslo"
    )
    assert (stays.arrival_h[0], stays.departure_h[0]) == (7, 11)


def test_a_filter_never_matches_part_of_a_number(files):
    text = log(f"Bay 10,{A},{B},5", f"Bay 2,{A},{B},7", header="Site,Start,End,kWh")
    assert files.inspect(text, where={"Site": "y 2"})["energy_kwh"] == 7
    with pytest.raises(InputError, match="no value"):
        files.inspect(text, where={"Site": "Bay 1"})

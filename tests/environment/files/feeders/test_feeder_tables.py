"""Tables of buses and lines."""

import numpy as np
import pytest

from support.feeder_files import (
    BARE_BUSES,
    BARE_LINES,
    BUSES,
    LINES,
    UNITS,
    figures,
    two_buses,
    voltages,
)


@pytest.mark.parametrize(
    ("buses", "lines", "keys"),
    [
        (BUSES, LINES, {}),
        (LINES, BUSES, {}),
        (BARE_BUSES, BARE_LINES, UNITS),
        (BUSES, "from,to,r,x\n1.0,2.0,0.2,0.1\n", {"impedance_unit": "pu", "base_mva": 10.0}),
        (BUSES, "from,to,r,x,length_m\n1,2,4,2,500\n", {"impedance_unit": "ohm/km"}),
        (BUSES, "From Bus,To Bus,R (Ω/km),x_ohm_per_km,km,parallel\n1,2,1,0.5,4,2\n", {}),
        (
            "Netz Süd\n\nBus No.;Vn [V];P (MW);Q (Mvar);Type\n"
            "1;10000;;;Slack\n2;10000;1;0,5;PQ\nTotal;;1;0,5;\n".encode("cp1252"),
            "from\tto\tR in ohms\tX in ohms\n1\t2\t2\t1\n".encode("utf-16"),
            {},
        ),
        (
            "name,kW,kvar\nsub,0,0\nmill,1000,500\n",
            "from,to,r_ohm,x_ohm,status\nsub,mill,2,1,closed\nmill,sub,1,1,open\n",
            {"voltage_kv": 10.0, "source_bus": "sub"},
        ),
    ],
    ids=lambda _: "",
)
def test_ways_to_write_the_tables(feeders, buses, lines, keys):
    reading = feeders.reading(buses, lines, **keys)
    assert figures(reading) == two_buses()


def test_one_workbook_holds_both(feeders, files):
    rows = {
        name: [row.split(",") for row in text.splitlines()]
        for name, text in {"About": "Our grid", "Lines": LINES, "Buses": BUSES}.items()
    }
    assert figures(feeders.reading(files.workbook(rows))) == two_buses()
    with_old = files.workbook({"Old lines": rows["Lines"], **rows}, {"Old lines": "hidden"})
    assert figures(feeders.reading(with_old)) == two_buses()


def test_places_ratings_and_ties(feeders):
    buses = "bus,kv,load_kw,load_kvar,source,x,y\n1,10,0,0,1,0,0\n2,10,1000,500,0,3,-4\n"
    lines = "from,to,r_ohm,x_ohm,amperes,closed\n1,2,2,1,,1\n1,2,5,5,150,0\n"
    network, reading = feeders.read(buses, lines)
    assert figures(reading) == two_buses()
    assert not reading["warnings"]
    assert network.points.tolist() == [[0, 0], [3, -4]]
    np.testing.assert_equal(network.components["line"]["i_n"], [np.nan, 150])


def test_a_tap_charging_and_constant_impedance(feeders):
    buses = BARE_BUSES.replace("500,1,0,0", "500,0,0,1")
    lines = BARE_LINES.replace("0,1,1\n", "0.004,1,1.05\n")
    far = abs(1 / 1.05 / (1 + (2 + 1j) * (0.01 - 0.005j + 0.002j)))
    assert voltages(feeders.read(buses, lines, **UNITS)[0])[1] == pytest.approx(far)


def test_a_power_factor_generation_and_a_held_voltage(feeders):
    buses = "bus,kv,load_kw,pf,gen_kw,source,source_pu\n1,10,,,,1,1.02\n2,10,800,0.8,100,,\n"
    assert voltages(feeders.read(buses, LINES)[0])[0] == pytest.approx(1.02)
    assert figures(feeders.reading(buses, LINES)) == two_buses(kv=10.2, kva=700 + 600j)


def test_a_transformer_needs_per_unit(feeders):
    buses = BUSES.replace("1,10,", "1,110,")
    lines = "from,to,r_pu,x_pu\n1,2,0.02,0.01\n"
    assert figures(feeders.reading(buses, lines, base_mva=1.0)) == two_buses()
    assert "joins buses of 110 kV and 10 kV" in feeders.refusal(buses, LINES)


def test_an_unknown_column_is_named(feeders):
    reading = feeders.reading(BUSES, "from,to,r_ohm,x_ohm,year\n1,2,2,1,1980\n")
    assert "'year'" in reading["warnings"][0]


def test_all_that_is_missing_is_asked_for_at_once(feeders):
    message = feeders.refusal("bus,P,Q\n1,0,0\n2,5,1\n", BARE_LINES)
    assert all(f"`{key} = " in message for key in (*UNITS, "source_bus"))
    message = feeders.refusal(BARE_BUSES, BARE_LINES, **UNITS | {"impedance_unit": "pu"})
    assert "nothing states the base power." in message


@pytest.mark.parametrize(
    ("buses", "lines", "keys", "words"),
    [
        (
            BUSES,
            LINES + "2,3,1,1\n",
            {},
            "(line 3 of the table of lines) names the unknown bus '3'",
        ),
        (BUSES + "3,10,5,0,0\n", LINES, {}, "island, which no source feeds, at bus 3"),
        (BUSES + "2,10,5,0,0\n", LINES, {}, "listed twice"),
        (BUSES + "3a,10,5,0,0\n", LINES, {}, "is unlike its rows"),
        (BUSES.replace("1000", "lots"), LINES, {}, "has 'lots' for 'load_kw'"),
        (BUSES.replace("0,1\n", "0,0\n"), LINES, {}, "no source"),
        (BUSES.replace("load_kw", "usage"), LINES, {}, "no column such as load_kw"),
        (BUSES.replace("load_kvar", "P_MW"), LINES, {}, "mean the same"),
        (BUSES.replace("load_kvar", "phase"), LINES, {}, "unbalanced"),
        (BUSES.replace("source", "type").replace("500,0", "500,2"), LINES, {}, "(PV)"),
        (BUSES, LINES + "1,2,,1\n", {}, "line 3 of the table of lines has nothing for 'r_ohm'"),
        (BUSES, LINES + "1,2,-1,1\n", {}, "has '-1' for 'r_ohm'"),
        (BUSES, LINES + "1,2,1,1\n" * 6 + "1,2,1,1,5\n", {}, "more cells than columns"),
        (BUSES, "from,to,r_ohm,x_ohm,rating\n1,2,2,1,100\n", {}, "have no unit"),
        (BUSES, "from,to,r_ohm_per_km,x_ohm\n1,2,2,1\n", {}, "no length"),
        (BUSES, "from,to,r_ohm,x_ohm,C (nF/km)\n1,2,2,1,300\n", {}, "is not modelled"),
        (BUSES, "from,to,r_ohm,x_ohm,In Service\n1,2,2,1,no\n", {}, "island"),
        (BUSES, BUSES, {}, "second table of buses"),
        (BUSES, "a,b\n1,2\n", {}, "it is no feeder"),
        (BUSES, LINES, {"power_unit": "MW"}, "contradicts"),
        (BUSES, LINES, {"voltage_kv": 11.0}, "contradicts"),
        (BUSES, LINES, {"source_bus": 2}, "contradicts"),
        (BUSES, LINES, {"base_mva": 1.0}, "does not apply"),
        (BUSES, LINES, {"per_phase": True}, "cannot be applied to tables"),
        (BARE_BUSES.replace("2,0,", "2,2,"), BARE_LINES, UNITS, "has '2' for 'Tb'"),
        (BARE_BUSES.replace("500,1,0", "500,1,1"), BARE_LINES, UNITS, "add up to 1"),
        (BARE_BUSES, BARE_LINES.replace("0,1,1", "0,0,1"), UNITS, "island"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refusals(feeders, buses, lines, keys, words):
    assert words in feeders.refusal(buses, lines, **keys)

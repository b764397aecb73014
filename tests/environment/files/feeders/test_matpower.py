"""MATPOWER cases: their syntax, their conversions, and what their matrices mean."""

import gzip
import io
import math
import zipfile

import numpy as np
import pytest

from support.feeder_files import case, figures, two_buses, voltages

SOURCE, LOAD = "1 3 0 0 0 0 1 1 0 10 1 1 1", "2 1 1 0.5 0 0 1 1 0 10 1 1.1 0.9"
GEN, LINE = "1 0 0 9 -9 1 100 1", "1 2 0.02 0.01 0 0 0 0 0 0 1"
UNLOADED = "2 1 0 0 0 0 1 1 0 10 1 1.1 0.9"


@pytest.mark.parametrize(
    "content",
    [
        case(),
        case(branch=["1, 2, 0.02,1e-2, 0,0 ,0, 0, 0, 0, 1"]),
        case(branch=["1 2 0.02 ... it's [ohms\n 0.01 0 0 0 0 0 0 1 % 3 4 ]; don't\n"]),
        case(branch=["1 2 1 / 50 0.03 - 2d-2 -0 (1 -1) 0 0 0 0 -2^2+5"]),
        case(branch=["1 2 sqrt(4)*10^-2 .01 0 Inf 0 0 0 0 2^3^2/64"]),
        case(closing="%{\nmpc.baseMVA = 7;\n%}\nreturn;\nmpc.baseMVA = 8;"),
        case(closing="mpc.gencost = [2 0 0 3 0 20 0]; mpc.note = '100%; [';\nend"),
        case().replace("mpc.", "").replace("mpc", "[baseMVA, bus, gen, branch]"),
        ("% Malmö\n" + case()).replace("\n", "\r\n").encode("cp1252"),
        case().encode("utf-16"),
        gzip.compress(case().encode(), mtime=0),
    ],
    ids=lambda _: "",
)
def test_ways_to_write_a_case(feeders, content):
    assert figures(feeders.reading(content)) == two_buses()


def test_a_zipped_case(feeders):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("case.m", case())
    assert figures(feeders.reading(packed.getvalue())) == two_buses()


def test_conversions_of_ohms_kw_and_a_power_factor(feeders):
    closing = """
    [PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
        VA, BASE_KV] = idx_bus;
    volts = mpc.bus(1, BASE_KV) * 1e3;
    mpc.branch(:, 3:4) = mpc.branch(:, [BR_R BR_X]) ./ (volts^2 / (mpc.baseMVA * 1e6));
    mpc.bus(:, [PD, QD]) = 1e-3 * mpc.bus(:, [PD, QD]);
    mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(0.8));
    mpc.bus(:, PD) = mpc.bus(:, PD) * 0.8;"""
    bus = [SOURCE, "2 1 1000 0 0 0 1 1 0 10 1 1.1 0.9"]
    reading = feeders.reading(case(bus, branch=["1 2 2 1 0 0 0 0 0 0 1"], closing=closing))
    assert figures(reading) == two_buses(kva=800 + 600j)
    assert "line 18: branch 3:4 = BR_R BR_X × 0.01" in reading["read_as"]["conversions"]


@pytest.mark.parametrize(
    "statement",
    [
        "disp('hello')",
        "x = load('other.mat');",
        "mpc = scale_load(2, mpc);",
        "mpc.bus(2, PD) = 5;",
        "mpc.bus(:, PD) = mpc.bus(:, PD) / 1e3 + 1;",
        "mpc.bus(:, PD) = 1 + 2 * mpc.bus(:, PD);",
        "mpc.bus(:, PD) = mpc.bus(:, PD) / 0;",
        "mpc.bus(:, 99) = mpc.bus(:, PD) * 2;",
        "[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, QD, PD] = idx_bus;",
        "if 0",
        "x = 9^9^9^9;",
    ],
)
def test_any_other_statement_is_refused_by_its_line(feeders, statement):
    assert "line 14 has a statement" in feeders.refusal(case(closing=statement))


def test_a_tap_and_the_voltage_of_the_source(feeders):
    content = case(gen=["1 0 0 9 -9 1.02 100 1"], branch=["1 2 0.02 0.01 0 2 0 0 1.05 30 1"])
    network, reading = feeders.read(content)
    assert figures(reading) == two_buses(kv=10.2 / 1.05)
    assert network.branches == ["transformer 1-2"]
    assert network.terminals.rating_kva.tolist() == [2000, 2000]


def test_shunts_and_line_charging_divide_the_voltage(feeders):
    bus = [SOURCE, "2 1 0 0 0.3 0.4 1 1 0 10 1 1.1 0.9"]
    network, _ = feeders.read(case(bus, branch=["1 2 0.02 0.01 0.2 0 0 0 0 0 1"]))
    assert voltages(network)[1] == pytest.approx(abs(1 / (1 + (0.02 + 0.01j) * (0.3 + 0.5j))))


@pytest.mark.parametrize(("shift", "apart"), [(0, 3), (-3, 0), (2, 5)])
def test_two_sources_drive_a_current_by_their_angles(feeders, shift, apart):
    bus = [SOURCE, "2 3 0 0 0 0 1 1 3 10 1 1 1"]
    branch = [f"1 2 0.02 0.01 0 0 0 0 0 {shift} 1"]
    reading = feeders.reading(case(bus, [GEN, "2 0 0 9 -9 1 100 1"], branch))
    across = 2 * math.sin(math.radians(apart) / 2)
    assert reading["losses_kw"] == pytest.approx(1e3 * 0.02 * across**2 / 0.0005, abs=1e-6)
    assert (reading["sources"], reading["loops"]) == (2, 1)


def test_only_generators_in_service_feed_in(feeders):
    reading = feeders.reading(case(gen=[GEN, "2 0.4 0.1 9 -9 1 100 1", "2 5 5 9 -9 1 100 0"]))
    assert figures(reading) == two_buses(kva=600 + 400j)
    assert (reading["load_kw"], reading["generation_kw"]) == (1000, 400)


def test_a_name_that_is_the_number_of_another_bus_is_pointed_out(feeders):
    network, reading = feeders.read(case(closing="mpc.bus_name = {'2'; '3'};"))
    assert [network.find_bus(bus, "bus") for bus in (2, 3)] == [1, 1]
    assert "Bus 1 is named '2', which is the number of another bus" in reading["warnings"][0]


def test_names_bands_ratings_and_open_branches(feeders):
    branch = ["1 2 0.02 0.01 0 3 0 0 0 0 1", "1 2 0.02 0.01 0 0 0 0 0 0 0"]
    content = case(branch=branch, closing="mpc.bus_name = {\n'Sub';\n'St John''s';\n};")
    network, reading = feeders.read(content)
    assert network.find_bus("St John's", "bus") == 1
    assert network.voltage_band_pu.tolist() == [[1, 1], [0.9, 1.1]]
    np.testing.assert_allclose(network.components["line"]["i_n"], [300 / math.sqrt(3), np.nan])
    assert [reading[key] for key in ("open_branches", "unrated_branches", "loops")] == [1, 1, 0]


def test_a_base_voltage_of_zero(feeders):
    content = case().replace(" 10 1 ", " 0 1 ")
    assert figures(reading := feeders.reading(content)) == two_buses()
    assert "`voltage_kv = ...`" in reading["warnings"][0]
    assert feeders.read(content, voltage_kv=20.0)[0].bus_kv.tolist() == [20, 20]
    assert "does not apply" in feeders.refusal(case(), voltage_kv=20.0)


def test_figures_per_phase(feeders):
    bus = ["1 3 0 0 0 0 1 1 0 10/sqrt(3) 1 1 1", "2 1 1/3 0.5/3 0 0 1 1 0 10/sqrt(3) 1 1.1 0.9"]
    content = case(bus, branch=["1 2 0.02 0.01 0 1 0 0 0 0 1"]).replace("MVA = 1", "MVA = 1/3")
    reading = feeders.reading(content)
    assert "`per_phase = true`" in reading["warnings"][0]
    assert not feeders.reading(content, per_phase=False)["warnings"]
    converted, reading = feeders.read(content, per_phase=True)
    assert figures(reading) == two_buses()
    assert converted.terminals.rating_a == pytest.approx(100 * math.sqrt(3))


def test_idle_islands_stay_with_a_warning(feeders):
    bus = [SOURCE, LOAD, "7 4 5 0 0 0 1 1 0 10 1 1.1 0.9", "8 1 0 0 0 0 1 1 0 10 1 1.1 0.9"]
    reading = feeders.reading(case(bus, branch=[LINE, "2 7 0.1 0.1 0.5 0 0 0 0 0 1"]))
    assert figures(reading) == two_buses()
    assert (reading["buses"], reading["load_kw"]) == (4, 1000)
    assert "bus 7" in reading["warnings"][0]
    assert "bus 8" in reading["warnings"][1]


def test_loads_that_cannot_be_carried_are_no_error(feeders):
    reading = feeders.reading(case([SOURCE, "2 1 1000 500 0 0 1 1 0 10 1 1.1 0.9"]))
    assert (*figures(reading), reading["least_bus"]) == (None, None, None)
    assert "does not converge" in reading["warnings"][0]
    assert "sags first at bus 2" in reading["warnings"][0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (case(branch=["1 9 1 1 0 0 0 0 0 0 1"]), "branch 1-9 (line 12) names the unknown bus '9'"),
        (case(branch=["1 2 1 1 0 0 0 0 0 0 0"]), "island, which no source feeds, at bus 2"),
        (case(branch=[LINE, "2 2 1 1 0 0 0 0 0 0 1"]), "branch 2-2 (line 13): both ends"),
        (case(branch=["1 2 NaN 1 0 0 0 0 0 0 1"]), "has nan for BR_R"),
        (case(branch=["1 2 1 1 0 -5 0 0 0 0 1"]), "negative rating"),
        (case(branch=["1 2 1 1"]), "mpc.branch has 4 columns"),
        (case(branch=[LINE, "1 2"]), "line 13 has 2 cells"),
        (case(branch=["1 2 r 1 0 0 0 0 0 0 1"]), "'r' of mpc.branch in line 12"),
        (case([SOURCE, LOAD, UNLOADED]), "bus 2 (line 7) is listed twice"),
        (case([SOURCE, "2 2" + LOAD[3:]], [GEN, "2" + GEN[1:]]), "(PV) generators are not"),
        (case(["1 1" + SOURCE[3:], LOAD]), "no source"),
        (case(gen=[]), "slack bus 1 has no generator"),
        (case(gen=[GEN, "1 0 0 9 -9 1.05 100 1"]), "two voltages"),
        (case(closing="mpc.dcline = [1 2 1 10 9];"), "DC lines"),
        (case(closing="mpc.bus3p = [1 2];"), "unbalanced"),
        (case(closing="mpc.storage = [1 2];"), "'storage' (line 14) is not modelled"),
        (case(closing="mpc.bus_name = {'a'};"), "1 names for 2 buses"),
        (case().replace("mpc.baseMVA = 1;", ""), "baseMVA"),
        (case()[:-10], "never closed"),
    ],
    ids=lambda value: value if len(value) < 70 else "",
)
def test_refusals(feeders, content, words):
    assert words in feeders.refusal(content)

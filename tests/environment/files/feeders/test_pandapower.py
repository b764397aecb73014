"""pandapower's JSON."""

import json
import math
import sys

import numpy as np
import pytest

from support.feeder_files import figures, line, net, two_buses, voltages

TRAFO = {
    "hv_bus": 0,
    "lv_bus": 1,
    "sn_mva": 10,
    "vn_hv_kv": 110,
    "vn_lv_kv": 10.5,
    "vk_percent": 12,
    "vkr_percent": 0.5,
    "pfe_kw": 14,
    "i0_percent": 0.8,
    "shift_degree": 150,
    "tap_side": "hv",
    "tap_neutral": 0,
    "tap_pos": 3,
    "tap_step_percent": 1.5,
}
TRAFO3W = {
    "hv_bus": 0,
    "mv_bus": 1,
    "lv_bus": 2,
    "vn_hv_kv": 110,
    "vn_mv_kv": 10,
    "vn_lv_kv": 6.3,
    "sn_hv_mva": 16,
    "sn_mv_mva": 10,
    "sn_lv_mva": 6,
    "pfe_kw": 0,
    "i0_percent": 0,
    "vk_hv_percent": 10,
    "vk_mv_percent": 7,
    "vk_lv_percent": 11,
    "shift_lv_degree": 150,
    "vkr_hv_percent": 0.6,
    "vkr_mv_percent": 0.4,
    "vkr_lv_percent": 0.5,
    "tap_side": "mv",
    "tap_neutral": 0,
    "tap_pos": -2,
    "tap_step_percent": 1.2,
}
LOAD = {"bus": 1, "p_mw": 1, "q_mvar": 0.5}
RATIO = {"tap_changer_type": "Ratio"}


def substation(*trafos, **changes):
    bus, load = [{"vn_kv": 110}, {"vn_kv": 10}], [{"bus": 1, "p_mw": 6, "q_mvar": 2}]
    return {"bus": bus, "line": [], "load": load, "trafo": [TRAFO | it for it in trafos]} | changes


def three_windings(**changes):
    return substation(
        bus=[{"vn_kv": 110}, {"vn_kv": 10}, {"vn_kv": 6}],
        load=[{"bus": 1, "p_mw": 6, "q_mvar": 2}, {"bus": 2, "p_mw": 4, "q_mvar": 1}],
        trafo3w=[TRAFO3W | RATIO | changes],
    )


def switch(bus, element, kind, **changes):
    return {"bus": bus, "element": element, "et": kind, "closed": False} | changes


NETS = {
    "tap": substation(RATIO),
    "tap at lv": substation(RATIO | {"tap_side": "lv", "parallel": 2, "df": 0.8}),
    "tap with no changer": substation({"tap_changer_type": None}),
    "cross regulator": substation(RATIO, RATIO | {"tap_step_degree": 60}),
    "phase shifter": substation(RATIO | {"tap_pos": 0}, {"tap_changer_type": "Ideal"}),
    "pi": substation(RATIO, user_pf_options={"trafo_model": "pi"}),
    "open transformer": substation(RATIO, RATIO, switch=[switch(1, 1, "t")]),
    "three windings": three_windings(),
    "cables": {
        "line": [line(0, 1, c_nf_per_km=900, g_us_per_km=5, parallel=2)] * 2,
        "switch": [switch(1, 1, "l")],
        "f_hz": 60,
    },
    "switch with impedance": {"switch": [switch(0, 1, "b", closed=True, z_ohm=1.5)]},
    "load by voltage": {
        "load": [LOAD | {"const_z_p_percent": 30, "const_i_p_percent": 20, "const_i_q_percent": 70}]
    },
    "appliances": {
        "shunt": [{"bus": 1, "p_mw": 0.01, "q_mvar": -0.2, "vn_kv": 11, "step": 2}],
        "ward": [{"bus": 1, "ps_mw": 0.1, "qs_mvar": 0.2, "pz_mw": 0.3, "qz_mvar": 0.1}],
        "motor": [{"bus": 1, "pn_mech_mw": 0.3, "cos_phi": 0.8, "efficiency_percent": 90}],
    },
}
RECORDED = {
    "tap": (0.97042335, 35.907560),
    "tap at lv": (1.08099529, 37.996466),
    "tap with no changer": (1.01745368, 34.977158),
    "cross regulator": (0.99916333, 39.993488),
    "phase shifter": (1.03417528, 41.506836),
    "pi": (0.97042993, 35.925072),
    "open transformer": (0.97042335, 48.717055),
    "three windings": (0.99849318, 63.633895),
    "cables": (0.98766894, 16.222655),
    "switch with impedance": (0.98985989, 10.243988),
    "load by voltage": (0.97485424, 25.292394),
    "appliances": (0.95623459, 76.866386),
}
"""The voltage at the last bus and the losses in kW, by pandapower 3.5.6."""


@pytest.mark.parametrize("name", NETS)
def test_the_flow_is_pandapowers(feeders, name):
    network, reading = feeders.read(net(**NETS[name]))
    assert (voltages(network)[-1], reading["losses_kw"]) == pytest.approx(RECORDED[name], rel=1e-6)


def test_the_columns_of_pandapower_2(feeders):
    for old, name in [
        (substation({"tap_phase_shifter": False}), "tap"),
        (substation({"tap_pos": 0}, {"tap_phase_shifter": True}), "phase shifter"),
    ]:
        assert feeders.reading(net(**old))["losses_kw"] == pytest.approx(RECORDED[name][1])
    network, _ = feeders.read(
        net(load=[LOAD | {"const_z_percent": 100}], bus_geodata=[{"x": 3, "y": 4}])
    )
    assert voltages(network)[1] == pytest.approx(abs(1 / (1 + (0.02 + 0.01j) * (1 - 0.5j))))
    np.testing.assert_equal(network.points, [[3, 4], [np.nan, np.nan]])


def test_older_wrappings(feeders):
    whole = json.loads(net())
    content = whole["_object"]
    content["bus"] |= {"orient": "columns", "_object": '{"vn_kv": {"1": 10, "0": 10}}'}
    for document in (content, whole | {"_object": json.dumps(content)}):
        assert figures(feeders.reading(json.dumps(document))) == two_buses()


def test_scaling_storage_and_service(feeders):
    reading = feeders.reading(
        net(
            load=[LOAD | {"scaling": 2}, LOAD | {"in_service": False}],
            sgen=[LOAD | {"scaling": 0.5}],
            storage=[{"bus": 1, "p_mw": 0.2, "q_mvar": 0}],
            line=[line(0, 1), line(0, 1, in_service=False)],
            ext_grid=[],
            gen=[{"bus": 0, "vm_pu": 1, "slack": True}, {"bus": 1, "in_service": False}],
        )
    )
    assert figures(reading) == two_buses(kva=1700 + 750j)
    assert (reading["load_kw"], reading["generation_kw"]) == (2000, 300)
    assert "storage 0" in reading["warnings"][0]


def test_a_closed_switch_joins_buses(feeders):
    changes = {"bus": [{"vn_kv": 10}] * 3, "line": [line(2, 1)]}
    reading = feeders.reading(net(**changes, switch=[switch(0, 2, "b", closed=True)]))
    assert figures(reading) == two_buses()
    assert "at bus 1" in feeders.refusal(net(**changes, switch=[switch(0, 2, "b")]))


def test_ratings(feeders):
    lines = [line(0, 1, df=0.8, parallel=3), line(0, 1, max_i_ka=99999, max_loading_percent=50)]
    network, reading = feeders.read(net(line=lines))
    np.testing.assert_allclose(network.components["line"]["i_n"], [240, np.nan])
    assert "max_loading_percent was not used for line 1" in reading["warnings"][0]
    ends = feeders.read(net(**NETS["tap at lv"]))[0].terminals
    assert ends.rating_a == pytest.approx(16e3 / math.sqrt(3) / np.array([110, 10.5]))


def test_names_bands_and_places(feeders):
    own = {"name": "Mill\x1b[2J", "min_vm_pu": 0.95, "geo": '{"coordinates": [1, 2]}'}
    network, _ = feeders.read(net(bus=[{"vn_kv": 10, "max_vm_pu": 2}, {"vn_kv": 10} | own]))
    assert network.bus_names == ["", "Mill [2J"]
    np.testing.assert_equal(network.voltage_band_pu, [[np.nan, np.nan], [0.95, np.nan]])
    assert network.points[1].tolist() == [1, 2]


def test_what_changes_no_flow_is_noted_and_no_module_is_imported(feeders):
    extra = {"_module": "this", "_class": "s", "_object": "{}"}
    reading = feeders.reading(net(poly_cost=[{"element": 0}], extra=extra))
    assert reading["ignored"] == {"poly_cost": 1}
    assert not {"this", "pandapower"} & sys.modules.keys()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"gen": [{"bus": 1, "name": "CHP"}]}, "gen 0 'CHP': voltage-controlled"),
        ({"asymmetric_load": [{"bus": 1}]}, "asymmetric_load 0: unbalanced"),
        ({"xward": [{"bus": 1}], "dcline": [{"from_bus": 0}]}, "; dcline 0: DC lines"),
        ({"svc": [{"bus": 1}]}, "svc 0: this type of element is not modelled"),
        ({"controller": [{"object": {}}]}, "controller 0: controllers are not run"),
        ({"user_pf_options": {"tdpf": True}}, "sets tdpf"),
        ({"shunt": [LOAD | {"step_dependency_table": True}]}, "table of steps"),
        ({"load": [LOAD | {"bus": 9}]}, "load 0 names the unknown bus '9'"),
        ({"load": [LOAD | {"p_mw": None}]}, "load 0 has no value for p_mw"),
        ({"load": [LOAD | {"const_z_percent": 120}]}, "shares"),
        ({"load": [{"bus": 1, "p_kw": 1}]}, "has no column p_mw"),
        ({"ext_grid": []}, "no source"),
        ({"switch": [switch(1, 4, "l")]}, "switch 0: there is no line 4"),
        ({"bus": [{"vn_kv": 10}, {"vn_kv": 20}]}, "line 0 joins buses of 10 kV and 20 kV"),
        ({"line": {"_class": "DataFrame", "_object": "/some/file.json"}}, "'line' is damaged"),
        (substation({"tap_dependency_table": True}), "trafo 0 takes its values from a tap table"),
        (substation({"vkr_percent": 13}), "vkr_percent 13"),
        (substation({"leakage_reactance_ratio_hv": 0.2}), "leakage"),
        (three_windings(tap_at_star_point=True), "trafo3w 0 has a tap at the star point"),
        (three_windings(shift_mv_degree=5), "no multiple of 30"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(feeders, changes, words):
    assert words in feeders.refusal(net(**changes))


def test_an_impedance_must_be_the_same_both_ways(feeders):
    there = {"from_bus": 0, "to_bus": 1, "sn_mva": 10, "rft_pu": 0.2, "xft_pu": 0.1, "xtf_pu": 0.1}
    reading = feeders.reading(net(line=[], impedance=[there | {"rtf_pu": 0.2}]))
    assert figures(reading) == two_buses()
    assert "by direction" in feeders.refusal(net(impedance=[there | {"rtf_pu": 0.3}]))

"""What holds whichever format a feeder comes in."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.feeder_files import case, dataset, line, net, pgm_line, pgm_load, voltages

HALVES = {"Nodes_34.csv": "Lines_34.csv", "Lines_34.csv": "Nodes_34.csv"}


def test_published_files(feeders, shared):
    folder = shared / "data/feeders"
    facts = json.loads((folder / "facts.json").read_text("utf-8"))
    del facts["_method"]
    for name, fact in facts.items():
        keys = {"voltage_kv": 11.0, "impedance_unit": "ohm", "power_unit": "kW"}
        keys = keys | {"lines": folder / HALVES[name]} if name in HALVES else {}
        reading = feeders.reading(folder / name, **keys)
        del fact["note"]
        assert {key: reading[key] for key in fact} == pytest.approx(fact, rel=2e-6), name
        assert str(folder) not in json.dumps(reading, allow_nan=False)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Clear\nNew Circuit.ieee13 basekv=115\n", "OpenDSS"),
        ('{"bus": {"vn_kv": {"0": 20}}, "ext_grid": {}}', "as pandapower 2 and 3"),
        ("Redirect lines.dss\n", "OpenDSS"),
        ("module powerflow;\nobject node {\n}", "GridLAB-D"),
        ('<?xml version="1.0"?>\n<rdf:RDF xmlns:cim="cim">', "CIM"),
        (b"MATLAB 5.0 MAT-file\0\1", "MAT-file"),
        (b"\x80\x02}q\0(X\x09\0\0\0std_types", "pickle"),
        ("time,price\n2024-01-01 00:00,5\n", "it is no feeder"),
    ],
    ids=lambda value: value if len(value) < 16 else "",
)
def test_other_formats_are_refused_by_name(feeders, content, words):
    assert words in feeders.refusal(content)


def _sweep(sections):
    """The voltages in pu of a radial feeder of 10 kV, by backward and forward sweeps."""
    kv = np.full(len(sections) + 1, 10 + 0j)
    for _ in range(40):
        drawn = np.conj([0, *(complex(p, q) / 1e3 for *_, p, q in sections)] / kv)
        for bus, (parent, *_) in reversed(list(enumerate(sections, 1))):
            drawn[parent] += drawn[bus]
        for bus, (parent, r, x, *_) in enumerate(sections, 1):
            kv[bus] = kv[parent] - complex(r, x) * drawn[bus]
    return np.abs(kv) / 10


OHMS, POWERS = st.integers(1, 150).map(lambda it: it / 100), st.integers(-200, 300)


@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(0, 7), OHMS, OHMS, POWERS, POWERS), min_size=1, max_size=8))
def test_a_radial_feeder_has_one_flow_in_every_format(feeders, drawn):
    sections = [(parent % bus, *rest) for bus, (parent, *rest) in enumerate(drawn, 1)]
    lines = [(parent, bus, r, x) for bus, (parent, r, x, _, _) in enumerate(sections, 1)]
    loads = [(0, 0, 0), *((bus, p, q) for bus, (*_, p, q) in enumerate(sections, 1))]
    as_case = case(
        [f"{at + 1} {1 if at else 3} {p}/1e3 {q}/1e3 0 0 1 1 0 10" for at, p, q in loads],
        branch=[f"{a + 1} {b + 1} {r / 100} {x / 100} 0 0 0 0 0 0 1" for a, b, r, x in lines],
    )
    as_net = net(
        bus=[{"vn_kv": 10}] * len(loads),
        line=[line(a, b, r_ohm_per_km=r / 2, x_ohm_per_km=x / 2) for a, b, r, x in lines],
        load=[{"bus": at, "p_mw": p / 1e3, "q_mvar": q / 1e3} for at, p, q in loads],
    )
    as_dataset = dataset(
        node=[{"id": at + 1, "u_rated": 1e4} for at, _, _ in loads],
        line=[pgm_line(100 + b, a + 1, b + 1, r1=r, x1=x) for a, b, r, x in lines],
        sym_load=[pgm_load(200 + at, at + 1, 1e3 * p, 1e3 * q) for at, p, q in loads],
    )
    as_tables = (
        "bus,kv,kw,kvar,source\n" + "".join(f"{at},10,{p},{q},{not at}\n" for at, p, q in loads),
        "from,to,r_ohm,x_ohm\n" + "".join(",".join(map(str, it)) + "\n" for it in lines),
    )
    for contents in ([as_case], [as_net], [as_dataset], as_tables):
        assert voltages(feeders.read(*contents)[0]) == pytest.approx(_sweep(sections), abs=1e-8)

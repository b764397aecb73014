"""power-grid-model's JSON."""

import json
import math

import pytest

from support.feeder_files import dataset, figures, pgm_line, pgm_load, two_buses, voltages

COMPACT = {"attributes": {"node": ["u_rated", "id"]}}


def test_records_compact_rows_and_the_legacy_layout(feeders):
    legacy = json.dumps(json.loads(dataset())["data"])
    for content in (dataset(), dataset(COMPACT, node=[[1e4, 1], [1e4, 2]]), legacy):
        reading = feeders.reading(content)
        assert figures(reading) == two_buses()
        assert reading["least_bus"] == 2


def test_a_transformer_with_a_tap(feeders):
    transformer = {
        "id": 3,
        "from_node": 1,
        "to_node": 2,
        "from_status": 1,
        "to_status": 1,
        "u1": 5e4,
        "u2": 1e4,
        "sn": 2e6,
        "uk": 0.1,
        "pk": 1.2e5,
        "i0": 0,
        "p0": 0,
        "winding_from": 2,
        "winding_to": 1,
        "clock": 5,
        "tap_side": 0,
        "tap_pos": 2,
        "tap_min": -3,
        "tap_max": 3,
        "tap_size": 1e3,
    }
    nodes = [{"id": 1, "u_rated": 5e4}, {"id": 2, "u_rated": 1e4}]
    reading = feeders.reading(dataset(node=nodes, line=[], transformer=[transformer]))
    assert figures(reading) == two_buses(kv=10 * 50 / 52, ohm=3 + 4j)
    broken = dataset(node=nodes, line=[], transformer=[transformer | {"tap_pos": 9}])
    assert "transformer 3: Field 'tap_pos'" in feeders.refusal(broken)


@pytest.mark.parametrize("hertz", [None, 60.0])
def test_the_frequency_sets_line_charging(feeders, hertz):
    content = dataset(line=[pgm_line(3, 1, 2, c1=2e-5)], sym_load=[])
    far = abs(1 / (1 + (2 + 1j) * 1j * math.pi * (hertz or 50) * 2e-5))
    assert voltages(feeders.read(content, frequency_hz=hertz)[0])[1] == pytest.approx(far)


def test_what_changes_no_flow_is_noted(feeders):
    idle = {"sym_voltage_sensor": [{"id": 8}], "fault": [{"id": 9, "status": 1}]}
    reading = feeders.reading(dataset(**idle, line=[pgm_line(3, 1, 2, i_N=100, i_n="inf")]))
    assert reading["ignored"] == {"sym_voltage_sensor": 1, "fault": 1}
    assert "'i_N'" in reading["warnings"][0]
    assert reading["unrated_branches"] == 1


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (dataset({"type": "update"}), "of type 'update'"),
        (dataset({"type": "sym_output"}), "of type 'sym_output'"),
        (dataset({"is_batch": True}), "a batch"),
        (dataset(asym_load=[pgm_load(7, 2)]), "asym_load 7: unbalanced"),
        (dataset(transformer_tap_regulator=[{"id": 7}]), "automatic tap changers"),
        (dataset(reactor=[{"id": 7}]), "reactor 7: this type of component is not known"),
        (dataset(line=[pgm_line(3, 1, 9)]), "line 3 names the unknown bus '9'"),
        (dataset(line=[pgm_line(2, 1, 2)]), "line 2 has the same id as node 2"),
        (dataset(line=[pgm_line(3, 1, 2, x1=None)]), "line 3: 'x1' is missing"),
        (dataset(line=[pgm_line(3, 1, None)]), "line 3: 'to_node' is missing"),
        (dataset(line=[pgm_line(3, 1, 2, r1=0, x1=0)]), "line 3: resistance and reactance"),
        (dataset(line=[pgm_line(3, 1, 2, r1="two")]), "line 3 has 'two' for r1"),
        (dataset(line=[pgm_line(3, 1, 2, to_status=300)]), "line 3 has '300' for to_status"),
        (dataset(line=[pgm_line(3, 1, 2, to_status=0)]), "island"),
        (dataset(COMPACT, node=[[1e4]]), "record 1 of 'node'"),
        (dataset(source=[]), "no source"),
    ],
    ids=lambda value: value if len(value) < 70 else "",
)
def test_refusals(feeders, content, words):
    assert words in feeders.refusal(content)

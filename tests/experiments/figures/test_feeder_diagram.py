from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from gridgames.experiments.figures.feeder.diagram import diagram_of
from gridgames.experiments.figures.feeder.topology import Topology


def tables(count, lines, sources=(0,), points=None, opened=(), kinds=None):
    x, y = np.full((2, count), np.nan) if points is None else np.transpose(points)
    source = np.isin(range(count), sources).astype(int)
    buses = pd.DataFrame({"bus": map(str, range(count)), "source": source, "x": x, "y": y})
    rows = [[*map(str, ends), ""][:3] for ends in lines]
    branches = pd.DataFrame(rows, columns=["from", "to", "third"]).assign(
        closed=[int(ends not in opened) for ends in lines], kind=kinds or "line"
    )
    return buses.assign(agents=0), branches


def draw(*arguments, **options):
    both = tables(*arguments, **options)
    return diagram_of(*both, Topology(*both))


def cross(one, other):
    def side(line, point):
        (a, b), (c, d) = line[1] - line[0], point - line[0]
        return a * d - b * c

    return all(side(a, b[0]) * side(a, b[1]) < -1e-15 for a, b in [(one, other), (other, one)])


@pytest.mark.parametrize("seed", range(3))
def test_no_two_lines_of_a_tree_cross_and_no_two_buses_coincide(seed):
    rng = np.random.default_rng(seed)
    diagram = draw(90, [(rng.integers(max(bus - 9, 0), bus), bus) for bus in range(1, 90)])
    assert len(np.unique(diagram.points, axis=0)) == 90
    assert not any(cross(*pair) for pair in combinations(diagram.paths, 2))


@pytest.mark.parametrize("count", [2, 3000])
def test_a_chain_of_any_length_is_one_straight_line(count):
    x, y = draw(count, [(bus + 1, bus) for bus in range(count - 1)]).points.T
    assert x == pytest.approx(np.linspace(0, 1, count))
    assert np.ptp(y) == 0


def test_distance_follows_closed_branches_from_the_nearest_source():
    lines = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (0, 3), (1, 6, 7), (7, 8), (9, 10)]
    kinds = [*["line"] * 6, "transformer", "switch", "line"]
    both = tables(11, lines, sources=(0, 5), opened=[(0, 3)], kinds=kinds)
    topology = Topology(*both)
    assert topology.distance.tolist() == [0, 1, 2, 2, 1, 0, 2, 2, 2, 0, 1]
    assert topology.in_order() == [0, 1, 7, 8, 2, 6, 5, 4, 3, 9, 10]
    diagram = diagram_of(*both, topology)
    assert len(np.unique(diagram.points, axis=0)) == 11
    bowed = [
        lines[it] for it, path in zip(diagram.branch, diagram.paths, strict=True) if len(path) > 2
    ]
    assert bowed == [(2, 3), (0, 3)]


def test_the_files_coordinates_are_used_with_north_up():
    diagram = draw(3, [(0, 1), (1, 2)], points=[(30, 5), (10, 5), (10, 15)])
    assert diagram.points.tolist() == [[1, 0.5], [0, 0.5], [0, 0]]


@pytest.mark.parametrize(
    "points",
    [
        [(np.nan, np.nan), *((-bus, bus) for bus in range(19))],
        [(0, 0)] * 20,
        [(0, 0)] * 14 + [(-bus, bus) for bus in range(6)],
        [(0, 0), *((11 - bus / 1000, 53) for bus in range(19))],
    ],
    ids=["one missing", "all the same", "most the same", "one far off"],
)
def test_useless_coordinates_give_a_tree(points):
    diagram = draw(20, [(bus, bus + 1) for bus in range(19)], points=points)
    assert diagram.points[:, 0] == pytest.approx(np.linspace(0, 1, 20))


def test_parallel_transformers_at_one_point_are_rings_around_it():
    points, kinds = [(0, 0), (0, 0), (1, 1)], ["transformer", "transformer", "line"]
    diagram = draw(3, [(0, 1), (0, 1), (1, 2)], points=points, kinds=kinds)
    inner, outer = (np.hypot(*(path - diagram.points[0]).T) for path in diagram.paths[:2])
    assert 0.01 < inner.min() <= inner.max() < outer.min() - 0.01

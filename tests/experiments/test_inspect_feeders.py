"""`gridgames inspect` on feeders, and their page in the manual."""

import json
import re
import subprocess
import sys

import pytest

from gridgames.environment.feeders.settings import FeederFile
from support.feeder_files import BARE_BUSES, BARE_LINES, case, dataset, figures, net, two_buses
from support.manual import DOCS, blocks, check_console

PRICES = "time,node,load (kW)\n2024-01-01 00:00,1,5\n2024-01-01 01:00,1,6\n"
UNITS = ["--voltage-kv", "10", "--impedance-unit", "ohm", "--power-unit", "kW"]


@pytest.fixture(autouse=True)
def _files(tmp_path):
    contents = {"case": case(), "net": net(), "dataset": dataset(), "series.csv": PRICES}
    contents |= {"Nodes.csv": BARE_BUSES, "Lines.csv": BARE_LINES, "master": "New Circuit.a\n"}
    for name, content in contents.items():
        (tmp_path / name).write_text(content)


@pytest.mark.parametrize("name", ["case", "net", "dataset"])
def test_a_feeder_is_known_by_its_content(gridgames, name):
    reading = json.loads(gridgames("inspect", name, "--json").out)
    assert (reading["kind"], reading["buses"], figures(reading)) == ("feeder", 2, two_buses())
    assert f"{name}: a feeder" in gridgames("inspect", name, "--kind", "feeder").out


@pytest.mark.parametrize(
    ("name", "flag", "other"),
    [("Nodes.csv", "--lines", "Lines.csv"), ("Lines.csv", "--buses", "Nodes.csv")],
)
def test_a_table_says_which_flags_to_add(gridgames, name, flag, other):
    done = gridgames("inspect", name)
    assert done.status == 2
    assert re.search(f"`{flag} [^`]*{other}'?`", done.err)
    assert all(word in done.err for word in UNITS[::2])
    done = gridgames("inspect", name, flag, other, *UNITS, "--json")
    assert figures(json.loads(done.out)) == two_buses()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["case", "--zone", "UTC"], "--zone: this does not apply to a feeder"),
        (["net", "--power-unit", "kW"], "`--power-unit` cannot be applied to pandapower's JSON"),
        (["series.csv", "--voltage-kv", "10"], "--voltage-kv: this applies only to a feeder"),
        (["Nodes.csv", "--lines", "absent.csv"], "--lines: there is no file"),
        (["Nodes.csv", "--impedance-unit", "mho"], "--impedance-unit: "),
        (["Nodes.csv", "--lines", "Lines.csv", *UNITS[:-1], "MW"], "sags first at bus 2"),
        (["master"], "OpenDSS"),
    ],
)
def test_bad_input(gridgames, arguments, words):
    done = gridgames("inspect", *arguments)
    assert (done.status, done.out) == (2, "")
    assert words in done.err


def test_loads_by_node_and_time_are_a_series_and_load_no_solver(tmp_path):
    code = (
        "import sys; from gridgames.experiments.inspection import inspect_file;"
        "print(inspect_file({'file': sys.argv[1], 'column': 'load'})['kind'],"
        "'power_grid_model' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code, tmp_path / "series.csv"])
    assert printed.split() == [b"series", b"False"]


def test_a_log_with_the_names_of_lines_is_a_log(gridgames, tmp_path):
    log = "start,end,kWh,R\n2024-01-01 08:10,2024-01-01 12:00,9,1\n"
    (tmp_path / "log.csv").write_text(log)
    assert "a charging log" in gridgames("inspect", "log.csv").out


def test_the_manual(gridgames, tmp_path):
    page = "reference/feeder-files.md"
    for name, content in zip(["buses.csv", "lines.csv"], blocks(page, "csv"), strict=True):
        (tmp_path / name).write_text(content)
    check_console(page, gridgames)
    text = (DOCS / page).read_text("utf-8")
    assert [key for key in FeederFile.model_fields if f"`{key}`" not in text] == []

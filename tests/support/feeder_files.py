"""Writes small feeders in each format, and solves two buses in closed form."""

import json
import math

import numpy as np
import pytest

from gridgames.environment.errors import InputError
from gridgames.environment.feeders.power_flow import PowerFlow
from gridgames.environment.feeders.settings import FeederFile
from gridgames.environment.files.feeders import read_feeder


def two_buses(kv=10.0, ohm=2 + 1j, kva=1000 + 500j):
    """The far voltage in pu of 10 kV, and the losses in kW, given the near voltage."""
    drop = ohm * kva.conjugate() / 1e3
    half = kv**2 / 2 - drop.real
    far_squared = half + math.sqrt(half**2 - abs(drop) ** 2)
    return pytest.approx((far_squared**0.5 / 10, ohm.real * abs(kva) ** 2 / far_squared / 1e3))


def figures(reading):
    return reading["least_voltage_pu"], reading["losses_kw"]


def voltages(network):
    flow = PowerFlow(network, np.zeros(0, int)).solve(np.zeros((0, 1)), np.ones(1), np.ones(1))
    return flow.voltage_pu[:, 0]


class Feeders:
    def __init__(self, files):
        self.files = files

    def read(self, content, lines=None, **keys):
        paths = {"file": self.files.write(content), "lines": self.files.write(lines)}
        return read_feeder(FeederFile(**paths, **keys))

    def reading(self, *contents, **keys):
        return self.read(*contents, **keys)[1]

    def refusal(self, *contents, **keys):
        with pytest.raises(InputError) as caught:
            self.read(*contents, **keys)
        assert caught.value.remedy
        return str(caught.value)


def case(
    bus=("1 3 0 0 0 0 1 1 0 10 1 1 1", "2 1 1 0.5 0 0 1 1 0 10 1 1.1 0.9"),
    gen=("1 0 0 9 -9 1 100 1",),
    branch=("1 2 0.02 0.01 0 0 0 0 0 0 1",),
    closing="",
):
    """By default the feeder of `two_buses`, as are the next ones."""
    matrices = {"bus": bus, "gen": gen, "branch": branch}
    body = "".join(
        f"mpc.{name} = [\n" + "".join(f"\t{row};\n" for row in rows) + "];\n"
        for name, rows in matrices.items()
    )
    return f"function mpc = small\nmpc.version = '2';\nmpc.baseMVA = 1;\n{body}{closing}\n"


def line(start, end, **changes):
    ends = {"from_bus": start, "to_bus": end, "length_km": 2}
    per_km = {"r_ohm_per_km": 1, "x_ohm_per_km": 0.5, "c_nf_per_km": 0}
    return ends | per_km | {"max_i_ka": 0.1} | changes


def net(**changes):
    """pandapower's JSON. A list of rows is a table."""
    content = {
        "bus": [{"vn_kv": 10}, {"vn_kv": 10}],
        "ext_grid": [{"bus": 0, "vm_pu": 1}],
        "line": [line(0, 1)],
        "load": [{"bus": 1, "p_mw": 1, "q_mvar": 0.5}],
    } | changes
    wrapped = {name: _frame(it) if isinstance(it, list) else it for name, it in content.items()}
    return json.dumps(
        {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": wrapped}
    )


def _frame(rows):
    columns = list(dict.fromkeys(key for row in rows for key in row))
    data = [[row.get(key) for key in columns] for row in rows]
    split = json.dumps({"columns": columns, "index": list(range(len(rows))), "data": data})
    return {"_module": "pandas.core.frame", "_class": "DataFrame", "_object": split}


def pgm_line(number, start, end, **changes):
    ends = {"from_node": start, "to_node": end, "from_status": 1, "to_status": 1}
    return {"id": number, **ends, "r1": 2, "x1": 1, "c1": 0, "tan1": 0} | changes


def pgm_load(number, node, watts=1e6, var=5e5):
    power = {"p_specified": watts, "q_specified": var}
    return {"id": number, "node": node, "status": 1, "type": 0, **power}


def dataset(header=None, **changes):
    data = {
        "node": [{"id": 1, "u_rated": 1e4}, {"id": 2, "u_rated": 1e4}],
        "line": [pgm_line(3, 1, 2)],
        "source": [{"id": 400, "node": 1, "status": 1, "u_ref": 1, "sk": 1e20}],
        "sym_load": [pgm_load(5, 2)],
    } | changes
    usual = {"version": "1.0", "type": "input", "is_batch": False, "attributes": {}}
    return json.dumps(usual | (header or {}) | {"data": data})


BUSES = "bus,kv,load_kw,load_kvar,source\n1,10,0,0,1\n2,10,1000,500,0\n"
LINES = "from,to,r_ohm,x_ohm\n1,2,2,1\n"
BARE_BUSES = "NODES,Tb,PD,QD,Pct,Ict,Zct\n1,1,0,0,1,0,0\n2,0,1000,500,1,0,0\n"
BARE_LINES = "FROM,TO,R,X,B,STATUS,TAP\n1,2,2,1,0,1,1\n"
UNITS = {"voltage_kv": 10.0, "impedance_unit": "ohm", "power_unit": "kW"}

"""Radial feeders for tests, with a power flow and an AC optimum that owe nothing to gridgames."""

from dataclasses import dataclass, field

import cvxpy as cp
import numpy as np

from support.casts import by_slot, stated


@dataclass
class Radial:
    """Bus 0 is the source, and line k joins `parent[k]` to bus k + 1."""

    kv: float
    parent: list
    ohm: np.ndarray
    load_kva: np.ndarray
    """Complex, at buses 1 and up."""
    amperes: np.ndarray
    load_factor: np.ndarray = field(default_factory=lambda: np.ones(24))

    @classmethod
    def random(cls, seed, buses=8):
        rng = np.random.default_rng(seed)
        parent = [int(rng.integers(max(k - 2, 0), k + 1)) for k in range(buses - 1)]
        ohm = rng.uniform(0.02, 0.12, buses - 1) * (1 + 1j * rng.uniform(0.2, 1, buses - 1))
        load_kva = rng.uniform(0, 4, buses - 1) * (1 + 0.3j)
        feeder = cls(0.4, parent, ohm, load_kva, np.zeros(buses - 1), rng.uniform(0.3, 1, 24))
        own_a = feeder.flow(np.zeros((buses, 24)))[1].max(axis=1)
        feeder.amperes = own_a + rng.uniform(8, 50, buses - 1)
        return feeder

    @property
    def below(self):
        """Lines × buses from 1 up: whether the line feeds the bus."""
        below = np.eye(len(self.parent))
        for line in reversed(range(len(self.parent))):
            if self.parent[line]:
                below[self.parent[line] - 1] += below[line]
        return below

    def section(self, folder, **keys):
        """Writes its two tables, and gives its `[feeder]`."""
        buses = ["bus,kv,load_kw,load_kvar,source", f"0,{self.kv},0,0,1"]
        buses += [f"{k},{self.kv},{s.real},{s.imag},0" for k, s in enumerate(self.load_kva, 1)]
        lines = ["from,to,r_ohm,x_ohm,amperes"]
        for k, (up, z, most) in enumerate(zip(self.parent, self.ohm, self.amperes, strict=True), 1):
            lines.append(f"{up},{k},{z.real},{z.imag},{most if np.isfinite(most) else ''}")
        files = {"file": folder / "buses.csv", "lines": folder / "lines.csv"}
        for file, rows in zip(files.values(), (buses, lines), strict=True):
            file.write_text("\n".join(rows) + "\n")
        return files | {"load_factor": self.load_factor.tolist()} | keys

    def flow(self, added_kw):
        """By backward and forward sweeps: voltages in pu, currents in A, and losses in kW."""
        kva, below = np.outer(self.load_kva, self.load_factor) + added_kw[1:], self.below
        kv = np.full(kva.shape, self.kv, dtype=complex)
        for _ in range(200):
            current = below @ np.conj(kva / kv) / 3**0.5
            kv = self.kv - below.T @ (self.ohm[:, None] * current) * 3**0.5 / 1e3
        return np.abs(kv) / self.kv, np.abs(current), 3e-3 * self.ohm.real @ np.abs(current) ** 2

    def flow_of(self, result):
        """From the draws that a result has saved for its participants."""
        added_kw = np.zeros((len(self.parent) + 1, len(result.series)))
        for each in result.scenario["participant"]:
            added_kw[each["bus"]] += by_slot(result, "draws", participant=each["name"])
        return self.flow(added_kw)

    def least_cost(self, table):
        """By the cone relaxation of Farivar and Low, which no AC plan can undercut."""
        market, feeder, count = table["market"], table["feeder"], len(self.parent)
        draws, costs, rules = zip(*map(stated, table["participant"]), strict=True)
        at_bus = np.eye(count + 1)[[each["bus"] for each in table["participant"]]].T[1:]
        base_kw, price, below = 100, np.array(market["price"]), self.below
        pu = self.ohm[:, None] * base_kw / (1e3 * self.kv**2)
        own = np.outer(self.load_kva, self.load_factor) / base_kw
        squared_a = cp.Variable((count, 24), nonneg=True)
        lost_p, lost_q = (cp.multiply(part, squared_a) for part in (pu.real, pu.imag))
        p = below @ (own.real + at_bus @ cp.vstack(draws) / base_kw + lost_p)
        q = below @ (own.imag + lost_q)
        drop = 2 * (cp.multiply(pu.real, p) + cp.multiply(pu.imag, q))
        squared_v = 1 - below.T @ (drop - cp.multiply(np.abs(pu) ** 2, squared_a))
        sending = cp.vstack([np.ones((1, 24)), squared_v])[self.parent]
        legs = [cp.vec(it, "C") for it in (2 * p, 2 * q, sending - squared_a)]
        rules = [rule for own_rules in rules for rule in own_rules] + [
            cp.SOC(cp.vec(sending + squared_a, "C"), cp.vstack(legs)),
            squared_v >= feeder["min_voltage_pu"] ** 2,
            squared_v <= feeder.get("max_voltage_pu", 1.1) ** 2,
            squared_a <= (self.amperes[:, None] * 3**0.5 * self.kv / base_kw) ** 2,
        ]
        net = sum(draws)
        rules += [net >= 0] * (market["export"] == "none")
        rules += [cp.abs(net) <= market["limit_kw"]] if "limit_kw" in market else []
        trade = cp.maximum(cp.multiply(price, net), cp.multiply(market["sell_factor"] * price, net))
        peak = market.get("peak_charge_per_kw", 0) * cp.max(cp.pos(net))
        return cp.Problem(cp.Minimize(sum(costs) + cp.sum(trade) + peak), rules).solve(cp.CLARABEL)


def placed(table, feeder, folder, seed, **keys):
    """A cast on this feeder, with each participant at a random bus."""
    buses = np.random.default_rng(seed).integers(1, len(feeder.parent) + 1, 99).tolist()
    cast = [each | {"bus": bus} for each, bus in zip(table["participant"], buses, strict=False)]
    return table | {"participant": cast, "feeder": feeder.section(folder, **keys)}


def two_buses(folder):
    """100 kWh behind 0.1 Ω at 0.4 kV, in two hours that cost 0.10 and 0.20."""
    line = Radial(0.4, [0], np.array([0.1 + 0j]), np.zeros(1, complex), np.array([np.inf]))
    ev = {"kind": "ev", "energy_kwh": 100, "power_kw": 100, "plugged": ["00:00-02:00"]}
    return {
        "mechanism": {"name": "clearing-price"},
        "time": {"slot_minutes": 60},
        "market": {"price": [0.1] + [0.2] * 23},
        "feeder": line.section(folder, min_voltage_pu=0.95),
        "participant": [{"name": "depot", "bus": 1, "device": [ev | {"smoothing_per_kwh": 0.02}]}],
    }

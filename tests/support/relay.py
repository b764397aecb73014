"""A game with known messages, for pictures: an operator, depots, and a crowd of EVs at each.

In round r the operator posts the price r ÷ 10. EV number k then draws k·r kW in every slot, pays
for it, and could gain k ÷ r by deviating. Depots pass prices down and totals up.
"""

from itertools import combinations

import numpy as np

from gridgames import mechanisms as gg
from gridgames.agents import Crowd, Player
from gridgames.environment.names import Numbered
from gridgames.experiments import load_scenario, run

HOSTILE = ["<script>alert(1)</script>", "</script>", "$x_{", "$x^2$ \\$", "_<b>&amp;<!--"]


class Settings(gg.Scenario):
    depots: list[str] = ["north"]
    evs: int = 3
    rounds: int = 3
    repeats: int = 1
    mesh: bool = False


class Operator(Player):
    kind = "operator"


class Depot(Player):
    kind = "depot"


class Fleet(Crowd):
    kind = "ev"


class Relay(gg.Mechanism):
    Settings = Settings

    def __init__(self, model, scenario):
        super().__init__(model, scenario)
        self.operator, self.sites = Operator(model, "operator"), {}
        for name in scenario.depots:
            depot = Depot(model, name)
            self.sites[depot] = Fleet(model, f"{name} EVs", Numbered(f"{name} EV", scenario.evs))
            model.post.connect(depot, self.operator, self.sites[depot])
        for pair in combinations(self.sites, 2) if scenario.mesh else ():
            model.post.connect(*pair)

    def power_kw(self, number):
        return np.outer(np.arange(1.0, self.scenario.evs + 1), np.full(self.horizon.slots, number))

    def play_round(self):
        number = self.model.round
        price, power_kw = np.full(self.horizon.slots, number / 10), self.power_kw(number)
        for depot, fleet in [*self.sites.items()] * self.scenario.repeats:
            self.operator.send_price(depot.name, "tariff", price)
            depot.send_price(fleet.name, "tariff", price)
            fleet.send_quantity(depot.name, "schedule", power_kw)
            depot.send_quantity("operator", "load", power_kw.sum(axis=0))
        return gg.Progress.SEARCHING if number < self.scenario.rounds else gg.Progress.FINISHED

    def strategies(self):
        return {"round": np.array([self.model.round])}

    def audit(self, strategies):
        number = strategies["round"][0]
        power_kw = self.power_kw(number)
        bill = power_kw.sum(axis=1) * self.horizon.slot_hours * number / 10
        gain = np.arange(1, len(bill) + 1) / number
        fleets = self.sites.values()
        return gg.Audit([gg.Standing(evs, -bill, gain - bill, bill, power_kw) for evs in fleets])

    def outcome(self, strategies):
        number, depots = strategies["round"][0], self.scenario.depots
        power_kw, wave = self.power_kw(number), np.sin(np.arange(self.horizon.slots))
        series = {"ev_kw": power_kw.sum(axis=0), "battery_kw": 9 * wave, "price": wave + 2}
        panel = gg.Panel(
            label="Power (kW)",
            stack={"ev_kw": depots[0], "battery_kw": "battery"},
            lines={"price": depots[-1]},
            band=("battery_kw", "ev_kw", "range"),
        )
        labels = {"title": depots[0], "label": "Energy (kWh)"}
        return gg.Outcome(
            {"peak_kw": series["ev_kw"].max()},
            series=series,
            tables={"depots": {"depot": depots, "sold_kwh": np.arange(len(depots)) - 1.5}},
            arrays={"schedules_kw": power_kw},
            headline=dict.fromkeys(depots[:5], depots[0]),
            charts=[
                gg.DayChart(name="load", title=depots[0], panels=[panel]),
                gg.HeatMap(name="schedules", source="schedules_kw", row_label="EV", **labels),
                gg.HeatMap(
                    name="sales", source="depots", row_label="Depot", column_label="Trade", **labels
                ),
                gg.BarChart(name="bars", source="depots", bars={"sold_kwh": "sold"}, **labels),
            ],
            assumptions=[f"{depots[0]} is open all day."],
            warnings=[f"{depots[-1]} is far away."],
        )


def play_relay(**settings):
    gg.register_mechanism("relay", Relay)
    return run(load_scenario({"mechanism": {"name": "relay", "max_rounds": 10**5}, **settings}))

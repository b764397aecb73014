"""What the strategies of a case lead to, and how the cases compare."""

from collections.abc import Mapping

import numpy as np

from gridgames.agents.network.trade import Trade
from gridgames.environment.arrays import Floats
from gridgames.mechanisms.core import rounding
from gridgames.mechanisms.core.mechanism import Outcome, Table
from gridgames.mechanisms.network_game import charts
from gridgames.mechanisms.network_game.cases import CASES
from gridgames.mechanisms.network_game.intraday import CA, DGO, NO, Intraday
from gridgames.mechanisms.network_game.ranking import scores
from gridgames.mechanisms.network_game.shapley import ALONE, MEMBERS, cases_needed, shared_payoffs
from gridgames.mechanisms.virtual_price.outcome import (
    against,
    as_table,
    load_indices,
    scenario_arrays,
)

IN_WORDS = {
    "disordered": "EVs charge on arrival, and nobody plays",
    "day-ahead": "EVs keep to their bookings, and nobody plays",
    "cooperative": "all three act as one",
    "dgo-ca-coalition": "the wind and PV operator and the charging agent act as one",
    "no-dgo-coalition": "the two operators act as one",
    "stackelberg": "each acts for itself, and the sellers set their prices first",
}


class Report:
    """On one case. `trades` also holds the cases that were played for comparison."""

    def __init__(self, intraday: Intraday, case: str, trades: Mapping[str, Trade]) -> None:
        self.intraday, self.case, self.trades = intraday, case, trades
        self.accounts = {name: intraday.accounts(name, at) for name, at in trades.items()}
        self.payoffs = {name: books.payoff for name, books in self.accounts.items()}

    def outcome(self, schedule_kw: Floats, regrets: Mapping[str, float]) -> Outcome:
        """`regrets` gives the largest regret of each of the other cases."""
        day, metrics = self.intraday.day, self.metrics(self.case)
        headline = self._headline(metrics)
        tables: dict[str, Table] = {}
        currency = self.intraday.scenario.currency
        figures = charts.day(currency)
        if self._shares_out(self.case):
            tables["shapley"], headline["Coalition"] = self._shapley()
            figures.append(charts.shares(currency))
        if len(self.trades) == len(CASES):
            tables["cases"], headline["Ranking"] = self._comparison()
            figures.extend(charts.comparison(currency))
        return Outcome(
            metrics,
            self._series(),
            tables,
            {"ev_schedule_kw": schedule_kw + day.fleet.fixed_kw, **scenario_arrays(day)},
            headline,
            figures,
            self._assumptions(),
            self._warnings(metrics, regrets),
        )

    def metrics(self, case: str) -> dict[str, float]:
        """Money is counted after a coalition has shared out."""
        intraday, at, books = self.intraday, self.trades[case], self.accounts[case]
        payoff = shared_payoffs(case, self.payoffs) if self._shares_out(case) else books.payoff
        regular_kw, hours = intraday.day.regular_kw, intraday.hours
        shed_kw = self._shed_kw(at)
        ev_shed_kwh = float(np.maximum(shed_kw - regular_kw, 0).sum()) * hours
        return {
            "no_profit": payoff[NO],
            "dgo_profit": payoff[DGO],
            "ev_bill": books.ev_bill + books.payoff[CA] - payoff[CA],
            "regular_bill": books.regular_bill,
            "welfare": books.welfare,
            "dissatisfaction": books.dissatisfaction,
            "evs": float(intraday.day.fleet.count.sum()),
            "ev_energy_kwh": float(at.ev_kw.sum()) * hours - ev_shed_kwh,
            "purchase_kwh": float(at.purchase_kw.sum()) * hours,
            "shed_kwh": float(shed_kw.sum()) * hours,
            "ev_shed_kwh": ev_shed_kwh,
            "cut_kwh": books.cut_kwh,
            "unserved_kwh": float(shed_kw.sum()) * hours + books.cut_kwh,
            **load_indices(regular_kw, intraday.feeder.net_kw, at.ev_kw, hours),
        }

    def _shares_out(self, case: str) -> bool:
        return case in MEMBERS and set(cases_needed(case)) <= set(self.trades)

    def _shed_kw(self, at: Trade) -> Floats:
        return np.maximum(self.intraday.feeder.shortfall_kw(at.ev_kw) - at.purchase_kw, 0)

    def _shapley(self) -> tuple[Table, str]:
        alone, shares = self.payoffs[ALONE], shared_payoffs(self.case, self.payoffs)
        rows = {
            member: {"alone": alone[member], "share": shares[member], "gain": gain}
            for member in MEMBERS[self.case]
            for gain in [shares[member] - alone[member]]
        }
        parts = ", ".join(
            f"{member} {rounding.amount(row['gain'], '+')}" for member, row in rows.items()
        )
        total = self._money(sum(row["gain"] for row in rows.values()))
        return as_table("member", rows), f"gains {total} over standing alone: {parts}"

    def _comparison(self) -> tuple[Table, str]:
        rows = {case: self.metrics(case) for case in CASES}
        score = scores(rows, self.intraday.scenario.comparison.model_dump())
        ranked = sorted(score, key=score.__getitem__, reverse=True)
        table = {case: {"score": score[case], **row} for case, row in rows.items()}
        return as_table("case", table), ", ".join(f"{c} {score[c]:.2f}" for c in ranked)

    def _series(self) -> dict[str, Floats]:
        intraday, day, at = self.intraday, self.intraday.day, self.trades[self.case]
        plan_kw, net_kw = intraday.demand(self.case).dissatisfaction.plan_kw, intraday.feeder.net_kw
        return {
            "price": at.dgo_price,
            "no_price": at.no_price,
            "price_floor": intraday.dgo_limits.floor,
            "price_cap": intraday.dgo_limits.cap,
            "ev_kw": at.ev_kw,
            "planned_ev_kw": plan_kw,
            "purchase_kw": at.purchase_kw,
            "shed_kw": self._shed_kw(at),
            "curtailed_kw": intraday.feeder.curtailed_kw(at.ev_kw),
            "regular_kw": day.regular_kw,
            "wind_kw": day.wind.actual_kw,
            "pv_kw": day.pv.actual_kw,
            "renewable_kw": intraday.renewable_kw,
            "forecast_renewable_kw": day.regular_kw - day.net_kw,
            "net_load_kw": net_kw + at.ev_kw,
            "planned_net_load_kw": net_kw + plan_kw,
            "disordered_net_load_kw": net_kw + day.disordered_kw,
        }

    def _money(self, amount: float) -> str:
        return rounding.money(amount, self.intraday.scenario.currency)

    def _headline(self, now: Mapping[str, float]) -> dict[str, str]:
        intraday, day = self.intraday, self.intraday.day
        before = load_indices(
            day.regular_kw, intraday.feeder.net_kw, day.disordered_kw, intraday.hours
        )
        lines = {
            "Network operator": f"earns {self._money(now['no_profit'])} "
            f"on {now['purchase_kwh']:,.0f} kWh",
            "Wind and PV operator": f"earns {self._money(now['dgo_profit'])}",
            "Charging agent": f"pays {self._money(now['ev_bill'])} for {now['ev_energy_kwh']:,.0f} "
            f"kWh to {now['evs']:,.0f} EVs; leaving their plan weighs "
            f"{now['dissatisfaction']:,.1f} as dissatisfaction",
        }
        if intraday.scenario.dgo.prices_regular_load:
            at_tariff = now["regular_bill"] - self.accounts[self.case].regular_surcharge
            lines["Regular load"] = (
                f"pays {self._money(now['regular_bill'])}, against {self._money(at_tariff)} at the "
                "reference tariff"
            )
        lines |= {
            "Curtailment": against(now["curtailed_kwh"], before["curtailed_kwh"], "kWh"),
            "Net load deviation": against(now["net_load_std_kw"], before["net_load_std_kw"], "kW"),
        }
        if now["unserved_kwh"] > 0.05:
            shed, cut = (rounding.energy(now[name]) for name in ("shed_kwh", "cut_kwh"))
            lines["Not served"] = f"{shed} shed, {cut} cut"
        lines["Case"] = f"{self.case}: {IN_WORDS[self.case]}"
        return lines

    def _assumptions(self) -> list[str]:
        scenario = self.intraday.scenario
        paid = "the DGO's price" if scenario.dgo.prices_regular_load else "the reference tariff"
        said = [
            f"The DGO buys up to {scenario.network.transformer_kw:,g} kW, and sheds load where the "
            f"network asks more than {scenario.dgo.shedding_penalty:g} per kWh. The regular load "
            f"pays {paid}.",
            f"The charging agent weighs dissatisfaction by "
            f"{scenario.charging_agent.dissatisfaction_weight:g} and its bill by the rest. The "
            "plan is one pass of day-ahead booking, or charging on arrival in the disordered case.",
        ]
        if set(MEMBERS) & set(self.trades):
            said.append(
                "A coalition's members trade at reference prices, then settle up to their Shapley "
                "shares. Standing alone is the Stackelberg case."
            )
            if scenario.dgo.prices_regular_load:
                said.append(
                    "With the charging agent as its partner, the DGO posts the price that earns "
                    "most from the regular load."
                )
        return [*said, *self.intraday.day.assumptions()]

    def _warnings(self, metrics: Mapping[str, float], regrets: Mapping[str, float]) -> list[str]:
        warnings = [
            f"the {case} case, played for comparison, did not settle: its best round is used, with "
            f"a regret of {regret:.2%}"
            for case, regret in regrets.items()
            if regret > self.intraday.scenario.mechanism.tolerance and not CASES[case].is_baseline
        ]
        if metrics["ev_shed_kwh"] > 0.05:
            warnings.append(
                f"shedding exceeds the regular load, so {metrics['ev_shed_kwh']:,.1f} kWh of the "
                "EVs' schedules are paid for as shed load and not delivered"
            )
        return warnings

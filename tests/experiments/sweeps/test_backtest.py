from unittest.mock import Mock

import pandas as pd
import pytest

from gridgames.environment import InputError
from gridgames.environment.files import reader
from gridgames.experiments import backtest_totals, sweep
from support.dice import DICE

pytestmark = pytest.mark.usefixtures("inline")

SCENARIO = """
mechanism.name = "retail-pricing"
time = { zone = "UTC", slot_minutes = 360 }
market.price.file = "prices.csv"
tariff = { floor = 0.2, cap = 0.4, mean = 0.3 }
fleet = { file = "log.csv", power_kw = 10 }
"""
LOG = """start,end,energy (kWh)
2024-03-01T00:00Z,2024-03-01T12:00Z,30
2024-03-02T00:00Z,2024-03-02T12:00Z,60
2024-03-03T00:00Z,2024-03-03T12:00Z,12
"""


def test_totals_by_hand(gridgames, tmp_path, monkeypatch):
    """Each EV pays the cap, and charges in the second slot at a cost of 0.05. Under the flat
    tariff it charges in the first, at 0.15. The third day has no prices."""
    day = {0: 0.15, 6: 0.05, 12: 0.1, 18: 0.1}
    prices = [f"2024-03-0{n}T{hour:02}:00Z,{day[hour]}" for n in (1, 2) for hour in day]
    (tmp_path / "prices.csv").write_text("\n".join(["time,price (EUR/kWh)", *prices]))
    (tmp_path / "log.csv").write_text(LOG)
    (tmp_path / "site.toml").write_text(SCENARIO)
    monkeypatch.setattr(reader, "open_table", opened := Mock(wraps=reader.open_table))

    done = gridgames("sweep", "site.toml", "--vary=time.day=2024-03-01..2024-03-03", "--out=out")

    assert done.status == 0
    assert pd.read_csv(tmp_path / "out/backtest.csv").iloc[0].to_dict() == pytest.approx(
        {
            "days": 2,
            "days_left_out": 1,
            "days_not_converged": 0,
            "operator_profit": 90 * 0.35,
            "flat_profit": 90 * 0.15,
            "ev_bill": 90 * 0.4,
            "flat_bill": 90 * 0.3,
            "peak_kw": 10,
            "flat_peak_kw": 10,
        }
    )
    assert f"steering adds {90 * 0.1:+.2f} and the prices add {90 * 0.1:+.2f}" in done.out
    assert "2 days, 1 left out" in done.out
    assert "time.day=2024-03-03), bad-input" in done.err
    assert sorted(call.args[0].name for call in opened.call_args_list) == ["log.csv", "prices.csv"]


def test_a_real_log_has_totals_for_each_other_value(shared):
    vary = {"tariff.mean": [0.06, 1], "time.day": ["2020-01-15"]}
    totals = backtest_totals(sweep(shared / "scenarios/trondheim.toml", vary))
    assert totals["days"].tolist() == [1, 0]
    assert totals["operator_profit"][0] == pytest.approx(18.8372, abs=1e-3)
    assert totals["flat_bill"][0] == pytest.approx(566.8067 * 0.06, abs=1e-3)
    assert pd.isna(totals["operator_profit"][1])


def test_other_sweeps_have_no_totals():
    with pytest.raises(InputError, match="a backtest needs"):
        backtest_totals(sweep(DICE, {"x": [1]}))

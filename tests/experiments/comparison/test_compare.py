import pandas as pd
import pytest
import tomli_w

from gridgames.environment import InputError
from gridgames.experiments import compare, verify
from support.casts import GENERAL, cast_of

EV = {"kind": "ev", "energy_kwh": 60, "power_kw": 10, "plugged": ["00:00-24:00"]}
NAME = "=<script>alert(1)</script> $x$"


def cast(**sections):
    table = cast_of(EV, {"kind": "load", "kw": 1}, price=[0.1, 0.2, 0.3, 0.4], limit_kw=5)
    table["participant"][1]["name"], table["tariff"] = NAME, {"floor": 0.1, "cap": 0.5, "mean": 0.3}
    return {key: value for key, value in (table | sections).items() if value is not None}


def test_the_street(street):
    table = compare(street).table.set_index("mechanism")
    costs = table["total_cost"][["clearing-price", "load-price", "bargaining"]]
    assert costs.tolist() == pytest.approx([170.1165, 181.9585, 170.1165], abs=2e-4)
    assert table["least_total_cost"].tolist() == pytest.approx([170.1165] * 4, abs=2e-4)


def test_the_command_saves_every_run_and_a_page_and_replaces_only_its_own(gridgames, tmp_path):
    (tmp_path / "cast.toml").write_text(tomli_w.dumps(cast()))
    command, out = ["compare", "cast.toml", "--out", "out", "--no-report"], tmp_path / "out"
    assert gridgames(*command).status == 0
    assert pd.read_csv(out / "compare.csv")["mechanism"].tolist() == GENERAL
    assert all(verify(out / name).passed for name in GENERAL)
    page = (out / "compare.html").read_text("utf-8")
    assert ("<script>" in page, "&lt;script&gt;" in page, "loses" in page) == (False, True, True)
    assert pd.read_csv(out / "costs.csv")["name"][1] == f"'{NAME}"

    (out / "notes.txt").write_text("mine")
    assert gridgames(*command).status == 2
    (tmp_path / "cast.toml").write_text(tomli_w.dumps(cast(tariff=None)))
    assert gridgames(*command, "--force").status == 0
    assert ((out / "notes.txt").read_text(), list(out.glob("posted-price/*"))) == ("mine", [])


def test_each_is_set_against_the_least_cost_under_the_conditions_that_it_kept():
    seller = {"name": "s", "device": [{"kind": "renewable", "kw": 1}]}
    least = compare(cast(seller=[seller])).least
    # The load costs 6. The EV takes 24, 24 and 12 kWh within the limit, or all 60 at once.
    assert least["clearing-price"] == pytest.approx(6 + 2.4 + 4.8 + 3.6, abs=1e-3)
    assert least["bargaining"] == pytest.approx(6 + 6, abs=1e-3)
    assert least["posted-price"] == pytest.approx(3 + 6, abs=1e-3)


def test_a_key_goes_to_the_mechanisms_that_take_it_or_is_refused():
    found = compare(
        cast(tariff=None), overrides={"mechanism.split": "nash", "mechanism.rule": "forecast"}
    )
    assert list(found.results) == ["clearing-price", "load-price", "bargaining"]
    assert found.results["bargaining"].scenario["mechanism"]["split"] == "nash"
    for key in ("mechanism.spilt", "mechanism.rule", "mechanism.name"):
        with pytest.raises(InputError, match=key):
            compare(cast(), overrides={key: "x"})
    with pytest.raises(InputError, match="retail-pricing is a closed game"):
        compare("xiong2022")


def test_one_refusal_costs_the_others_nothing(gridgames, tmp_path):
    (tmp_path / "cast.toml").write_text(tomli_w.dumps(cast()))
    done = gridgames(
        "compare", "cast.toml", "--out", "out", "--no-report", "--set", "market.limit_kw=2"
    )
    assert (done.status, "clearing-price gave no result" in done.err) == (2, True)
    statuses = pd.read_csv(tmp_path / "out/compare.csv")["status"]
    assert statuses.tolist() == ["bad-input", "equilibrium"] * 2

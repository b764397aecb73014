"""A typical day is a mean over days, and its long stays keep their arrival."""

import pytest

from gridgames.experiments import load_scenario, run

FOUR_DAYS = [
    "2024-03-01T18:00Z,2024-03-01T20:00Z,20",
    *(f"2024-03-03T18:00Z,2024-03-03T20:00:0{second}Z,20" for second in range(4)),
    "2024-03-04T18:00Z,2024-03-04T20:00Z,20",
]
PEAK_AT_SIX = [0.1] * 18 + [0.5] + [0.1] * 5
RETAIL = {
    "mechanism": {"name": "retail-pricing"},
    "market": {"price": PEAK_AT_SIX},
    "tariff": {"floor": 0.2, "cap": 0.4, "mean": 0.3},
}
FEEDER = {"load": {"regular_kw": [40, 60], "tariff": [1, 2]}, "wind": {"forecast_kw": 30}}


@pytest.fixture
def play(tmp_path):
    def with_log(table, stays, changes=None):
        (tmp_path / "log.csv").write_text("\n".join(["start,end,energy (kWh)", *stays]))
        fleet = {"file": str(tmp_path / "log.csv"), "power_kw": 10}
        return run(load_scenario(table | {"time": {"zone": "UTC"}, "fleet": fleet}, changes))

    return with_log


@pytest.mark.parametrize(
    "table",
    [
        RETAIL,
        FEEDER | {"mechanism": {"name": "virtual-price"}},
        FEEDER | {"mechanism": {"name": "network-game", "max_rounds": 1}},
        {
            "mechanism": {"name": "building-response"},
            "market": {"price": 0.7},
            "tariff": {"price": 0.7},
            "tenants": {"plan_kw": 10},
        },
    ],
    ids=lambda table: table["mechanism"]["name"],
)
def test_the_highest_real_day_stands_beside_the_mean(play, table):
    result = play(table, FOUR_DAYS)
    assert result.metrics["highest_day_ev_peak_kw"] == pytest.approx(40)
    line = result.headline["Highest real day"]
    assert "40.0 kW on 2024-03-03" in line
    assert f"{60 / 4:.1f} kW is a mean over days" in line


@pytest.mark.parametrize("key", ["market.limit_kw", "market.peak_charge_per_kw"])
def test_a_limit_or_a_peak_charge_on_a_mean_gets_a_warning(play, key):
    assert not play(RETAIL, FOUR_DAYS).warnings
    (warning,) = play(RETAIL, FOUR_DAYS, {key: 20}).warnings
    assert warning.startswith(f"{key} rests on the peak of a typical day")
    assert "40.0 kW on 2024-03-03" in warning


def test_a_dated_day_is_no_mean(play):
    result = play(RETAIL, FOUR_DAYS, {"time.day": "2024-03-03", "market.peak_charge_per_kw": 1})
    assert not result.warnings
    assert "Highest real day" not in result.headline


def test_a_load_file_that_is_averaged_says_how_high_it_gets(play, tmp_path):
    rows = [f"2024-03-0{d}T{h:02}:00Z,{50 + 40 * (d == 2)}" for d in (1, 2) for h in range(24)]
    (tmp_path / "load.csv").write_text("\n".join(["time,load (kW)", *rows]))
    table = FEEDER | {"mechanism": {"name": "virtual-price"}}
    result = play(table, FOUR_DAYS, {"load.regular_kw": {"file": str(tmp_path / "load.csv")}})
    (said,) = (text for text in result.assumptions if text.startswith("load.regular_kw"))
    assert "70.0 kW. The file reaches 90.0 kW on 2024-03-02" in said


@pytest.mark.parametrize("end", ["02T17:00", "02T18:00", "02T19:30", "04T06:00"])
def test_a_stay_of_any_length_charges_when_it_arrives(play, end):
    result = play(RETAIL, [f"2024-03-01T18:00Z,2024-03-{end}Z,10"])
    assert result.series["flat_ev_kw"].idxmax() == "18:00"
    assert result.metrics["flat_profit"] == pytest.approx((0.3 - 0.5) * 10)


def test_a_group_that_is_always_plugged_in_arrives_when_it_says():
    group = {"count": 1, "energy_kwh": 10, "power_kw": 10, "plugged": ["18:00-18:00"]}
    result = run(load_scenario(RETAIL | {"fleet": {"group": [group]}}))
    assert result.metrics["flat_profit"] == pytest.approx((0.3 - 0.5) * 10)

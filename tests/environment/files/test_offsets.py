"""value × scale + offset, with the offset in the scenario's unit."""

import numpy as np
import pytest

from gridgames.environment import InputError
from gridgames.environment.sources import DailySeries, SeriesFile
from gridgames.experiments import load_scenario, run, sweep
from support.files import hourly, on, warned

SPOT = np.arange(24) * 10.0 - 20
PER_MWH = "time,price (EUR/MWh)"


@pytest.mark.parametrize(
    ("header", "measure", "minutes", "converted"),
    [
        (PER_MWH, "price", 60, 0.05),
        ("time,price (ct/kWh)", "price", 60, 0.5),
        ("time,load (kWh)", "power", 15, 200),
        ("time,temperature (degF)", "temperature", 60, 10),
        ("time,share", "plain", 60, 50),
    ],
)
def test_it_is_added_once_the_unit_is_converted(files, header, measure, minutes, converted):
    file = files.write(hourly([50] * (1440 // minutes), header, minutes=minutes))
    for offset in (0.1, -0.2):
        inputs = on("2024-01-15")
        values = files.series(file, inputs, measure, scale=1.25, offset=offset)
        assert values == pytest.approx([1.25 * converted + offset] * 24)
        assert not warned(inputs, "offset")


def test_typical_days_and_moved_weeks(files):
    text = hourly([*SPOT, *SPOT + 20], PER_MWH)
    assert files.series(text, on(), offset=0.1) == pytest.approx(SPOT / 1000 + 0.11)
    moved = files.series(text, on("2024-01-22"), offset=0.1, move_weeks=1)
    assert moved == pytest.approx(SPOT / 1000 + 0.1)


def test_a_gap_filled_with_zero_costs_the_offset(files):
    text = hourly([80, "", *[80] * 22], PER_MWH)
    values = files.series(text, on("2024-01-15"), scale=1.25, offset=0.1, fill="zero")
    assert values[:3] == pytest.approx([0.2, 0.1, 0.2])


def test_a_daily_shape():
    shape = DailySeries(daily=[0.1, 0.2], scale=[1, 2], offset=0.05)
    assert on(days=2).series("key", shape, "price")[::12] == pytest.approx([0.15, 0.25, 0.25, 0.45])


def test_every_column_gets_it_before_its_sign_is_checked(files):
    def columns(rows, **keys):
        source = SeriesFile(file=files.write(hourly(rows, "time,a (kW),b (kW)")), **keys)
        return on("2024-01-15").columns("key", source, "power", signed=False)

    assert [kw[0] for kw in columns(["-1,3"] * 24, offset=2).values()] == [1, 5]
    with pytest.raises(InputError, match=r"'a \(kW\)' is negative.*falls to -1"):
        columns(["1,3"] * 24, offset=-2)
    with pytest.raises(InputError, match="negative at 00:00-01:00"):
        columns([",3", *["3,3"] * 23], offset=-2, fill="zero")


def test_the_note_on_a_hidden_peak_counts_it(files):
    inputs = on()
    files.series(hourly([10] * 47 + [30], "time,load (kW)"), inputs, "power", offset=5)
    assert "peak of 25.0 kW. The file reaches 35.0 kW" in inputs.averaged["key"]


@pytest.mark.parametrize(
    ("header", "value", "measure", "offset", "words"),
    [
        (PER_MWH, 80, "price", 15, "hundredths per kWh, give 0.15"),
        (PER_MWH, 80, "price", 150, "per MWh, give 0.15"),
        (PER_MWH, 5, "price", 0.3, None),
        ("time,load (W)", 2000, "power", 500, "give 0.5"),
        ("time,load (kW)", 2, "power", 500, None),
        ("time,temperature (K)", 280, "temperature", -273.15, "implausible"),
        ("time,temperature", 280, "temperature", -273.15, None),
    ],
)
def test_one_in_the_files_unit_gets_a_warning(files, header, value, measure, offset, words):
    inputs = on()
    files.series(hourly([value] * 24, header), inputs, measure, offset=offset)
    assert warned(inputs, words) if words else not warned(inputs, "offset")
    assert words or not warned(inputs, "implausible")


@pytest.mark.parametrize(
    ("currency", "price", "doubted"), [("EUR", 0.1, True), ("JPY", 2, False), ("EUR", 1000, False)]
)
def test_a_fee_is_judged_by_the_currency_and_the_prices(currency, price, doubted):
    inputs = on(currency=currency)
    inputs.series("key", DailySeries(daily=[price], offset=15), "price")
    assert warned(inputs, "key: The offset of 15") == doubted


@pytest.mark.usefixtures("inline")
def test_a_fixed_markup_earns_its_closed_form():
    """With floor = cap, 10 kWh go to the cheaper half of the day."""
    tied = {"factor": 1.2, "margin": 0.05}
    table = {
        "mechanism": {"name": "retail-pricing"},
        "market": {"price": {"daily": [0.08, 0.16], "scale": 1.25}},
        "tariff": {"floor": tied, "cap": tied, "mean": tied},
        "fleet": {
            "group": [{"count": 1, "energy_kwh": 10, "power_kw": 5, "plugged": ["00:00-24:00"]}]
        },
    }
    rows = sweep(table, {"market.price.offset": [0, 0.1]})
    assert list(rows["ev_bill"]) == pytest.approx([1.7, 2.9])
    assert list(rows["operator_profit"]) == pytest.approx([0.7, 0.9])
    assert "offset" not in run(load_scenario(table)).scenario["market"]["price"]


def test_a_list_takes_none():
    with pytest.raises(InputError, match=r"market\.price\.offset: .* a file or a daily shape"):
        load_scenario("xiong2022", {"market.price.offset": 0.1})

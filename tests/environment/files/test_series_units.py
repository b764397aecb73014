import pytest

from gridgames.environment.errors import InputError
from support.files import hourly, on, warned
from support.series import TENANTS


def test_meter_readings_are_named(files):
    assert warned(files.inspect(hourly(range(500, 524), "time,kWh")), "never falls")


def test_a_currency_counts_wherever_it_stands(files):
    for text in [
        hourly([0.5] * 24, "time,SpotPriceDKK"),
        hourly([0.5] * 24, "Currency: DKK\ntime,total"),
        hourly(["0.5,DKK"] * 24, "time,total,currency"),
    ]:
        assert files.series(text, on(currency="DKK"))[0] == 0.5
        with pytest.raises(InputError, match="DKK/kWh, but the scenario's currency is EUR"):
            files.series(text, on())
        inputs = on()
        assert files.series(text, inputs, unit="EUR/kWh", scale=0.134)[0] == 0.067
        assert warned(inputs, "though it says DKK")


@pytest.mark.parametrize(
    ("unit", "measure", "value", "expected"),
    [
        ("MW", "power", 2, 2000),
        ("°F", "temperature", 50, 10),
        ("K", "temperature", 283.15, 10),
        ("km/h", "speed", 36, 10),
        ("MWh", "plain", 2, 2),
    ],
)
def test_units_are_converted(files, unit, measure, value, expected):
    values = files.series(hourly([value] * 24, f"time,x ({unit})"), on(), measure)
    assert values == pytest.approx([expected] * 24)


def test_per_unit_values_take_their_size_from_scale(files):
    text, inputs = hourly([0.5] * 24, "time,PV1"), on()
    assert files.series(text, inputs, "power", scale=40)[0] == 20
    assert not warned(inputs, "unit")
    files.series(text, inputs, "power")
    assert warned(inputs, "key.scale")


def test_prices_must_be_prices_in_the_scenarios_currency(files):
    pence = hourly([25] * 24, "time,p/kWh")
    assert files.series(pence, on(currency="GBP"))[0] == 0.25
    with pytest.raises(InputError, match=r"GBP.*currency is EUR"):
        files.series(pence, on())
    with pytest.raises(InputError, match="not a unit of price"):
        files.series(TENANTS, on(), column="shop")


def test_prices_with_no_unit(files):
    inputs = on()
    assert files.series(hourly([0.25] * 24, "time,price"), inputs)[0] == 0.25
    assert warned(inputs, "read as EUR/kWh")
    large = hourly([45] * 24, "time,price")
    with pytest.raises(InputError, match=r'key\.unit = "EUR/MWh"'):
        files.series(large, inputs)
    files.series(large, inputs, unit="EUR/kWh")
    assert warned(inputs, "implausible")


@pytest.mark.parametrize(("sign", "currency"), [("R$", "BRL"), ("A$", "AUD"), ("CA$", "CAD")])
def test_letters_before_a_dollar_sign_name_the_currency(files, sign, currency):
    text = hourly([100] * 24, f"time,price ({sign}/MWh)")
    assert files.series(text, on(currency=currency))[0] == pytest.approx(0.1)
    with pytest.raises(InputError, match=currency):
        files.series(text, on(currency="USD"))

import pytest

from gridgames.environment.errors import InputError
from gridgames.environment.sources import SeriesFile
from support.files import hourly, on
from support.series import DAY, TENANTS, rows


def test_only_a_column_that_counts_is_passed_over(files):
    text = rows("No,time,meter_id,kW", lambda h: f"{h + 1},{DAY} {h}:00,77,5")
    assert files.inspect(text)["columns"] == ["kW"]
    assert files.inspect(hourly(["40,50"] * 24, "time,NO,SE"))["columns"] == ["NO", "SE"]


def test_a_column_of_currencies_is_not_about_the_load(files):
    text = hourly(["2,0.3,EUR"] * 24, "time,Consumption (kWh),Price,Currency")
    assert (files.series(text, on(), "power")[0], files.series(text, on())[0]) == (2, 0.3)


def test_a_column_by_name_part_or_position(files):
    for column, value in [("flat 1 (kW)", 1), ("SHOP", 0.003), (3, 2), ("3", 2)]:
        assert files.series(TENANTS, on(), "power", column=column)[0] == value
    for column, message in [
        (None, "3 columns"),
        ("flat", "several"),
        ("x", "no col"),
        (5, "no col"),
    ]:
        with pytest.raises(InputError, match=rf"{message}.*2 'flat 1 \(kW\)'"):
            files.series(TENANTS, on(), "power", column=column)


def test_a_column_per_tenant(files):
    def read(text, **keys):
        columns = on().columns("tenants", SeriesFile(file=files.write(text), **keys), "power")
        return {name: values[0] for name, values in columns.items()}

    assert read(TENANTS, scale=2) == {"flat 1 (kW)": 2, "flat 2 (kW)": 4, "shop (W)": 0.006}
    assert list(read(TENANTS, column="flat")) == ["flat 1 (kW)", "flat 2 (kW)"]
    assert read(hourly(["1,2"] * 24, "time,101,102")) == {"101": 1, "102": 2}


@pytest.mark.parametrize(
    ("header", "row", "kept", "warning"),
    [
        ("time,shop,cafe,Total", "1,2,3", ["shop", "cafe"], "Left out 'Total', the sum"),
        ("time,shop,cafe,all", "1,2,3", ["shop", "cafe", "all"], "'all' counts like any other"),
        ("time,shop,cafe", "1,closed", ["shop"], "Left out 3 'cafe'"),
    ],
)
def test_no_tenant_is_lost_or_counted_twice_in_silence(files, header, row, kept, warning):
    inputs, source = on(), SeriesFile(file=files.write(hourly([row] * 24, header)), unit="kW")
    assert list(inputs.columns("tenants", source, "power")) == kept
    assert warning in " ".join(inputs.warnings)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgames.environment.errors import InputError
from support.files import on, warned, zipped
from support.standards import EUROS, MEGAWATTS, SEQUENCE, market_document, period, tags, time_series

HOURS = list(range(40, 64))
NEXT_DAY = "2025-02-03T23:00Z"
NO_DATA = market_document(
    tags({"Reason": tags({"code": 999, "text": "No matching data found"})}), root="Acknowledgement"
)


def prices(files, document, day="2025-02-03", minutes=60, **keys):
    return 1000 * files.series(document, on(day, "Europe/Paris", minutes), **keys)


@given(
    st.lists(st.sampled_from([-12.125, 0, 31.5, 104]), min_size=96, max_size=96), st.integers(1, 95)
)
def test_points_that_repeat_may_be_left_out(files, values, cut):
    def sparse(part):
        return [None if at and value == part[at - 1] else value for at, value in enumerate(part)]

    later = f"{np.datetime64('2025-02-02T23:00') + 15 * cut}Z"
    periods = period(sparse(values[cut:]), later, 15), period(sparse(values[:cut]), minutes=15)
    document = market_document(time_series(*periods, curve="A03"))
    assert prices(files, document, minutes=15) == pytest.approx(values)


@pytest.mark.parametrize(("curve", "missing", "mean"), [("A01", 3, 25), ("A03", 1, 26)])
def test_a_missing_position(files, curve, missing, mean):
    document = market_document(time_series(period([None, 10, None, 20, 45, None]), curve=curve))
    reading = files.inspect(document)
    assert (reading["missing"], reading["mean"]) == (missing, pytest.approx(mean))
    assert reading["first_utc"] == "2025-02-02T23:00:00Z"


def test_the_resolution_changes_between_days(files):
    first, second = period(HOURS), period(range(96), NEXT_DAY, 15)
    document = market_document(
        time_series(first), time_series(second, fields=EUROS | {SEQUENCE: 1})
    )
    assert prices(files, document, minutes=15) == pytest.approx(np.repeat(HOURS, 4))
    assert prices(files, document, "2025-02-04", 15) == pytest.approx(np.arange(96))


@pytest.mark.parametrize(
    ("other", "names"),
    [
        (time_series(period([7] * 96, minutes=15)), ["PT60M", "PT15M"]),
        (
            time_series(period([7] * 48, minutes=30), fields=EUROS | {SEQUENCE: 2}),
            ["sequence 1", "sequence 2"],
        ),
        (time_series(period([7] * 24)), ["series 1", "series 2"]),
    ],
    ids=["resolution", "sequence", "nothing"],
)
def test_series_for_the_same_time_are_never_mixed(files, other, names):
    document = market_document(time_series(period(HOURS)), other)
    with pytest.raises(InputError, match=rf"{names[0]}.*{names[1]}(?s:.*)column = "):
        prices(files, document)
    assert prices(files, document, column=names[0]) == pytest.approx(HOURS)
    assert prices(files, document, column=names[1]) == pytest.approx(7)
    assert files.inspect(document, column=names[0])["minutes"] == 60


def test_generation_by_type_with_consumption_beside_it(files):
    def plant(side, code, megawatts):
        fields = {f"{side}BiddingZone_Domain.mRID": "10YXX", "MktPSRType": tags({"psrType": code})}
        return time_series(period([megawatts] * 24, tag="quantity"), fields=fields | MEGAWATTS)

    plants = plant("in", "B10", 3), plant("out", "B10", 5), plant("in", "B16", 8)
    document = market_document(*plants, root="GL", kind="A75")
    for column, kw in {"storage generation": 3000, "consumption": 5000, "B16": 8000}.items():
        assert files.series(document, on(), "power", column=column) == pytest.approx(kw)


def test_load_in_energy_per_slot(files):
    fields = {"outBiddingZone_Domain.mRID": "10YXX", "quantity_Measure_Unit.name": "MWH"}
    load = time_series(period([2] * 48, minutes=30, tag="quantity"), fields=fields)
    document = market_document(load, root="GL", kind="A65")
    assert files.inspect(document)["columns"] == ["load (MWh)"]
    assert files.series(document, on(), "power") == pytest.approx(4000)


def imbalance(price, category):
    part = tags({"amount": 999})
    return {
        "imbalance_Price.amount": price,
        "imbalance_Price.category": category,
        "Financial_Price": part,
    }


def test_imbalance_prices_long_and_short(files):
    both = (time_series(period([imbalance(*it)] * 24)) for it in [(20, "A04"), (90, "A05")])
    document = market_document(*both, root="Balancing", kind="A85")
    assert prices(files, document, column="long") == pytest.approx(20)
    assert prices(files, document, column="short") == pytest.approx(90)


def test_a_single_imbalance_price_that_changes_its_category(files):
    points = [imbalance(20, "A04"), None, imbalance(90, "A05"), None] * 6
    document = market_document(time_series(period(points), curve="A03"), root="Balancing")
    assert prices(files, document) == pytest.approx([20, 20, 90, 90] * 6)


@pytest.mark.parametrize(
    ("resolution", "start", "end"),
    [
        ("P1D", "2025-03-29T23:00Z", "2025-04-01T22:00Z"),
        ("P1M", "2025-01-31T23:00Z", "2025-04-30T22:00Z"),
    ],
)
def test_days_and_months_follow_the_clock_change(files, resolution, start, end):
    document = market_document(
        time_series(period([10, 20, 30], start, resolution=resolution, end=end))
    )
    assert prices(files, document, "2025-03-31") == pytest.approx(20)
    assert prices(files, document, "2025-04-01") == pytest.approx(30)


def test_an_archive_of_documents_that_overlap(files):
    first = market_document(time_series(period(HOURS + HOURS[:5])))
    second = market_document(time_series(period(HOURS, NEXT_DAY)))
    reading = files.inspect(zipped(b=second, a=first, again=first, c=NO_DATA))
    assert (reading["slots"], reading["mean"], reading["skipped"]) == (48, pytest.approx(51.5), {})
    assert warned(reading, "No matching data found")


DAY = market_document(time_series(period(HOURS)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (NO_DATA, "No matching data found"),
        (DAY[:-60], "not valid XML.*line"),
        (DAY.replace("<position>24<", "<position>25<"), "24 slots, but a position 25"),
        (DAY.replace("<position>24<", "<position>23<"), "two values for one position"),
        (DAY.replace("PT60M", "hourly"), "resolution 'hourly'"),
        (DAY.replace(">41<", ">n/e<"), "point in line 6"),
        (DAY.replace("A01", "A05"), "curve type 'A05'"),
        (market_document(root="Configuration"), "no Period"),
        ("<?xml version='1.0'?><!-- <a> --><rates><r>1</r></rates>", "XML of 'rates'"),
        ("<rates>\n<r>1</r></rates>", "XML of 'rates'"),
        ('<?xml version="1.0"?><?mso-application?><ss:Workbook/>', "Excel 2003"),
        ("<table><tr><td>1</td></tr></table>", "web page"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_refusals(files, content, cause):
    with pytest.raises(InputError, match=cause):
        files.inspect(content)


def test_a_table_with_names_in_angle_brackets_is_no_xml(files):
    assert files.inspect("<time>\t<kW>\n2025-02-03 00:00\t1\n2025-02-03 01:00\t3\n")["mean"] == 2


def test_energy_per_day_is_no_log(files):
    days = period([5, 6, 7], minutes=1440, tag="quantity", resolution="P1D")
    document = market_document(time_series(days, fields={"quantity_Measure_Unit.name": "MWH"}))
    assert files.inspect(document)["slots"] == 3

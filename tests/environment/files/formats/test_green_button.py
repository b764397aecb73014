import pytest

from gridgames.environment.errors import InputError
from support.files import on, warned
from support.standards import tags

MIDNIGHT = 1_738_540_800  # 2025-02-03, UTC


def entry(address, tag, body, *related):
    links = [("self", address), *(("related", other) for other in related)]
    head = "".join(f'<link rel="{rel}" href="{href}"/>' for rel, href in links)
    return f"<entry>{head}<content><espi:{tag}>{body}</espi:{tag}></content></entry>\n"


def meter(number, flow, power, value):
    slots = (tags({"duration": 900, "start": MIDNIGHT + 900 * at}) for at in range(96))
    readings = "".join(
        tags({"IntervalReading": tags({"timePeriod": it, "value": value})}) for it in slots
    )
    kind = tags({"flowDirection": flow, "powerOfTenMultiplier": power, "uom": 72})
    return (
        entry(f"MeterReading/{number}/IntervalBlock/1", "IntervalBlock", readings)
        + entry(f"MeterReading/{number}", "MeterReading", "", f"ReadingType/{number}")
        + entry(f"ReadingType/{number}", "ReadingType", kind)
    )


METERS = meter(1, 19, 0, 50) + meter(2, 1, -3, 250_000)
FEED = f'<feed xmlns:espi="http://naesb.org/espi">{METERS}</feed>'


def test_the_import_is_read_unless_the_export_is_named(files):
    inputs = on("2025-02-03", "UTC")
    assert files.series(FEED, inputs, "power") == pytest.approx(1)
    assert warned(inputs, "export (Wh)")
    assert files.series(FEED, inputs, "power", column="export") == pytest.approx(0.2)


def test_readings_of_an_unknown_type_are_refused(files):
    with pytest.raises(InputError, match="no link says"):
        files.inspect(FEED.replace('"related"', '"other"'))

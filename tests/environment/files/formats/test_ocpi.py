import json

import pytest

from gridgames.environment.errors import InputError
from support.files import on, warned

START, END = "2025-02-03T07:30:00Z", "2025-02-03T11:00:00Z"
PERIODS = [{"start_date_time": START, "dimensions": [{"type": "ENERGY", "volume": 1}]}] * 5
COMMON = {"id": "A", "auth_method": "WHITELIST", "charging_periods": PERIODS, "last_updated": END}
TIMES = {"start_date_time": START, "end_date_time": END}
CDR = COMMON | TIMES | {
    "cdr_token": {"uid": "1", "contract_id": "XX-ABC-1"},
    "total_energy": 12.125,
    "total_energy_cost": {"before_taxes": 4.5},
    "total_time": 3.5,
}  # fmt: skip
RECORDS = {
    "CDR 2.1.1": COMMON | {"start_date_time": START, "stop_date_time": END, "total_energy": 12.125},
    "CDR 2.3": CDR,
    "session 2.1.1": COMMON | {"start_datetime": START, "end_datetime": END, "kwh": "12.125"},
    "session 2.2.1": COMMON | TIMES | {"kwh": 12.125, "status": "COMPLETED"},
}


def envelope(data):
    return {"data": data, "status_code": 1000, "status_message": "Success", "timestamp": END}


def lines(*documents):
    return "\n".join(map(json.dumps, documents))


@pytest.mark.parametrize("version", RECORDS)
def test_every_wrapping(files, version):
    one, other = RECORDS[version], RECORDS[version] | {"id": "B"}
    wrappings = {
        1: [lines(it) for it in (one, [one], envelope(one), envelope([one]), {"cdrs": [one]})],
        2: [lines([one, other]), lines(one, other), lines(envelope([one]), envelope(other))],
    }
    for count, texts in wrappings.items():
        for reading in map(files.inspect, texts):
            assert (reading["usable"], reading["energy_kwh"]) == (count, count * 12.125)
            assert len(reading["warnings"]) == count - 1  # of the same times and energy


def test_versions_side_by_side(files):
    records = [record | {"id": version} for version, record in RECORDS.items()]
    assert files.inspect(lines(records))["usable"] == 4


def test_a_credit_cancels_its_record(files):
    credit = CDR | {"id": "A-C", "credit": True, "credit_reference_id": "A"}
    reading = files.inspect(lines([CDR, credit, CDR | {"id": "B", "total_energy": 9}]))
    assert (reading["energy_kwh"], reading["example_lines"]) == (9, {"credited": [1, 2]})


def test_a_session_counts_once_in_its_last_state(files):
    last = RECORDS["session 2.2.1"]
    earlier, invalid = (
        last | {"kwh": 3, "last_updated": START},
        last | {"id": "B", "status": "INVALID"},
    )
    assert files.inspect(lines(last, earlier, invalid))["energy_kwh"] == 12.125


def test_times_without_an_offset_are_utc_unless_a_zone_is_given(files):
    text, inputs = lines(CDR).replace('Z"', '"'), on("2025-02-03", "Europe/Paris")
    assert files.stays(text, inputs).arrival_h == pytest.approx([8.5])
    assert warned(inputs, "as OCPI defines")
    assert files.stays(text, inputs, zone="Europe/Paris").arrival_h == pytest.approx([7.5])


def test_an_error_of_the_server_is_quoted(files):
    with pytest.raises(InputError, match="2001, 'Missing date_from'"):
        files.inspect(lines({"status_code": 2001, "status_message": "Missing date_from"}))


SAMPLES = [{"time": f"2025-02-03T{hour:02}:00Z", "kW": 2} for hour in range(7, 12)]
SPAN = {"start": START, "end": END, "kWh": 10}


def test_any_record_of_a_stay_comes_before_the_lists_within_it(files):
    text = lines({"sessionId": 7, **SPAN, "samples": SAMPLES})
    assert files.inspect(text)["energy_kwh"] == 10
    assert warned(files.inspect(text), "For 'samples'")
    assert files.inspect(text, sheet="samples")["slots"] == 5


def test_a_summary_does_not_come_before_its_list(files):
    stay = SPAN | {"kWh": 4}
    assert files.inspect(lines(SPAN | {"id": 1, "sessions": [stay]}))["energy_kwh"] == 4
    assert files.inspect(lines({"summary": SPAN, "sessions": [stay]}))["energy_kwh"] == 4
    assert files.inspect(lines(SPAN | {"meter": "M7", "readings": SAMPLES}))["slots"] == 5

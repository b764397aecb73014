"""The exported OCPI tariff, and tariffs that the user already has."""

import csv
import json
import re

import numpy as np
import pytest

from gridgames.agents import SiteOperator
from gridgames.environment import InputError
from gridgames.experiments import run, save_run
from support import price_lists as by_hand
from support.price_lists import garage, small_game

CLOCK = r"([0-1][0-9]|2[0-3]):[0-5][0-9]"
THREE = {"tariff.bands": 3, "tariff.shortest_h": 4}


def energy(price, **restrictions):
    element = {"price_components": [{"type": "ENERGY", "price": price, "step_size": 1}]}
    return element | ({"restrictions": restrictions} if restrictions else {})


def tariff_of(*elements, **fields):
    return {"currency": "EUR", "elements": list(elements), **fields}


def scored(folder, document, changes=None):
    file = folder / "ours.json"
    file.write_text(document if isinstance(document, str) else json.dumps(document))
    return run(garage({"tariff.existing": {"file": str(file)}} | (changes or {})))


def price_at(tariff, clock):
    """As the specification has it: the first element whose restrictions match."""
    for element in tariff["elements"]:
        limits = element.get("restrictions", {})
        start, end = limits.get("start_time", "00:00"), limits.get("end_time", "00:00")
        if start <= clock < end.replace("00:00", "24:00"):
            return element["price_components"][0]["price"]
    return 0


class Wrapping(SiteOperator):
    def best_response(self):
        return np.array([0.19] * 6 + [0.25] * 16 + [0.19] * 2)


@pytest.mark.parametrize("case", ["two", "three", "flat", "wrapping"])
def test_every_stay_is_priced_from_the_exported_file_alone(tmp_path, case):
    changes = {"two": {}, "three": THREE, "flat": {"drivers.responsive": 0}}
    result = run(
        garage(changes.get(case)), agents={SiteOperator: Wrapping} if case == "wrapping" else {}
    )
    folder = save_run(result, tmp_path / "run", report=False)
    tariff = json.loads((folder / "tariff.ocpi.json").read_text())
    bills = dict.fromkeys(result.tables["stays"]["stay"], 0)
    with (folder / "schedules.csv").open() as file:
        for row in csv.DictReader(file):
            bills[row["stay"]] += float(row["energy_kwh"]) * price_at(tariff, row["time"][11:16])
    assert list(bills.values()) == pytest.approx(result.tables["stays"]["bill"].tolist())
    assert sum(bills.values()) == pytest.approx(result.metrics["ev_bill"])
    assert len(tariff["elements"]) >= {"flat": 1, "two": 2}.get(case, 3)
    for _, start, _, price in result.tables["tariff"].itertuples(index=False):
        assert price_at(tariff, start) == price


def test_the_export_has_the_fields_and_forms_of_the_specification(tmp_path):
    tariff = run(garage(THREE)).documents["tariff.ocpi"]
    *windows, fallback = tariff["elements"]
    assert {**tariff, "elements": []} == {
        "country_code": "DE",
        "party_id": "ABC",
        "id": "time-of-use",
        "currency": "EUR",
        "elements": [],
        "last_updated": "2024-02-28T23:00:00Z",
    }
    assert set(fallback) == {"price_components"}
    for element in windows:
        assert set(element["restrictions"]) == {"start_time", "end_time"}
        assert all(re.fullmatch(CLOCK, time) for time in element["restrictions"].values())
    for (component,) in (element["price_components"] for element in tariff["elements"]):
        price = round(component["price"], 4)
        assert component == {"type": "ENERGY", "price": price, "vat": 19, "step_size": 1}
    in_oslo = run(garage({"ocpi": {}, "time.zone": "Europe/Oslo"})).documents["tariff.ocpi"]
    assert in_oslo["country_code"] == "NO"
    assert "vat" not in in_oslo["elements"][0]["price_components"][0]


def test_the_export_scores_as_the_tariff_that_it_holds(tmp_path):
    metrics = scored(tmp_path, run(garage(THREE)).documents["tariff.ocpi"], THREE).metrics
    for ours, theirs in (("saving",) * 2, ("peak_kw",) * 2, ("ev_bill", "bill")):
        assert metrics[f"existing_{theirs}"] == pytest.approx(metrics[ours])


def test_any_bands_are_scored_as_each_driver_would_answer_them(tmp_path):
    rng = np.random.default_rng(2)
    stays, market = by_hand.random_stays(rng, 25, days=7), rng.uniform(0, 0.2, 168)
    weekdays = ["monday", "tuesday", "wednesday", "thursday", "friday"]
    bands = [
        {"hours": "22:00-06:00", "price": 0.25},
        {"hours": "17:00-20:00", "price": 0.41, "days": weekdays},
        {"hours": "11:00-19:00", "price": 0.28, "days": ["sunday"]},
    ]
    week = np.full((7, 24), 0.3)
    week[:, :6] = week[:, 22:] = 0.25
    week[:5, 17:20], week[6, 11:19] = 0.41, 0.28
    changes = {"tariff.existing.band": bands, "market.monthly_charge_per_kw": 6}
    result = run(small_game(tmp_path, stays, market, changes))
    assert result.series["existing_price"].tolist() == week.ravel().tolist()
    expected = by_hand.saving_of(stays, market, week.ravel(), 6)
    assert result.metrics["existing_saving"] == pytest.approx(expected)
    assert "Your tariff" in result.headline


NIGHT = energy(0.19, start_time="22:00", end_time="06:00")


@pytest.mark.parametrize(
    "document",
    [
        tariff_of(NIGHT, energy(0.25)),
        tariff_of(NIGHT, energy(0.25), min_price={"excl_vat": 0}, tax_included="NO"),
        tariff_of(energy(0.25, start_time="06:00:00", end_time="22:00:00"), energy(0.19)),
        {"data": [tariff_of(NIGHT, energy("0.25"))], "status_code": 1000},
        tariff_of(energy(0.19, end_time="06:00"), energy(0.19, start_time="22:00"), energy(0.25)),
        tariff_of(energy(0.25, start_time="06:00", end_time="22:00", max_kwh=None), energy(0.19)),
        tariff_of(energy(0.19, start_time="22:00", end_time="23:59"), NIGHT, energy(0.25), NIGHT),
        tariff_of({"price_components": [{"type": "FLAT", "price": 0}]}, NIGHT, energy(0.25)),
    ],
)
def test_ways_to_write_the_same_tariff(tmp_path, document):
    price = scored(tmp_path, document, {"time.days": 2}).series["existing_price"]
    assert price.tolist() == ([0.19] * 6 + [0.25] * 16 + [0.19] * 2) * 2


def test_weekdays_and_hours_without_a_price(tmp_path):
    result = scored(tmp_path, tariff_of(energy(0.2, day_of_week=["FRIDAY"])), {"time.days": 3})
    assert result.series["existing_price"].tolist() == [0] * 24 + [0.2] * 24 + [0] * 24
    assert any("144 hours a week" in text and "free" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (tariff_of(energy(0.3, max_power=11)), "element 1 has the restriction 'max_power'. Only"),
        (tariff_of(NIGHT, energy(0.3, min_kwh=0)), "element 2 has the restriction 'min_kwh'"),
        (tariff_of({"price_components": [{"type": "TIME", "price": 2}]}), "the type 'TIME'"),
        (tariff_of(NIGHT, min_price={"excl_vat": 1}), "a min_price"),
        (tariff_of(NIGHT, tax_included="YES"), "include tax"),
        (tariff_of(energy(0.2) | {"restriction": {"end_time": "06:00"}}), "mean 'restrictions'"),
        (tariff_of(energy(0.2, start_time="07:00:30")), "is '07:00:30'"),
        (tariff_of(NIGHT, currency="NOK"), "its currency is 'NOK'"),
        (tariff_of(energy("0,25")), "the price of element 1 is '0,25'"),
        (tariff_of(energy(0.2, start_time="7 pm")), "start_time of element 1 is '7 pm'"),
        (tariff_of(energy(0.2, start_time="07:00", end_time="07:00")), "never or always"),
        (tariff_of(energy(0.2, day_of_week=["MONDY"])), "Did you mean 'MONDAY'"),
        (tariff_of(energy(0.2, start_time="07:30")), "07:30 on Mondays.*slot_minutes = 30"),
        (tariff_of(), "elements must be a list"),
        ([tariff_of(NIGHT)] * 2, "a list of 2"),
        ({"id": "1"}, "no OCPI Tariff"),
        ('{"elements": [', "not valid JSON"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(tmp_path, document, message):
    with pytest.raises(InputError, match=f"tariff.existing.*{message}"):
        scored(tmp_path, document)


def test_an_element_behind_the_fallback_is_pointed_out(tmp_path):
    result = scored(tmp_path, tariff_of(energy(0.25), NIGHT), {"time.days": 2})
    assert set(result.series["existing_price"]) == {0.25}
    assert any("Element 2 never applies" in text for text in result.warnings)


def test_codes_may_be_digits():
    assert garage({"ocpi.party_id": 123, "ocpi.id": 42}).ocpi.id == "42"


def test_bands_that_overlap_are_refused():
    bands = [{"hours": hours, "price": 0.2} for hours in ("22:00-06:00", "05:00-07:00")]
    message = "band.1.hours: 05:00-07:00 overlaps 22:00-06:00, first at 05:00 on Mondays. Let one"
    with pytest.raises(InputError, match=message):
        garage({"tariff.existing.band": bands})

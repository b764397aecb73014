import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy import integrate, stats

from gridgames.environment.assets.renewables import (
    SolarPlant,
    Weather,
    WindFarm,
    pv_output,
    wind_output,
)
from gridgames.environment.assets.scenario_reduction import latin_hypercube, reduce_backward
from gridgames.environment.horizon import Horizon
from gridgames.environment.inputs import Inputs

FARM = WindFarm(rated_kw=1000, mean_speed_m_s=9, weibull_shape=2)


def wind(farm=FARM, minutes=30, seed=0, **weather):
    inputs = Inputs(Horizon(slot_minutes=minutes), seed=seed)
    return wind_output("wind", farm, Weather(**{"scenarios": 100, **weather}), inputs)


def test_every_stratum_of_every_slot_has_one_sample():
    strata = (latin_hypercube(50, 4, np.random.default_rng(0)) * 50).astype(int)
    assert (np.sort(strata, axis=0) == np.arange(50)[:, None]).all()
    assert np.abs(np.corrcoef(strata.T) - np.eye(4)).max() < 0.5


def test_a_scenario_leaves_its_probability_to_its_neighbour():
    kept, probability = reduce_backward(np.array([[0.0], [1], [3], [20], [22.5]]), keep=2)
    assert kept.tolist() == [1, 4]
    assert probability == pytest.approx([0.6, 0.4])


@given(st.integers(0, 2**32), st.integers(1, 12))
def test_reduction_equals_one_that_searches_afresh_at_every_step(seed, keep):
    scenarios = np.random.default_rng(seed).normal(size=(12, 3))
    weight = dict.fromkeys(range(12), 1)
    while len(weight) > keep:
        _, gone, heir = min(
            (weight[a] * np.linalg.norm(scenarios[a] - scenarios[b]), a, b)
            for a in weight
            for b in weight
            if a != b
        )
        weight[heir] += weight.pop(gone)
    kept, probability = reduce_backward(scenarios, keep)
    assert dict(zip(kept, probability * 12, strict=True)) == pytest.approx(weight)


def test_the_ten_likeliest_are_the_day_and_the_other_ten_the_forecast():
    output = wind(scenarios=1000)
    assert output.probability.sum() == pytest.approx(1)
    assert output.probability[:10].min() >= output.probability[10:].max()
    assert output.scenarios_kw.shape == (20, 48)
    assert output.actual_kw == pytest.approx(output.scenarios_kw[:10].mean(axis=0))
    assert output.forecast_kw == pytest.approx(output.scenarios_kw[10:].mean(axis=0))


def test_unreduced_wind_has_the_mean_of_the_weibull_law_through_the_power_curve():
    law = stats.weibull_min(2, scale=9 / stats.weibull_min(2).mean())
    rising, _ = integrate.quad(lambda v: (v**3 - 27) / (1728 - 27) * law.pdf(v), 3, 12)
    expected = 1000 * (rising + law.cdf(25) - law.cdf(12))
    assert wind(kept=100).scenarios_kw.mean() == pytest.approx(expected, rel=0.01)


def test_unreduced_pv_has_the_stated_mean_and_deviation_and_is_dark_at_night():
    plant = SolarPlant(peak_kw=100, sunrise_h=6.5, sunset_h=18.5, clearness_mean=0.6)
    output = pv_output("pv", plant, Weather(scenarios=400, kept=400), Inputs(Horizon()))
    noon_kw = output.scenarios_kw[:, 12]
    assert (noon_kw.mean(), noon_kw.std()) == pytest.approx((60, 15), rel=0.01)
    assert not output.scenarios_kw[:, [*range(6), *range(19, 24)]].any()


def test_shorter_slots_see_the_same_weather_and_another_seed_does_not():
    assert wind(minutes=15).actual_kw == pytest.approx(np.repeat(wind().actual_kw, 2))
    assert wind(seed=1).actual_kw != pytest.approx(wind().actual_kw)


def test_given_series_replace_the_scenarios():
    both = wind(WindFarm(rated_kw=1000, forecast_kw=5, actual_kw=7))
    assert (set(both.forecast_kw), set(both.actual_kw), both.probability) == ({5}, {7}, None)
    assert set(wind(WindFarm(actual_kw=7)).forecast_kw) == {7}


@pytest.mark.parametrize(
    ("section", "keys", "said"),
    [
        (SolarPlant, {"clearness_sd": 0.5}, "no Beta law"),
        (SolarPlant, {"sunset_h": 5}, "not after sunrise"),
        (Weather, {"scenarios": 10}, "more than the 10"),
    ],
)
def test_impossible_weather_is_refused(section, keys, said):
    with pytest.raises(ValidationError, match=said):
        section(**keys)

import pytest

from gridgames.environment.assets.thermal_plant import ThermalCost


def test_the_pollutants_of_table_2_cost_what_they_should():
    assert ThermalCost(linear=0).per_kwh == pytest.approx(0.314148, abs=1e-6)
    assert ThermalCost().per_hour(1000) == pytest.approx(0.133 + 126.5 + 314.148, abs=1e-3)

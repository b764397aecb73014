"""What thermal power costs, in fuel and in pollutants."""

from gridgames.environment.arrays import Floats
from gridgames.environment.settings import Name, NonNegative, Section


class Pollutant(Section):
    name: Name
    """The pollutant's name, such as `CO2`."""
    cost_per_kg: NonNegative
    """The cost of treating a kilogram of it."""
    g_per_kwh: NonNegative
    """How much is emitted."""


class ThermalCost(Section):
    quadratic: NonNegative = 0.133e-6
    """Fuel cost per hour and kW²."""
    linear: NonNegative = 0.1265
    """Fuel cost per kWh."""
    constant: NonNegative = 0.0
    """Fuel cost per hour."""
    pollutant: list[Pollutant] = [
        Pollutant(name="CO2", cost_per_kg=0.21, g_per_kwh=889),
        Pollutant(name="SO2", cost_per_kg=14.842, g_per_kwh=1.8),
        Pollutant(name="NOx", cost_per_kg=62.964, g_per_kwh=1.6),
    ]
    """What it emits. Default: Table 2 of Lin et al. 2023, in CNY."""

    @property
    def per_kwh(self) -> float:
        """Fuel and pollutants, without the quadratic term (Lin et al. 2023, eq. 14)."""
        return self.linear + sum(p.cost_per_kg * p.g_per_kwh for p in self.pollutant) / 1000

    def per_hour(self, power_kw: Floats) -> Floats:
        """a1·P² + a2·P + a3 + pollutants (eqs. 13 and 14)."""
        return (self.quadratic * power_kw + self.per_kwh) * power_kw + self.constant

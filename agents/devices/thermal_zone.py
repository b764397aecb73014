"""The device `thermal-zone`."""

import cvxpy as cp
from pydantic import model_validator

from gridgames.agents.devices.device import Device, Site, Statement
from gridgames.environment.assets import thermal_zone as physics
from gridgames.environment.errors import InputError
from gridgames.environment.sources import Series


class ThermalZone(Device, physics.CoolingSettings):
    """Rooms that a heat pump keeps within a comfort band, and whose walls store heat or cold."""

    mode: physics.Mode = "both"
    """Whether it may cool, heat, or do either."""
    outdoor_c: Series
    """Outdoor temperature."""
    irradiance_w_m2: Series | None = None
    """Global irradiance. `solar_aperture_m2` needs it."""

    @model_validator(mode="after")
    def _has_sunshine(self) -> "ThermalZone":
        if self.solar_aperture_m2 and self.irradiance_w_m2 is None:
            raise InputError("irradiance_w_m2", "solar gains need this key", "Add it.")
        return self

    def state(self, site: Site) -> Statement:
        outdoor_c = site.series("outdoor_c", "temperature")
        gain_kw, sun = site.series("internal_gain_kw", "power", minimum=0), 0 * outdoor_c
        if self.irradiance_w_m2 is not None:
            sun = site.series("irradiance_w_m2", "irradiance", minimum=0)
        zone = physics.ThermalZone.of(self, site.slot_hours, outdoor_c, sun, gain_kw, self.mode)
        zone.require_comfort(site.key, site.horizon)
        model, slots = zone.linear_model(), site.slots
        cooling, heating, indoor = (cp.Variable(slots) for _ in range(3))
        power = [cooling <= model.upper[:slots], heating <= -model.lower[:slots]]
        return Statement(
            cooling + heating,
            rules={
                "power": [cooling >= 0, heating >= 0, *power],
                "heat balance": model.balance @ cp.hstack([cooling - heating, indoor]) == model.rhs,
                "comfort band": [indoor >= model.lower[slots:], indoor <= model.upper[slots:]],
            },
            either_or={"never heats and cools at once": (heating, cooling)},
            states={"indoor_c": indoor},
        )

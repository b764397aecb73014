"""The device `battery`."""

import cvxpy as cp

from gridgames.agents.devices.device import Device, Site, Statement
from gridgames.environment.assets.storage import Batteries, StorageSettings


class Battery(Device, StorageSettings):
    """A battery that ends where it began."""

    def state(self, site: Site) -> Statement:
        return state_battery(Batteries.stationary(self, site.horizon))


def state_battery(battery: Batteries) -> Statement:
    model = battery.linear_model()
    charge, discharge, stored = (cp.Variable(len(model.rhs)) for _ in range(3))
    plan = cp.hstack([charge, discharge, stored])
    return Statement(
        charge - discharge,
        cost=model.cost @ plan,
        rules={
            "energy balance": model.balance @ plan == model.rhs,
            "limits on power and charge": [plan >= model.lower, plan <= model.upper],
        },
        either_or={"never charges and discharges at once": (charge, discharge)},
        states={"stored_kwh": stored},
        discharge_kw=discharge,
    )

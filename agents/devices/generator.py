"""The device `generator`."""

import cvxpy as cp

from gridgames.agents.devices.device import Device, Site, Statement
from gridgames.environment.sources import Series


class Generator(Device):
    """An output g costs linear·g + quadratic·g² an hour."""

    max_kw: Series
    """The most that it can give."""
    linear: Series = 0.0
    """Cost per kWh."""
    quadratic: Series = 0.0
    """Cost per hour and kW²."""

    def state(self, site: Site) -> Statement:
        output, most = cp.Variable(site.slots), site.series("max_kw", "power", minimum=0)
        linear = site.series("linear", "price")
        quadratic = site.series("quadratic", "plain", minimum=0)
        return Statement(
            -output,
            cp.multiply(linear, output) + cp.multiply(quadratic, cp.square(output)),
            {"output": [output >= 0, output <= most]},
        )

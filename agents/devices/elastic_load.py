"""The device `elastic-load`."""

import cvxpy as cp

from gridgames.agents.devices.device import Device, Site, Statement
from gridgames.environment.settings import Share
from gridgames.environment.sources import Series


class ElasticLoad(Device):
    """Drawing d more than preferred costs discomfort·d² − value·d an hour."""

    preferred_kw: Series
    """What it draws when the price is `value_per_kwh`."""
    share: Share
    """It stays within this share of `preferred_kw`, either way."""
    value_per_kwh: Series
    """What a kWh more or less is worth to its owner."""
    discomfort: Series = 0.0
    """Cost per hour and kW² of leaving `preferred_kw`."""

    def state(self, site: Site) -> Statement:
        more, preferred = cp.Variable(site.slots), site.series("preferred_kw", "power", minimum=0)
        value = site.series("value_per_kwh", "price")
        discomfort = site.series("discomfort", "plain", minimum=0)
        return Statement(
            preferred + more,
            cp.multiply(discomfort, cp.square(more)) - cp.multiply(value, more),
            {"share": [more >= -self.share * preferred, more <= self.share * preferred]},
        )

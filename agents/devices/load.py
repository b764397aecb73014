"""The device `load`."""

from gridgames.agents.devices.device import Device, Site, Statement
from gridgames.environment.sources import Series


class Load(Device):
    """A load that no price moves."""

    kw: Series
    """What it draws. A negative value is fed in."""

    def state(self, site: Site) -> Statement:
        return Statement(site.series("kw", "power"))

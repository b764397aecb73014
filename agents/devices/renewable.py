"""The device `renewable`."""

import cvxpy as cp

from gridgames.agents.devices.device import Device, Site, Statement
from gridgames.environment.sources import Series


class Renewable(Device):
    """Free output that may be curtailed, such as that of PV or wind."""

    kw: Series
    """The most that it can give."""

    def state(self, site: Site) -> Statement:
        output, available = cp.Variable(site.slots), site.series("kw", "power", minimum=0)
        return Statement(
            -output,
            rules={"available output": [output >= 0, output <= available]},
            states={"curtailed_kw": available - output},
        )

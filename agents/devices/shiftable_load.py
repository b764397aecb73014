"""The device `shiftable-load`."""

import cvxpy as cp
import numpy as np

from gridgames.agents.devices.device import Device, Site, Statement
from gridgames.environment.assets.plant import FlexibleLoad
from gridgames.environment.assets.plant_settings import FlexibleLoadSettings


class ShiftableLoad(Device, FlexibleLoadSettings):
    """A load that may move in time, and keeps its total."""

    def state(self, site: Site) -> Statement:
        preferred, least, most = FlexibleLoad.of(site.key, self, site.inputs)
        more, less = cp.Variable(site.slots), cp.Variable(site.slots)
        # Bounds on each variable alone tell the mechanisms how far the draw can go.
        power = [
            more >= np.maximum(least - preferred, 0),
            more <= np.maximum(most - preferred, 0),
            less >= np.maximum(preferred - most, 0),
            less <= np.maximum(preferred - least, 0),
        ]
        return Statement(
            preferred + more - less,
            self.cost_per_kwh * (more + less),
            {"power": power, "the same total": cp.sum(more) == cp.sum(less)},
        )

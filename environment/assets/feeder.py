"""A local grid with wind and PV, behind a transformer."""

from dataclasses import dataclass

import numpy as np

from gridgames.environment.arrays import Floats


@dataclass(frozen=True)
class Feeder:
    """A local grid. A surplus is curtailed; a shortfall is bought or shed."""

    net_kw: Floats
    """Regular load − wind − PV."""
    transformer_kw: float
    curtailment_penalty: float
    shedding_penalty: float

    def shortfall_kw(self, ev_kw: Floats) -> Floats:
        return np.maximum(self.net_kw + ev_kw, 0)

    def wanted_kw(self, ev_kw: Floats) -> Floats:
        """As much of the shortfall as the transformer can carry."""
        return np.minimum(self.shortfall_kw(ev_kw), self.transformer_kw)

    def curtailed_kw(self, ev_kw: Floats) -> Floats:
        return np.maximum(-self.net_kw - ev_kw, 0)

    def penalties_per_hour(self, ev_kw: Floats, purchase_kw: Floats) -> Floats:
        shed_kw = self.shortfall_kw(ev_kw) - purchase_kw
        return self.curtailment_penalty * self.curtailed_kw(ev_kw) + self.shedding_penalty * shed_kw

"""Made-up data in the layouts of real exports. `needs` are the keys that one cannot do without."""

from support.publishers.layouts import STAYS
from support.publishers.logs import LOGS
from support.publishers.prices import PRICES

__all__ = ["LOGS", "PRICES", "STAYS"]

"""Who decides: the Mesa agents and the messages they exchange."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gridgames.agents.devices.device import Device, Site, Statement
from gridgames.agents.devices.registry import register_device
from gridgames.agents.messages import Message, PriceMessage, QuantityMessage
from gridgames.agents.party import Crowd, Member, Player
from gridgames.agents.strategy_set import StrategySet

if TYPE_CHECKING:
    from gridgames.agents.building.parked_ev import ParkedEV as ParkedEV
    from gridgames.agents.building.supplier import Supplier as Supplier
    from gridgames.agents.building.tenant import Tenant as Tenant
    from gridgames.agents.microgrids.market import Market as Market
    from gridgames.agents.microgrids.microgrid import Microgrid as Microgrid
    from gridgames.agents.network.booking_desk import BookingDesk as BookingDesk
    from gridgames.agents.network.booking_ev import BookingEV as BookingEV
    from gridgames.agents.network.charging_agent import ChargingAgent as ChargingAgent
    from gridgames.agents.network.coalitions import BuyersCoalition as BuyersCoalition
    from gridgames.agents.network.coalitions import SellersCoalition as SellersCoalition
    from gridgames.agents.network.dgo import DGO as DGO
    from gridgames.agents.network.network_operator import NetworkOperator as NetworkOperator
    from gridgames.agents.participants.feeder_operator import FeederOperator as FeederOperator
    from gridgames.agents.participants.operator import Operator as Operator
    from gridgames.agents.participants.participant import Participant as Participant
    from gridgames.agents.participants.seller import Seller as Seller
    from gridgames.agents.retail.ev import EV as EV
    from gridgames.agents.retail.retailer import Retailer as Retailer
    from gridgames.agents.time_of_use.driver import Driver as Driver
    from gridgames.agents.time_of_use.site_operator import SiteOperator as SiteOperator

# Imported on first use, so that one game does not wait for the solvers of all the others.
_HOMES = {
    "BookingDesk": "network.booking_desk",
    "BookingEV": "network.booking_ev",
    "BuyersCoalition": "network.coalitions",
    "ChargingAgent": "network.charging_agent",
    "DGO": "network.dgo",
    "Driver": "time_of_use.driver",
    "EV": "retail.ev",
    "FeederOperator": "participants.feeder_operator",
    "Market": "microgrids.market",
    "Microgrid": "microgrids.microgrid",
    "NetworkOperator": "network.network_operator",
    "Operator": "participants.operator",
    "ParkedEV": "building.parked_ev",
    "Participant": "participants.participant",
    "Retailer": "retail.retailer",
    "Seller": "participants.seller",
    "SellersCoalition": "network.coalitions",
    "SiteOperator": "time_of_use.site_operator",
    "Supplier": "building.supplier",
    "Tenant": "building.tenant",
}
__all__ = [
    "Crowd",
    "Device",
    "Member",
    "Message",
    "Player",
    "PriceMessage",
    "QuantityMessage",
    "Site",
    "Statement",
    "StrategySet",
    "register_device",
    *_HOMES,
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

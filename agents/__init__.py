"""Who decides: the Mesa agents and the messages they exchange."""

from gridgames.agents.building.parked_ev import ParkedEV
from gridgames.agents.building.supplier import Supplier
from gridgames.agents.building.tenant import Tenant
from gridgames.agents.messages import Message, PriceMessage, QuantityMessage
from gridgames.agents.microgrids.market import Market
from gridgames.agents.microgrids.microgrid import Microgrid
from gridgames.agents.network.booking_desk import BookingDesk
from gridgames.agents.network.booking_ev import BookingEV
from gridgames.agents.network.charging_agent import ChargingAgent
from gridgames.agents.network.coalitions import BuyersCoalition, SellersCoalition
from gridgames.agents.network.dgo import DGO
from gridgames.agents.network.network_operator import NetworkOperator
from gridgames.agents.party import Crowd, Member, Player
from gridgames.agents.retail.ev import EV
from gridgames.agents.retail.retailer import Retailer

__all__ = [
    "DGO",
    "EV",
    "BookingDesk",
    "BookingEV",
    "BuyersCoalition",
    "ChargingAgent",
    "Crowd",
    "Market",
    "Member",
    "Message",
    "Microgrid",
    "NetworkOperator",
    "ParkedEV",
    "Player",
    "PriceMessage",
    "QuantityMessage",
    "Retailer",
    "SellersCoalition",
    "Supplier",
    "Tenant",
]

"""Who decides: the Mesa agents and the messages they exchange."""

from gridgames.agents.messages import Message, PriceMessage, QuantityMessage
from gridgames.agents.party import Crowd, Member, Player
from gridgames.agents.retail.ev import EV
from gridgames.agents.retail.retailer import Retailer

__all__ = [
    "EV",
    "Crowd",
    "Member",
    "Message",
    "Player",
    "PriceMessage",
    "QuantityMessage",
    "Retailer",
]

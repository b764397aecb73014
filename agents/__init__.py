"""Who decides: the Mesa agents and the messages they exchange."""

from gridgames.agents.messages import Message, PriceMessage, QuantityMessage
from gridgames.agents.party import Crowd, Member, Player

__all__ = [
    "Crowd",
    "Member",
    "Message",
    "Player",
    "PriceMessage",
    "QuantityMessage",
]

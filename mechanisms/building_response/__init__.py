"""A building's supplier pays its tenants to respond, and runs its virtual storage (Huang 2024)."""

from gridgames.mechanisms.building_response.game import BuildingResponse

__all__ = ["BuildingResponse"]

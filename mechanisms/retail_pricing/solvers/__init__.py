"""How the retailer finds its tariff. `search` is the way in."""

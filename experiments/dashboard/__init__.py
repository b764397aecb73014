"""The live page, on Mesa's SolaraViz. Only `page` and a running server need the extra."""

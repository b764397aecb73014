"""How a seller finds its tariff: a climb, a bound, and the exact program on SCIP."""

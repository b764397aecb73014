"""Small time series that the tests of the series reader share."""

from support.files import hourly

DAY = "2024-01-15"
CENTS = [at / 100 for at in range(24)]
TENANTS = hourly(["1,2,3"] * 24, "time,flat 1 (kW),flat 2 (kW),shop (W)")


def rows(header, spell, count=24):
    return "\n".join([header, *(spell(hour) for hour in range(count))])

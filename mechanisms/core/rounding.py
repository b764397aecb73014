"""Money, power and shares as people round them. A bound is rounded to the side that stays true."""

import math
from decimal import ROUND_CEILING, Decimal

WHOLE_FROM = 100
"""From here on, three digits stand before the point, and decimals add nothing."""
NONE_BELOW = 1e-9
"""A smaller share is an error of rounding."""
SMALLEST_SHARE = 1e-5


def amount(value: float, sign: str = "") -> str:
    """Money without its currency. `sign="+"` marks a gain."""
    return _rounded(value, 2, sign)


def money(value: float, currency: str, sign: str = "") -> str:
    return f"{amount(value, sign)} {currency}"


def money_at_most(bound: float, currency: str) -> str:
    if not math.isfinite(bound):
        return money(bound, currency)
    steps = 1 if abs(bound) >= WHOLE_FROM else 100
    return money(math.ceil(round(bound * steps, 6)) / steps, currency)


def power(kw: float) -> str:
    return f"{_rounded(kw, 1)} kW"


def energy(kwh: float) -> str:
    return f"{_rounded(kwh, 1)} kWh"


def number(value: float) -> str:
    """Of no known unit: four digits, or all whole ones."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{round(value, 9):z.4g}"


def share(value: float) -> str:
    """In percent, with three digits at most."""
    percent = 100 * value if value >= NONE_BELOW else 0
    return f"{Decimal(f'{percent:.3g}'):f}%" if percent < 100 else f"{percent:,.0f}%"


def share_at_most(bound: float) -> str:
    """With two digits, and never finer than a thousandth of a percent."""
    if not math.isfinite(bound):
        return share(bound)
    percent = Decimal(f"{100 * max(bound, SMALLEST_SHARE):.9g}")
    last_digit = Decimal(1).scaleb(max(min(percent.adjusted() - 1, 0), -3))
    return f"{((percent / last_digit).to_integral(ROUND_CEILING) * last_digit).normalize():,f}%"


def _rounded(value: float, decimals: int, sign: str = "") -> str:
    is_large = abs(round(value, decimals)) >= WHOLE_FROM
    return f"{value:{sign}z,.{0 if is_large else decimals}f}"

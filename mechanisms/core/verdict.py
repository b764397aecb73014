"""What a certificate proves, in plain words."""

from gridgames.mechanisms.core.certificate import Certificate
from gridgames.mechanisms.core.rounding import (
    NONE_BELOW,
    money,
    money_at_most,
    share,
    share_at_most,
)


def of_equilibrium(certificate: Certificate) -> str:
    can = "can do better by acting alone"
    if certificate.max_regret >= NONE_BELOW:
        can = f"can gain more than {share_at_most(certificate.max_regret)} by acting alone"
    claim = {
        "global": f"It is proven that no agent {can}.",
        "local": f"A search, which is no proof, found no agent that {can}.",
        "price-taking": f"If all take the prices as given, no agent {can}.",
    }[certificate.scope]
    return claim + _by_moving_prices(certificate)


def gain(certificate: Certificate, currency: str) -> str:
    """What the agent with the largest regret could still gain."""
    agent, most, found = certificate.worst_agent, certificate.max_regret, certificate.found_regret
    if found is None or most - found <= 1e-3 * most + NONE_BELOW:
        return f"{agent} could still gain {share(most)} by acting alone"
    best = f"the best deviation found gains {share(found)}"
    if found < NONE_BELOW:
        best = "no better deviation was found"
    gap = share_at_most(most)
    for row in certificate.regrets:
        if currency and row.agent == agent and row.regret > abs(row.payoff):
            gap = money_at_most(row.regret, currency)
    return f"{agent} could still gain up to {gap} by acting alone, though {best}"


def strategic_headline(certificate: Certificate, currency: str) -> dict[str, str]:
    """A line for the headline, if someone does better than an equilibrium of price takers."""
    if not certificate.can_be_gamed:
        return {}
    gained = money(certificate.strategic_gain or 0, currency)
    return {
        "Market power": f"{certificate.strategic_agent} could gain {gained} "
        f"({share(certificate.strategic_regret or 0)}) "
        "by changing all its choices at once, so this holds only if nobody tries to move the prices"
    }


def _by_moving_prices(certificate: Certificate) -> str:
    if certificate.scope != "price-taking" or (found := certificate.strategic_regret) is None:
        return ""
    if certificate.can_be_gamed:
        return f" But {certificate.strategic_agent} can gain {share(found)} by moving the prices."
    most = f"a gain of {share_at_most(found)} at most" if found >= NONE_BELOW else "no gain"
    return f" A search among moves that change the prices found {most}."

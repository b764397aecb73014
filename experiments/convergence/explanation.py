"""Why a game settles or not, and what to do about it, in plain words."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from gridgames.experiments.figures.wording import counted, number, percent
from gridgames.mechanisms.core.scenario import IterationSettings

MARGINAL = 1e-3
"""A factor per round that is this near to 1 neither grows nor fades."""


def cause_in_words(
    facts: Mapping[str, Any],
    rules: pd.DataFrame,
    play: IterationSettings,
    solved_by: Mapping[str, Any],
) -> str:
    """`solved_by` holds the scenario's own keys, under which it is not iterated."""
    if facts["kind"] == "jump":
        return _jump(facts["jump"], facts["settled"], bool(solved_by))
    if facts["kind"] == "memory":
        return (
            "The answers depend on earlier rounds or on chance, as when an operator tunes its "
            "steps. There is then no best-response map to examine, and no rate is predicted."
        )
    if facts["kind"] == "unknown":
        return f"No rate is predicted: {facts['cause'].removesuffix('.')}."
    parts = [_mode(facts)]
    if not facts["settled"]:
        parts.insert(0, "Best responses come to rest at a point that the certificate rejects.")
    if facts["neutral_modes"]:
        parts.append(
            "Some deviations neither grow nor fade measurably. That points to a band of "
            "equilibria, in which the start decides where play ends."
        )
    if facts["kind"] == "kink":
        parts.append("The equilibrium lies on a kink, so these figures are from either side of it.")
    lucky = rules[(rules["predicted_rate"] > 1 + MARGINAL) & (rules["settled"] > 0)]["rule"]
    if len(lucky):
        parts.append(f"Under {_listed([*lucky])} that swing stayed within the tolerance.")
    astray = rules["otherwise"].str.contains("cycle|no-progress") & (rules["predicted_rate"] < 0.95)
    if astray.any():
        parts.append(
            f"Far from it the responses are otherwise: {_listed([*rules['rule'][astray]])} should "
            "settle nearby, and did not from every start."
        )
    if facts["other_equilibria"]:
        parts.append("Some runs ended at another equilibrium, to which none of this applies.")
    if play.imperfections:
        parts.append("This is for messages that all arrive at once, so no rate is predicted here.")
    return " ".join(parts)


def cure_in_words(
    facts: Mapping[str, Any],
    rules: pd.DataFrame,
    play: IterationSettings,
    solved_by: Mapping[str, Any],
) -> str:
    limit, settling = facts["largest_stable_damping"], rules[rules["settled"] > 0]
    damping = ""
    if limit == 0:
        damping = "No damping settles this equilibrium."
    elif limit is not None and facts["settled"] and not play.imperfections:
        stable = f"below {number(limit)}" if limit <= 1 + MARGINAL else "at any factor"
        damping = (
            f"Where all must move at once, damping is stable {stable}, and fastest at "
            f"{number(facts['best_damping'])}, with a rate of {round(facts['best_rate'], 4):.3g}."
        )
    if len(settling):
        return f"{_best_rule(settling)} {damping}".strip()
    if solved_by:
        keys = ", ".join(f'{key} = "{value}"' for key, value in solved_by.items())
        return f"Use `gridgames run`, which plays this scenario with {keys}, and does not iterate."
    if facts["kind"] == "jump":
        best = rules.sort_values("least_regret", kind="stable").iloc[0]
        return (
            "A smaller step narrows the swings, but does not remove the jump. A map from --vary "
            f"shows which versions of the game settle. Here {best['rule']} comes nearest."
        )
    tries = {
        "a higher mechanism.max_rounds": rules["otherwise"].str.contains("round-limit").any(),
        "fewer faults in the messages": play.imperfections,
        "other versions of the game with --vary": True,
    }
    return f"{damping} Try {', or '.join(text for text, fits in tries.items() if fits)}.".strip()


def best_settings(rules: pd.DataFrame) -> dict[str, str]:
    """The keys of the rule that settles best, if any does. One that is stable goes before one
    whose swing only happened to stay small."""
    settling = rules[rules["settled"] > 0]
    if settling.empty:
        return {}
    ranked = settling.assign(unstable=settling["predicted_rate"] > 1 + MARGINAL).sort_values(
        ["unstable", "settled", "rounds"], ascending=[True, False, True]
    )
    label = ranked["rule"].iloc[0]
    if label.startswith("damped "):
        return {"mechanism.rule": "damped", "mechanism.damping": label.split()[1]}
    return {"mechanism.rule": label}


def _best_rule(settling: pd.DataFrame) -> str:
    rule, *damping = best_settings(settling).values()
    also = "".join(f" and mechanism.damping = {factor}" for factor in damping)
    return f'Set mechanism.rule = "{rule}"{also}.'


def _jump(jump: Mapping[str, Any], settled: bool, solved_otherwise: bool) -> str:
    change = (
        "changes its answer by" if jump["agent_count"] == 1 else "change their answers by up to"
    )
    found = (
        f"Best responses jump. When the strategies move by a millionth, {_agents(jump)} {change} "
        f"{number(jump['size'])}{_slots(jump)}."
    )
    if settled:
        return f"{found} Play can reach the tolerance all the same, but no rate is predicted."
    doubt = ", and the game may have no equilibrium in pure strategies" * (not solved_otherwise)
    return f"{found} Play is thrown back and forth across such jumps{doubt}. No rate is predicted."


def _mode(facts: Mapping[str, Any]) -> str:
    if not (mode := facts["mode"]):
        return "Near the equilibrium no deviation comes back to its maker, so whole steps settle."
    value = complex(*mode["eigenvalue"])
    size = abs(value)
    if size > 1 + MARGINAL:
        course, fate = f"{size:.{3 + (size < 1.01)}g} times as large", "so it grows"
    elif size < 1 - MARGINAL:
        course, fate = f"at {percent(round(size, 4))} of its size", "so it fades"
    else:
        course, fate = "just as large", "so it never fades"
    if abs(value.imag) > 0.01 * size:
        course += f" and turned by {math.degrees(math.atan2(abs(value.imag), value.real)):.0f}°"
    elif value.real < 0:
        course += " and with the opposite sign"
    return (
        f"If all answer at once, a small deviation from the equilibrium comes back {course} in "
        f"each round, {fate}. It is carried by {_agents(mode)}{_slots(mode)}."
    )


def _agents(carriers: Mapping[str, Any]) -> str:
    shares, count = carriers["agents"], carriers["agent_count"]
    if count > len(shares):
        return f"{counted(count, 'agent')}, such as {_listed([*shares][:2])},"
    return _listed([f"{name} ({it:.0%})" if count > 1 else name for name, it in shares.items()])


def _slots(carriers: Mapping[str, Any]) -> str:
    slots, count = [*carriers["slots"]], carriers["slot_count"]
    if count > len(slots):
        return f" in {counted(count, 'slot')}"
    return f" at {_listed(sorted(slots))}" if slots else ""


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))

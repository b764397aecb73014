"""Every way in which a saved run differs from what is recomputed, by the part that it concerns."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from gridgames.experiments.runs.agreement import (
    AGREEMENT,
    column_differences,
    unfounded_numbers,
    value_differences,
)
from gridgames.experiments.storage.manifest import CONTENTS, SUMMARY
from gridgames.experiments.storage.strict_json import to_json
from gridgames.mechanisms.core.certificate import Certificate
from gridgames.mechanisms.core.mechanism import Outcome
from gridgames.mechanisms.core.model import GameModel
from gridgames.mechanisms.core.result import RELEASE, Result

Part = Literal["scope", "regret", "results"]
"""A status counts as a matter of regret. Payoffs and checks count as results."""

SEARCH_SLACK = 0.1
"""A search may end elsewhere on another machine: by this share of the tolerance or of its find."""
_REGRETS = ("max_regret", "found_regret", "proven_regret", "strategic_regret")


class Difference(NamedTuple):
    part: Part
    text: str


def contradictions(written: Mapping[str, Any], saved: Result) -> Iterator[str]:
    """Where the run's files disagree among themselves. No correction can explain that."""
    implied, certificate, ending = _as_json(saved.summary()), saved.certificate, saved.ending
    if saved.version != RELEASE:
        implied = _only(implied, written)
        if _fits_earlier_verdict(str(written.get("verdict")), saved):
            implied["verdict"] = written.get("verdict")
    yield from value_differences(SUMMARY, written, implied)
    rows = certificate.regrets
    worst = max((row.relative_regret for row in rows), default=0)
    if abs(worst - certificate.max_regret) > 1e-9 * (1 + worst):
        yield f"{SUMMARY}: 'max_regret' is {certificate.max_regret}, but regrets.csv has {worst}"
    if saved.status == "equilibrium" and not certificate.holds:
        yield f"{SUMMARY}: the status is equilibrium, but its own certificate does not hold"
    if (ending.cause is None) == (saved.status == "not-converged"):
        yield f"{SUMMARY}: the cause {ending.cause} does not go with the status {saved.status}"
    if not 1 <= ending.best_round <= len(saved.convergence):
        yield f"{SUMMARY}: there is no round {ending.best_round}"


def in_claims(saved: Result, fresh: Certificate, model: GameModel) -> Iterator[Difference]:
    """What the run claims, against a certificate that takes nothing from it but the strategies."""
    for check in fresh.failed_checks:
        yield Difference("results", f"the check '{check.name}' fails by {check.violation:.6g}")
    disputed = saved.status not in ("not-converged", model.status_of(fresh))
    if disputed and not (fresh.failed_checks and fresh.max_regret <= fresh.tolerance):
        yield Difference(
            "regret",
            f"the status is not {saved.status}: {fresh.worst_agent} can gain "
            f"{fresh.max_regret:.3%}, and the tolerance is {fresh.tolerance:.3%}",
        )
    claimed, found = saved.certificate, fresh.found_regret or 0
    if not disputed and found > claimed.max_regret + _slack(fresh, found):
        text = f"the largest regret is {claimed.max_regret:.3%}, but a deviation gains {found:.3%}"
        yield Difference("regret", text)


def in_certificate(saved: Result, fresh: Certificate, model: GameModel) -> Iterator[Difference]:
    old, whole = saved.certificate, saved.version == RELEASE
    if saved.status == "not-converged" and model.status_of(fresh) != saved.status:
        yield Difference("regret", _differs("status", saved.status, model.status_of(fresh)))
    if old.scope != fresh.scope:
        yield Difference("scope", _differs("certificate.scope", old.scope, fresh.scope))
    if old.tolerance != fresh.tolerance:
        yield Difference(
            "results", _differs("certificate.tolerance", old.tolerance, fresh.tolerance)
        )
    for name in _REGRETS if whole else _REGRETS[:1]:
        was, now = getattr(old, name), getattr(fresh, name)
        if was != now and (None in (was, now) or abs(was - now) > _slack(fresh, now)):
            yield Difference("regret", _differs(f"certificate.{name}", was, now))
    yield from _in_rows(old, fresh)
    if whole:
        yield from _in_details(old, fresh)


def in_outcome(saved: Result, fresh: Outcome, model: GameModel) -> Iterator[Difference]:
    # A plug-in has releases of its own, in which it may report more or in other words.
    whole = saved.version == RELEASE and type(model.mechanism).__module__.startswith("gridgames.")
    searched = model.mechanism.search_metrics
    metrics = {n: v for n, v in saved.metrics.items() if n not in searched}
    fresh_metrics = {n: v for n, v in fresh.metrics.items() if n not in searched}
    tables = {name: dict(table.items()) for name, table in saved.tables.items()}
    files: list[tuple[str, Mapping[str, Any], Mapping[str, Any]]] = [
        (SUMMARY, metrics, fresh_metrics),
        ("series.csv", dict(saved.series.items()), fresh.series),
        ("series.csv", {"time": saved.series.index}, {"time": model.inputs.horizon.labels}),
        ("arrays.npz", saved.arrays, fresh.arrays),
        *((f"{name}.csv", table, fresh.tables.get(name, {})) for name, table in tables.items()),
    ]
    texts = [text for file in files for text in column_differences(*file, whole=whole)]
    for name in {*saved.documents, *(fresh.documents if whole else ())}:
        now = _as_json(fresh.documents.get(name))
        texts += value_differences(f"{name}.json", saved.documents.get(name), now)
    if whole:
        texts += [f"{name}.csv is missing" for name in fresh.tables if name not in tables]
        texts += _in_words(saved, fresh, model)
    else:
        texts += _in_earlier_headline(saved, fresh, searched)
    yield from (Difference("results", text) for text in texts)


def _in_rows(old: Certificate, fresh: Certificate) -> Iterator[Difference]:
    def columns(certificate: Certificate) -> dict[str, list[Any]]:
        names = "agent", "party", "kind", "agents", "payoff"
        return {name: [getattr(row, name) for row in certificate.regrets] for name in names}

    for text in column_differences("regrets.csv", columns(old), columns(fresh), whole=True):
        yield Difference("results", text)
    for was, now in zip(old.regrets, fresh.regrets, strict=False):
        slack = _slack(fresh, now.relative_regret)
        stake = max(abs(now.payoff), now.regret / max(now.relative_regret, AGREEMENT))
        if abs(was.relative_regret - now.relative_regret) > slack:
            shares = f"{was.relative_regret:.4%}, but recomputing gives {now.relative_regret:.4%}"
            yield Difference("regret", f"regrets.csv: the regret of {now.agent} is {shares}")
        elif abs(was.regret - now.regret) > slack * stake + 1e-9:
            sums = f"{was.regret:.6g}, but recomputing gives {now.regret:.6g}"
            yield Difference("regret", f"regrets.csv: the regret of {now.agent} is {sums}")
    named = [row for row in fresh.regrets if row.agent == old.worst_agent or row.agents > 1]
    least = fresh.max_regret - 2 * _slack(fresh, fresh.max_regret)
    if not any(row.relative_regret >= least for row in named):
        text = _differs("certificate.worst_agent", old.worst_agent, fresh.worst_agent)
        yield Difference("regret", text)


def _in_details(old: Certificate, fresh: Certificate) -> Iterator[Difference]:
    def details(certificate: Certificate) -> dict[str, Any]:
        checks = {check.name: check.passed for check in certificate.checks}
        return {"checks": checks, "notes": list(certificate.notes)}

    texts = list(value_differences(SUMMARY, details(old), details(fresh), "certificate"))
    if fresh.can_be_gamed:
        was, now = old.strategic_gain or 0, fresh.strategic_gain or 0
        if old.strategic_agent != fresh.strategic_agent or abs(was - now) > SEARCH_SLACK * now:
            gains = (f"{c.strategic_gain} for {c.strategic_agent}" for c in (old, fresh))
            texts.append(_differs("certificate.strategic_gain", *gains))
    yield from (Difference("results", text) for text in texts)


def _in_words(saved: Result, fresh: Outcome, model: GameModel) -> Iterator[str]:
    def words(source: Result | Outcome, readings: Mapping[str, Any]) -> Any:
        parts = {name: getattr(source, name) for name in ("headline", "assumptions", "warnings")}
        return _as_json(parts | {"readings": readings})

    def layout(source: Result | Outcome, parties: Any) -> Any:
        charts = [chart.model_dump() for chart in source.charts]
        return _as_json({"charts": charts, "parties": dict(parties(data=True))})

    now = words(fresh, model.inputs.readings)
    yield from value_differences(SUMMARY, words(saved, saved.readings), now)
    now = layout(fresh, model.post.graph.nodes)
    yield from value_differences(CONTENTS, layout(saved, saved.network.nodes), now)


def _fits_earlier_verdict(verdict: str, saved: Result) -> bool:
    """The wording changes between releases, so only its numbers are compared."""
    certificate = saved.certificate
    shares = [getattr(certificate, name) or 0 for name in (*_REGRETS, "tolerance")]
    gains = [row.regret for row in certificate.regrets if row.agent == certificate.worst_agent]
    known = [*(100 * share for share in shares), *gains]
    return not unfounded_numbers(verdict, known, saved.verdict)


def _in_earlier_headline(saved: Result, fresh: Outcome, searched: Sequence[str]) -> Iterator[str]:
    """The wording changes between releases, so only its numbers are compared."""
    known, reworded = list(fresh.metrics.values()), " ".join(fresh.headline.values())
    known += [value for name, value in saved.metrics.items() if name in searched]
    if {"operator_profit", "profit_bound"} <= saved.metrics.keys():
        # Release 0.1.0 gave the gap as a percentage of the profit.
        profit, bound = saved.metrics["operator_profit"], saved.metrics["profit_bound"]
        known.append(100 * (bound - profit) / (profit or 1))
    for label, line in saved.headline.items():
        if numbers := unfounded_numbers(line, known, reworded):
            yield f"{SUMMARY}: the {numbers[0]} in the headline '{label}' does not follow"


def _slack(fresh: Certificate, regret: float) -> float:
    if fresh.scope == "global":
        return AGREEMENT * (1 + regret)
    return SEARCH_SLACK * max(fresh.tolerance, regret)


def _differs(key: str, was: Any, now: Any) -> str:
    return f"{SUMMARY}: '{key}' is {was}, but recomputing gives {now}"


def _as_json(value: Any) -> Any:
    return json.loads(to_json(value, indent=None))


def _only(value: Any, like: Any) -> Any:
    """Without the keys that an earlier release did not write."""
    if not (isinstance(value, dict) and isinstance(like, dict)):
        return value
    return {key: _only(value[key], like[key]) for key in value if key in like}

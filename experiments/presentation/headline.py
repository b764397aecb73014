"""A result for someone who has not read the manual: money and power, then what was proven."""

from gridgames.experiments.figures.wording import counted
from gridgames.mechanisms.core.result import Result


def title_of(result: Result) -> str:
    return result.scenario["title"] or result.mechanism


def headline_rows(result: Result) -> dict[str, str]:
    """Labelled lines of plain text, as the command, a notebook and the dashboard show them."""
    rounds = counted(len(result.convergence), "round")
    messages = counted(int(result.convergence["messages"].iloc[-1]), "message")
    closing = {
        "Status": f"{result.status}, after {rounds} and {messages}",
        "Rule": result.rules_in_words if result.rule_changes else "",
        "Certificate": result.verdict,
        "Fine print": " ".join(result.certificate.notes),
    }
    return {**result.headline, **{label: line for label, line in closing.items() if line}}

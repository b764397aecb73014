"""Who appears in a picture of the network: single agents, and groups where they are many."""

from collections import defaultdict
from dataclasses import dataclass

import networkx as nx

from gridgames.experiments.figures import wording
from gridgames.experiments.figures.palette import colours_of
from gridgames.mechanisms.core.result import Result

MOST_OF_A_KIND = 12
SINGLED_OUT = 4
"""Of a more numerous kind, these many appear by name, and the others as one group."""

Seat = tuple[str, str]
"""A party, and one of its members or '' for all of it."""


@dataclass(frozen=True)
class Node:
    name: str
    kind: str
    agents: int


class Roster:
    """The nodes and links to draw, and the node that stands for each agent."""

    def __init__(self, network: nx.Graph, result: Result | None = None) -> None:
        """Without a result, as before the first round, every crowd is one group."""
        self.nodes: list[Node] = []
        self.colours = kind_colours(network)
        self._node_of: dict[Seat, int] = {}
        self._members = _members_logged_apart(result) if result else {}
        self._stakes = _stakes(result) if result else {}
        by_kind: dict[str, dict[Seat, int]] = defaultdict(dict)
        for party, about in network.nodes(data=True):
            if party in self._members:
                by_kind[about["kind"]] |= {(party, name): 1 for name in self._members[party]}
            elif about["count"]:
                by_kind[about["kind"]][party, ""] = about["count"]
        for kind, seats in by_kind.items():
            self._add_kind(kind, seats)
        self.graph = nx.Graph()
        self.graph.add_nodes_from(range(len(self.nodes)))
        nodes_of = defaultdict(list)
        for (party, _), node in self._node_of.items():
            nodes_of[party].append(node)
        for one, other in network.edges:
            self.graph.add_edges_from(
                (a, b) for a in nodes_of[one] for b in nodes_of[other] if a != b
            )

    def node_of(self, party: str, member: str = "") -> int | None:
        """None for a crowd without members."""
        return self._node_of.get((party, member if party in self._members else ""))

    def _add_kind(self, kind: str, seats: dict[Seat, int]) -> None:
        ranked = sorted(seats, key=lambda seat: self._stakes.get(seat, (False, 0)), reverse=True)
        named = set(ranked if len(seats) <= MOST_OF_A_KIND else ranked[:SINGLED_OUT])
        for seat, agents in seats.items():
            if seat in named:
                self._node_of[seat] = len(self.nodes)
                self.nodes.append(Node(seat[1] or seat[0], kind, agents))
        if others := [seat for seat in seats if seat not in named]:
            self._node_of |= dict.fromkeys(others, len(self.nodes))
            agents = sum(seats[seat] for seat in others)
            self.nodes.append(Node(f"other {wording.plural(kind)}", kind, agents))


def kind_colours(network: nx.Graph) -> dict[str, str]:
    return colours_of(kind for _, kind in network.nodes(data="kind"))


def _members_logged_apart(result: Result) -> dict[str, list[str]]:
    """The crowds whose members can be told apart in every message and in every round."""
    log = result.messages
    in_totals = log[log["member"] == ""]
    summed = {*in_totals["sender"].unique(), *in_totals["receiver"].unique()}
    summed |= set(result.rounds.loc[result.rounds["agents"] > 1, "party"].unique())
    members = defaultdict(list)
    for row in result.certificate.regrets:
        if row.party not in summed and row.agent != row.party:
            members[row.party].append(row.agent)
    return {party: names for party, names in members.items() if len(set(names)) == len(names)}


def _stakes(result: Result) -> dict[Seat, tuple[bool, float]]:
    """Ranks the agent with the largest regret first, then those with the most at stake."""
    certificate = result.certificate
    return {
        (row.party, "" if row.agent == row.party else row.agent): (
            row.agent == certificate.worst_agent,
            abs(row.payoff),
        )
        for row in certificate.regrets
    }

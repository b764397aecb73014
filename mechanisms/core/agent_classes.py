"""Which class plays each role: the game's own, or a subclass that the user gives in `agents=`."""

import inspect
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias, TypedDict, TypeVar

from gridgames.agents.decider import fact_error
from gridgames.agents.overrides import overrides_of
from gridgames.environment.errors import InputError, abridge

Agents: TypeAlias = Mapping[type, type]
"""A subclass for each class that it replaces."""

PlayedBy = TypedDict("PlayedBy", {"class": str, "own": bool, "overrides": list[str]})
"""A role in a result. `class` is a name for people to read, and is never imported."""

AgentT = TypeVar("AgentT")
EXAMPLE = "as in agents={EV: MyEV}"


class AgentClasses:
    """`classes[EV]` is the class from which a mechanism makes its EVs."""

    def __init__(self, agents: Agents | None = None) -> None:
        if not isinstance(agents, Mapping | None):
            raise InputError("agents", "it is not a dictionary", f"Give one, {EXAMPLE}.")
        self.given = dict(agents or {})
        self._roles: dict[type, type] = {}
        for role, own in self.given.items():
            if not isinstance(role, type):
                cause = f"the key {role!r} is not a class"
                raise InputError("agents", cause, f"Import it from gridgames.agents, {EXAMPLE}.")
            if not (isinstance(own, type) and issubclass(own, role)):
                cause = f"{getattr(own, '__name__', own)!r} is not a subclass of {role.__name__}"
                raise InputError("agents", cause, f"Give the subclass itself, {EXAMPLE}.")
            _require_playable(own, role)

    def __getitem__(self, role: type[AgentT]) -> type[AgentT]:
        return self._roles.setdefault(role, self.given.get(role, role))

    def reserve(self, roles: Iterable[type]) -> None:
        """For roles that only a game on the side will fill."""
        for role in roles:
            self._roles.setdefault(role, self.given.get(role, role))

    def require_all_used(self, game: str) -> None:
        if unused := [role.__name__ for role in self.given if role not in self._roles]:
            roles = abridge(sorted(role.__name__ for role in self._roles), most=12)
            remedy = (
                f"Its agents are {roles}."
                if roles
                else ("A plug-in offers its agents by making them from model.agent_classes[Class].")
            )
            cause = f"this {game} scenario has no {abridge(unused)} to replace"
            raise InputError("agents", cause, remedy)

    def chosen(self) -> dict[str, PlayedBy]:
        """The roles that the user gave away."""
        return {role.__name__: played_by(own, role) for role, own in self.given.items()}

    def played(self) -> dict[str, PlayedBy]:
        return {role.__name__: played_by(own, role) for role, own in self._roles.items()}


def played_by(own: type, role: type) -> PlayedBy:
    overrides, module = sorted(overrides_of(own, role)), own.__module__
    home = "gridgames.agents" if module.startswith("gridgames.agents.") else module
    name = f"{home}.{own.__qualname__}"
    return {"class": name, "own": own is not role or bool(overrides), "overrides": overrides}


def own_classes(played: Mapping[str, PlayedBy]) -> dict[str, str]:
    """By role, the bare name of each class that is not the game's own."""
    return {role: by["class"].rpartition(".")[2] for role, by in played.items() if by["own"]}


def in_words(played: Mapping[str, PlayedBy]) -> str:
    """'Stubborn as EV (best_response)'."""
    return "; ".join(
        f"{name} as {role}" + f" ({methods})" * bool(methods)
        for role, name in own_classes(played).items()
        for methods in [", ".join(played[role]["overrides"])]
    )


def _require_playable(own: type, role: Any) -> None:
    """Refuses what would be ignored, or would fail far from its cause."""
    for name in overrides_of(own, role):
        where, new = f"{own.__name__}.{name}", inspect.getattr_static(own, name)
        old = inspect.getattr_static(role, name)
        if isinstance(old, property):
            raise fact_error(own, name)
        if name == "payoff" and not getattr(role, "has_stake", True):
            cause = f"the {role.__name__} follows a rule, so nothing would use its payoff"
            raise InputError(where, cause, "Override best_response to change the rule.")
        if name == "payoff" and getattr(role, "payoff_follows_from_devices", False):
            cause = "it follows from the agent's devices, by which the certificate judges it"
            raise InputError(where, cause, "Give it a Device whose cost says what it wants.")
        if inspect.isfunction(new) and inspect.isfunction(old):
            wanted = inspect.signature(old).parameters.values()
            needed = [p.name for p in wanted if p.default is p.empty and p.kind < p.VAR_POSITIONAL]
            try:
                inspect.signature(new).bind(*needed)
            except TypeError:
                remedy = f"Define it as {name}({', '.join(needed)})."
                raise InputError(
                    where, "it takes other arguments than it is given", remedy
                ) from None

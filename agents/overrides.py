"""Tells which of a built-in agent's methods a class has replaced."""

from inspect import getattr_static, isfunction
from typing import Any

_AS_DEFINED: dict[type, dict[str, Any]] = {}


class Overrides(frozenset[str]):
    """The names of the replaced methods."""

    @property
    def payoff(self) -> bool:
        """Whether it is judged by a payoff of its own."""
        return "payoff" in self

    @property
    def turn(self) -> bool:
        """Whether more is replaced than what it would choose, and how it is judged."""
        return bool(self - {"best_response", "payoff"})

    @property
    def decision(self) -> bool:
        """Whether it may act otherwise than the built-in agent."""
        return bool(self - {"payoff"})


def remember(built_in: type) -> None:
    """Called as the class is defined, so that a method patched onto it later is noticed too."""
    _AS_DEFINED[built_in] = _methods(built_in)


def as_defined(cls: type) -> dict[str, Any]:
    """The methods and properties of the nearest built-in class that `cls` is or extends."""
    return next(_AS_DEFINED[base] for base in cls.__mro__ if base in _AS_DEFINED)


def overrides_of(cls: type, base: type | None = None) -> Overrides:
    """Against the nearest built-in class, or against a plug-in's `base`."""
    defined = as_defined(cls) if base is None or base in _AS_DEFINED else _methods(base)
    return Overrides(n for n, method in defined.items() if getattr_static(cls, n) is not method)


def _methods(cls: type) -> dict[str, Any]:
    members = {name: getattr_static(cls, name) for name in dir(cls) if not name.startswith("__")}
    return {name: it for name, it in members.items() if isfunction(it) or isinstance(it, property)}

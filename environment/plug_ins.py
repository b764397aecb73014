"""Finds classes by name. The built-in ones arrive by entry point, like anyone else's."""

import re
from functools import cached_property
from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import Generic, TypeVar

from gridgames.environment.errors import InputError, suggest

BaseT = TypeVar("BaseT")


class PlugIns(Generic[BaseT]):
    """The subclasses of `base` in one entry-point group. A scenario names them under `key`."""

    def __init__(self, group: str, base: type[BaseT], key: str) -> None:
        self.registered: dict[str, type[BaseT]] = {}
        self._group, self._base, self._key = group, base, key

    def names(self) -> list[str]:
        return sorted({*self.registered, *self._installed})

    def find(self, name: str) -> type[BaseT]:
        """Only the named plug-in is imported, so a broken one does no harm to the others."""
        if name in self.registered:
            return self.registered[name]
        targets = sorted(self._installed.get(name, ()))
        if not targets:
            noun = re.sub(r"\B([A-Z])", r" \1", self._base.__name__).lower()
            cause = f"no {noun} called {name!r} is installed"
            raise InputError(self._key, cause, suggest(name, self.names()))
        if len(targets) > 1:
            cause = f"{' and '.join(targets)} both claim the name {name!r}"
            raise InputError(self._key, cause, "Uninstall one of them.")
        try:
            found = resolve_name(targets[0])
            if not (isinstance(found, type) and issubclass(found, self._base)):
                raise TypeError(f"it is not a subclass of {self._base.__name__}")
        except (Exception, SystemExit) as error:
            raise InputError(
                self._key,
                f"the plug-in {name!r} ({targets[0]}) is broken: {type(error).__name__}: {error}",
                "Repair or uninstall its package.",
            ) from error
        return found

    def name_of(self, cls: type) -> str | None:
        target = f"{cls.__module__}:{cls.__qualname__}"
        names = [name for name, each in self.registered.items() if each is cls]
        names += [name for name, targets in self._installed.items() if target in targets]
        return next(iter(names), None)

    @cached_property
    def _installed(self) -> dict[str, set[str]]:
        targets: dict[str, set[str]] = {}
        for entry in entry_points(group=self._group):
            targets.setdefault(entry.name, set()).add(entry.value)
        return targets

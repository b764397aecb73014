"""Works out the arithmetic in a MATPOWER case, such as 12/sqrt(3), by MATLAB's precedence."""

import math
import re
from collections import deque
from collections.abc import Callable, Mapping

_TOKEN = re.compile(
    r"(?:\d+(?:\.(?![*/^])\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?|[A-Za-z]\w*(?:\.[A-Za-z]\w*)?|\.?[*/^]|\S"
)
_CONSTANTS = {"pi": math.pi, "Inf": math.inf, "inf": math.inf, "NaN": math.nan, "nan": math.nan}
_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "abs": abs,
    **{it: getattr(math, it) for it in ("sqrt", "sin", "cos", "tan", "asin", "acos", "atan")},
}
CellLookup = Callable[[str, float, float], float]
"""Gives the cell of a named matrix at a row and a column, or raises `ValueError`."""


def evaluate(text: str, names: Mapping[str, float], cell: CellLookup) -> float:
    """Raises `ValueError` for anything but numbers, `names`, cells and a few functions."""
    parser = _Parser(text, names, cell)
    try:
        value = parser.terms()
    except (ArithmeticError, RecursionError) as error:
        raise ValueError(text) from error
    if parser.tokens:
        raise ValueError(text)
    return value


class _Parser:
    def __init__(self, text: str, names: Mapping[str, float], cell: CellLookup) -> None:
        self.tokens = deque(_TOKEN.findall(text))
        self._names, self._cell = names, cell

    def terms(self) -> float:
        value = self._product()
        while sign := self._take("+", "-"):
            value += self._product() * (1 if sign == "+" else -1)
        return value

    def _product(self) -> float:
        value = self._signed(self._power)
        while operator := self._take("*", "/", ".*", "./"):
            factor = self._signed(self._power)
            value = value * factor if "*" in operator else value / factor
        return value

    def _signed(self, operand: Callable[[], float]) -> float:
        if sign := self._take("+", "-"):
            return self._signed(operand) * (1 if sign == "+" else -1)
        return operand()

    def _power(self) -> float:
        value = self._atom()
        while self._take("^", ".^"):
            value = math.pow(value, self._signed(self._atom))
        return value

    def _atom(self) -> float:
        if self._take("("):
            return self._closed_by(")")
        token = self.tokens.popleft() if self.tokens else ""
        if not token[:1].isalpha():
            return float(token.lower().replace("d", "e"))
        if token in self._names or token in _CONSTANTS:
            return self._names[token] if token in self._names else _CONSTANTS[token]
        if not self._take("("):
            raise ValueError(token)
        if token in _FUNCTIONS:
            return _FUNCTIONS[token](self._closed_by(")"))
        return self._cell(token, self._closed_by(","), self._closed_by(")"))

    def _closed_by(self, mark: str) -> float:
        value = self.terms()
        if not self._take(mark):
            raise ValueError(mark)
        return value

    def _take(self, *wanted: str) -> str:
        return self.tokens.popleft() if self.tokens and self.tokens[0] in wanted else ""

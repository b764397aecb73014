"""JSON that any parser accepts."""

import json
import math
from typing import Any

import numpy as np

from gridgames.experiments.scenarios.overrides import map_leaves


def to_json(value: Any, indent: int | None = 2) -> str:
    """Strict JSON: a number that is not finite becomes null."""
    try:
        return json.dumps(value, indent=indent, allow_nan=False, default=_finite)
    except ValueError:  # Walking through every number is slow, and seldom needed.
        return json.dumps(_finite(value), indent=indent, allow_nan=False)


def _finite(value: Any) -> Any:
    def plain(leaf: Any) -> Any:
        if isinstance(leaf, np.ndarray | np.generic):
            finite = np.isfinite(leaf)
            return (leaf if finite.all() else np.where(finite, leaf, np.array(None))).tolist()
        return None if isinstance(leaf, float) and not math.isfinite(leaf) else leaf

    return map_leaves(value, plain)

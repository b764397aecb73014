"""A search among price lists whose worth can only be tried. It proves nothing."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, product

from gridgames.mechanisms.time_of_use.solvers.exact import Best
from gridgames.mechanisms.time_of_use.solvers.layouts import Design, Rules, Window

TIE = 1e-9


def climb(
    worth: Callable[[Design], float], start: Design, rules: Rules, usual_steps: int, trials: int
) -> Best:
    """From the best of the flat tariff, `start` and a coarse grid, which gets a third of the
    trials. It tries the neighbours of the best so far, and of the next best if those are no use."""
    tried: dict[Design, float] = {}
    untouched: set[Design] = set()

    def try_all(designs: Sequence[Design]) -> None:
        for design in [each for each in designs if each not in tried][: trials + 1 - len(tried)]:
            tried[design] = worth(design)
            untouched.add(design)

    try_all(list(dict.fromkeys([Design(), start, *_grid(rules, usual_steps, trials // 3)])))
    while untouched and len(tried) <= trials:
        centre = min(untouched, key=lambda design: (-tried[design], design.plainness))
        untouched.remove(centre)
        try_all(list(dict.fromkeys(_neighbours(centre, rules))))
    least = max(tried.values()) - TIE * (max(tried.values()) - min(tried.values()))
    best = min((each for each in tried if tried[each] >= least), key=lambda d: d.plainness)
    return Best(best, tried[best], len(tried))


def _grid(rules: Rules, usual_steps: int, most: int) -> list[Design]:
    lengths = [hours for hours in (12, 6, 18) if rules.shortest_h <= min(hours, 24 - hours)]
    gaps = dict.fromkeys([max(usual_steps // 2, 1), 3 * usual_steps, 1])
    choices = product(gaps, lengths, range(0, 24, 3))
    return [Design(Window(start, hours), steps) for steps, hours, start in choices][:most]


def _neighbours(design: Design, rules: Rules) -> Iterator[Design]:
    cheap, cheap_steps, dear, dear_steps = design
    if not cheap.hours:
        return
    near = chain(
        (design._replace(cheap_steps=steps) for steps in _other_steps(cheap_steps)),
        (design._replace(cheap=window) for window in _nudged(cheap)),
        (design._replace(dear_steps=steps) for steps in _other_steps(dear_steps) if dear.hours),
        (design._replace(dear=window) for window in _nudged(dear) if dear.hours),
        (
            design._replace(dear=window, dear_steps=cheap_steps)
            for window in rules.dear_windows(cheap)
            if not dear.hours and window.hours == max(rules.shortest_h, 3) and window.start % 2 == 0
        ),
    )
    for each in near:
        fits = not each.dear.hours or each.dear in rules.dear_windows(each.cheap)
        if fits and each.cheap in rules.windows:
            yield each


def _other_steps(steps: int) -> list[int]:
    return [other for other in (steps + 1, steps - 1, 2 * steps, steps // 2) if other >= 1]


def _nudged(window: Window) -> Iterator[Window]:
    for hours in (1, -1, 2, -2):
        yield Window((window.start + hours) % 24, window.hours - hours)
        yield Window(window.start, window.hours + hours)

"""Writes docs/reference/api.md from the signatures and docstrings of the public API.

python docs/generate/api.py

It reads them from the source, because at run time an annotation has lost its alias and prints
differently from one Python to the next, and an attribute has no docstring.
"""

import ast
import inspect
import re
from collections.abc import Iterator
from dataclasses import is_dataclass
from functools import cache
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel

from gridgames.agents.decider import Decider

PAGE = Path(__file__).parents[1] / "reference/api.md"
INTRODUCTION = """\
# Python API

<!-- Written by `python docs/generate/api.py`. Edit the docstrings instead. -->

This page lists all that a program may rely on. Import each name from the package under which it
stands, as in `from gridgames.experiments import run`. Most programs need only that first package,
and [the guide to Python](../how-to/python.md) shows it at work. The other three are for writing
agents, devices, update rules and games of your own. `gridgames.__version__` is the installed
release.

Several functions share these arguments:

| Argument | Meaning |
|---|---|
| `overrides` | New values by dotted [key](scenario-keys.md), such as `{"seed": 3}`. |
| `agents` | A [subclass of your own](../how-to/agents.md) for each class that it replaces. |
| `out`, `force` | The folder to write, and whether to [replace](run-folder.md#replacing-results) \
earlier results in it. |
| `workers` | How many local processes play. Default: one per core. |
| `progress`, `warn` | Functions that are called with each line of progress, or each warning. |

A class that is shown with `(...)` is constructed from its fields, which are listed first. `Floats`
and `Ints` are NumPy arrays, and the [glossary](glossary.md) explains the terms.
"""
RETURNED = """\
## Types that you are handed

The functions and classes above take or return these. There is no need to import them, and the
modules that define them may move.
"""
BUILT_IN = """\
## The built-in agents

These are in `gridgames.agents` too. A game creates them, and you can replace any with a subclass.
[The guide to agents](../how-to/agents.md) says how, and what arguments such as `trade` hold.
Besides the members below, each has a `name`, a `unique_id`, its own random streams `rng` and
`random`, and a `step()` that plays its turn.
"""
ENDING = """\
## Module paths

`certificate`, `mechanism`, `model`, `post`, `registry`, `result`, `scenario` and `update_rules` can
be imported as modules of `gridgames.mechanisms`, as in
`from gridgames.mechanisms.model import GameModel`.

Some modules are programs, to be run with `python -m`:

| Module | What it does |
|---|---|
{programs}
| `gridgames.experiments.benchmarks.NAME` | Runs one of the [benchmarks](performance.md). |

A package of your own announces its plug-ins in the entry-point groups `gridgames.mechanisms`,
`gridgames.devices` and `gridgames.rules`.
"""
LAYERS = ("experiments", "mechanisms", "agents", "environment")
FIRST = ("run", "load_scenario", "compare", "sweep", "converge", "Result", "Certificate")
STUDIES = ("xiong2022", "liu2023", "lin2023", "lin2023_curves", "huang2024", "yu2020")
HANDED = {
    "Agents": "mechanisms.core.agent_classes",
    "Comparison": "experiments.comparison.findings",
    "ConvergenceStudy": "experiments.convergence.display",
    "Data": "environment.files.frames.reading",
    "Ending": "mechanisms.core.result",
    "FrameAndReading": "environment.files.frames.reading",
    "Inputs": "environment.inputs",
    "LeaderEnv": "experiments.learning.leader",
    "LearningEnv": "experiments.learning.parallel",
    "Post": "mechanisms.core.post",
    "Regret": "mechanisms.core.certificate",
    "ScenarioSource": "experiments.scenarios.loading",
    "SweepTable": "experiments.sweeps.table",
    "Verification": "experiments.runs.verifying",
}
# An alias does not know the module that defines it.
ALIASES = {"Series": "environment.sources", "Strategies": "mechanisms.core.mechanism"}
# Members that only gridgames itself uses, by the class that defines them. All others are listed.
INTERNAL = {
    "BarChart": "type",
    "Certificate": "of",
    "Comparison": "finding_rows has_feeder heading money text_table",
    "Convergence": "of plane trials",
    "DayChart": "type",
    "Ending": "explain",
    "GameModel": "conclusion describe estimate keep_no_records kept_round play_unrecorded referee "
    "shares_work status_of",
    "HeatMap": "type",
    "Horizon": "of require_room require_slots",
    "Inputs": "aligned averaged columns copy_notes draws feeder readings sample stays warnings",
    "IterationSettings": "imperfections offered_rules",
    "LearningEnv": "action_spaces metadata observation_spaces render_mode",
    "Party": "answer_from holding_messages off_the_record state would_answer",
    "Post": "channel deliver join ask log open_round",
    "PriceMessage": "type",
    "QuantityMessage": "type",
    "Result": "rules_in_words",
    "Statement": "constraints",
    "StepChart": "type",
    "StrategySet": "of_prices",
    "SweepTable": "of",
    "UpdateRule": "can_change change move of",
}
# Of a built-in agent, only what a subclass decides and what it decides from is public.
OF_AGENTS = """best_response best_plan payoff answer latest strategy schedule_kw building clock_h
count energy_kwh fixed_kw flat limit_kw limits market_price most_kw on_arrival_kw plan_kw plan_kwh
plant plugged power_kw price quote rules satisfaction site slot_hours slots user wear_per_kwh"""
WIDTH = 80


class Entry(NamedTuple):
    name: str
    signature: str
    doc: str
    members: tuple["Entry", ...] = ()


@cache
def statements(module: str) -> list[ast.stmt]:
    return ast.parse(inspect.getsource(import_module(module))).body


def definition(module: str, name: str) -> ast.stmt:
    return next(node for node in statements(module) if getattr(node, "name", None) == name)


def written(node: ast.expr) -> str:
    """An annotation, without the quotes of forward references."""
    text = ast.unparse(node)
    return text if "Literal" in text else text.replace("'", "")


def parameters(function: ast.FunctionDef) -> list[str]:
    def one(argument: ast.arg, default: ast.expr | None = None) -> str:
        text = f"{argument.arg}: {written(argument.annotation)}"
        return f"{text} = {ast.unparse(default)}" if default else text

    spec = function.args
    plain = [it for it in spec.posonlyargs + spec.args if it.arg not in ("self", "cls")]
    found = list(map(one, plain, [None] * (len(plain) - len(spec.defaults)) + spec.defaults))
    if spec.vararg or spec.kwonlyargs:
        found.append("*" + (one(spec.vararg) if spec.vararg else ""))
    found += map(one, spec.kwonlyargs, spec.kw_defaults)
    return found + ([f"**{one(spec.kwarg)}"] if spec.kwarg else [])


def call(name: str, arguments: list[str], ending: str = "") -> str:
    line = f"{name}({', '.join(arguments)}){ending}"
    if len(line) <= WIDTH:
        return line
    return f"{name}(\n" + "".join(f"    {argument},\n" for argument in arguments) + f"){ending}"


def default_of(value: ast.expr | None) -> str:
    if isinstance(value, ast.Call) and ast.unparse(value.func) in ("field", "Field"):
        keywords = {keyword.arg: ast.unparse(keyword.value) for keyword in value.keywords}
        factory = keywords.get("default_factory")
        return keywords.get("default") or (
            f"{factory}()".replace("dict()", "{}") if factory else ""
        )
    return "" if value is None or ast.unparse(value) == "auto()" else ast.unparse(value)


def assignments(body: list[ast.stmt]) -> Iterator[tuple[ast.expr, ast.stmt, str]]:
    """Each target, with its statement and the docstring below that."""
    for node, below in pairwise([*body, None]):
        if isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.target if isinstance(node, ast.AnnAssign) else node.targets[0]
            has_doc = isinstance(below, ast.Expr) and isinstance(below.value, ast.Constant)
            for each in target.elts if isinstance(target, ast.Tuple) else [target]:
                yield each, node, below.value.value if has_doc else ""


def method(node: ast.FunctionDef) -> Entry:
    decorators = " ".join(map(ast.unparse, node.decorator_list))
    doc, returned = ast.get_docstring(node) or "", written(node.returns)
    if "property" in decorators or decorators == "fact":
        return Entry(node.name, f"{node.name}: {returned}", doc)
    kind = next((f"{it} " for it in ("abstract", "classmethod") if it in decorators), "")
    ending = "" if returned == "None" else f" -> {returned}"
    return Entry(node.name, f"{kind}{node.name}({', '.join(parameters(node))}){ending}", doc)


def own_members(owner: type) -> Iterator[Entry]:
    """Its fields, the attributes that its constructor sets, and its methods."""
    body = definition(owner.__module__, owner.__name__).body
    functions = [node for node in body if isinstance(node, ast.FunctionDef)]
    for target, node, doc in assignments(body):
        kind = f": {written(node.annotation)}" if isinstance(node, ast.AnnAssign) else ""
        default = default_of(node.value)
        yield Entry(target.id, target.id + kind + (f" = {default}" if default else ""), doc)
    for constructor in (node for node in functions if node.name == "__init__"):
        for target, node, doc in assignments(constructor.body):
            if isinstance(target, ast.Attribute) and ast.unparse(target.value) == "self":
                kind = f": {written(node.annotation)}" if isinstance(node, ast.AnnAssign) else ""
                yield Entry(target.attr, target.attr + kind, doc)
    for node in functions:
        if not any(ast.unparse(it).endswith(".setter") for it in node.decorator_list):
            yield method(node)


def is_built_in_agent(it: object) -> bool:
    return inspect.isclass(it) and issubclass(it, Decider)


def members(owner: type, public: set[type]) -> tuple[Entry, ...]:
    """With those that it inherits, unless the page has them under a base class."""
    found: dict[str, Entry] = {}
    above = {base for it in owner.__mro__[1:] if it in public for base in it.__mro__}
    for base in reversed(owner.__mro__):
        if not base.__module__.startswith("gridgames."):
            continue
        internal = [*INTERNAL.get(base.__name__, "").split(), "model_config"]
        for entry in own_members(base):
            if is_built_in_agent(owner):
                listed = entry.name in OF_AGENTS.split() and base.__name__ != "Party"
            else:
                listed = base not in above and entry.name not in internal
            if listed and not entry.name.startswith("_"):
                earlier = found.get(entry.name, entry)
                found[entry.name] = entry._replace(doc=entry.doc or earlier.doc)
    return tuple(found.values())


def class_signature(owner: type) -> str:
    if is_built_in_agent(owner) or owner.__name__ in HANDED:
        return ""
    if is_dataclass(owner) or issubclass(owner, BaseModel | tuple):
        return f"{owner.__name__}(...)"
    for base in owner.__mro__:
        if base.__module__.startswith("gridgames.") and "__init__" in vars(base):
            body = definition(base.__module__, base.__name__).body
            node = next(it for it in body if getattr(it, "name", None) == "__init__")
            return call(owner.__name__, parameters(node))
    return ""


def describe(name: str, it: object, public: set[type]) -> Entry:
    if inspect.isfunction(it):
        node = definition(it.__module__, name)
        signature = call(name, parameters(node), f" -> {written(node.returns)}")
        signature = re.sub(r"(?<== )[A-Z_]+\b", lambda at: repr(it.__globals__[at[0]]), signature)
        return Entry(name, signature, ast.get_docstring(node) or "")
    if getattr(it, "__name__", None) != name:
        body = statements("gridgames." + (ALIASES | HANDED)[name])
        node, doc = next(found[1:] for found in assignments(body) if ast.unparse(found[0]) == name)
        value = written(node.value)
        return Entry(name, "" if "Annotated" in value else f"{name} = {value}", doc)
    doc = ast.get_docstring(definition(it.__module__, name)) or ""
    bases = [base.__name__ for base in it.__mro__[1:] if base in public]
    if doc and bases:
        doc += f"\n\nIt extends `{bases[0]}`."
    return Entry(name, class_signature(it), doc, members(it, public))


def sections() -> dict[str, list[Entry]]:
    """The entries under each heading."""
    groups: dict[str, dict[str, object]] = {}
    for layer in LAYERS:
        package = import_module(f"gridgames.{layer}")
        heading = f"## `{package.__name__}`\n\n{package.__doc__}\n"
        names = [name for name in FIRST if name in package.__all__]
        groups[heading] = {}
        for name in names + sorted(set(package.__all__) - set(FIRST)):
            it = getattr(package, name)
            groups.setdefault(BUILT_IN if is_built_in_agent(it) else heading, {})[name] = it
    groups[RETURNED] = {
        name: getattr(import_module(f"gridgames.{home}"), name) for name, home in HANDED.items()
    }
    public = {it for group in groups.values() for it in group.values() if inspect.isclass(it)}
    return {
        heading: [describe(name, it, public) for name, it in group.items()]
        for heading, group in groups.items()
    }


def markdown(entry: Entry, anchors: dict[str, str]) -> str:
    def link(name: str, shown: str) -> str:
        return f"[{shown}](#{anchors[name]})" if name in anchors and name != entry.name else shown

    def prose(text: str) -> str:
        """Class names become links. A function's name may also be an argument's, and stays."""
        return re.sub(r"`([A-Z]\w+)[.\w]*`", lambda it: link(it[1], it[0]), " ".join(text.split()))

    parts = [f"### `{entry.name}`"]
    if entry.signature:
        parts.append(f"```python\n{entry.signature}\n```")
    parts += map(prose, entry.doc.split("\n\n"))
    returned = re.search(r"\) -> (\w+)$", entry.signature)
    if returned and returned[1] in anchors:
        parts.append(f"Returns a {link(returned[1], f'`{returned[1]}`')}.")
    if entry.members:
        parts.append("\n".join(f"- `{it.signature}`<br>{prose(it.doc)}" for it in entry.members))
    return "\n\n".join(parts) + "\n"


def page() -> str:
    found = sections()
    anchors: dict[str, str] = {}
    for entry in (entry for entries in found.values() for entry in entries):
        # GitHub and MkDocs number a repeated anchor differently.
        if entry.name.lower() not in anchors.values():
            anchors[entry.name] = entry.name.lower()
    parts = [INTRODUCTION]
    for heading, entries in found.items():
        parts += [heading, *(markdown(entry, anchors) for entry in entries)]
    modules = [import_module(f"gridgames.experiments.studies.{name}") for name in STUDIES]
    programs = [f"| `{it.__name__}` | {it.__doc__.splitlines()[0]} |" for it in modules]
    return "\n".join([*parts, ENDING.format(programs="\n".join(programs))])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")

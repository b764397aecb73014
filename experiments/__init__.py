"""What people run and look at: scenarios, runs, sweeps, figures and the command line."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gridgames.experiments.comparison.comparing import compare as compare
    from gridgames.experiments.convergence.study import converge as converge
    from gridgames.experiments.figures.catalogue import draw_figures as draw_figures
    from gridgames.experiments.learning import leader_env as leader_env
    from gridgames.experiments.learning import learning_env as learning_env
    from gridgames.experiments.runs.run_folder import load_run as load_run
    from gridgames.experiments.runs.run_folder import save_run as save_run
    from gridgames.experiments.runs.running import run as run
    from gridgames.experiments.runs.schedules import ev_schedules as ev_schedules
    from gridgames.experiments.runs.verifying import verify as verify
    from gridgames.experiments.scenarios.loading import load_scenario as load_scenario
    from gridgames.experiments.sweeps.backtest import backtest_totals as backtest_totals
    from gridgames.experiments.sweeps.folder import load_sweep as load_sweep
    from gridgames.experiments.sweeps.sweeping import sweep as sweep

# Imported on first use, because the command line lives in this package and must start quickly.
_HOMES = {
    "backtest_totals": "sweeps.backtest",
    "compare": "comparison.comparing",
    "converge": "convergence.study",
    "draw_figures": "figures.catalogue",
    "ev_schedules": "runs.schedules",
    "leader_env": "learning",
    "learning_env": "learning",
    "load_run": "runs.run_folder",
    "load_scenario": "scenarios.loading",
    "load_sweep": "sweeps.folder",
    "run": "runs.running",
    "save_run": "runs.run_folder",
    "sweep": "sweeps.sweeping",
    "verify": "runs.verifying",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

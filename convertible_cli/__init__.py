"""Plan how many convertible units to convert, and how many items to buy (Silver & Moon, 2001).

The names in `__all__` are the public interface; the modules behind them may move.
Each loads on first use, which keeps the command quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.0.0"

if TYPE_CHECKING:
    from convertible_cli._public import *  # noqa: F403

_HOMES = {
    "analysis.backtest": ("backtest", "Backtest"),
    "analysis.evai": ("evai", "Evai"),
    "analysis.evaluate": ("evaluate", "Evaluation"),
    "analysis.experiment": ("experiment", "Experiment"),
    "analysis.explain": ("explain", "Explanation"),
    "analysis.fit": ("fit", "Fit"),
    "analysis.postpone": ("postpone", "Postponement", "convert_after_seeing"),
    "analysis.report": ("report", "Report"),
    "analysis.solve": ("solve",),
    "analysis.sweep": ("sweep", "Sweep", "sweep_budget", "BudgetSweep"),
    "demand.base": ("Demand",),
    "errors": ("ConvertError", "InfeasibleError", "InputError", "SolverError"),
    "forecast.history": ("History",),
    "model.instance": ("Instance",),
    "model.plan": ("Plan",),
    "model.solution": ("Solution",),
    "output.page": ("report_html",),
    "output.starter": ("init",),
    "readers.instance": ("load", "load_history"),
    "readers.options": ("ReadOptions",),
    "readers.plans": ("load_plan", "load_observed"),
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}
__all__ = sorted(_HOME_OF)  # noqa: PLE0605


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

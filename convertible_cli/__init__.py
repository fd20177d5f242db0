"""Plan how many convertible units to convert, and how many items to buy (Silver & Moon, 2001).

The names in `__all__` are the public interface; the modules behind them may move.
Each loads on first use, which keeps the command quick to start.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from convertible_cli.version import __version__ as __version__

if TYPE_CHECKING:
    from convertible_cli.analysis.backtest import Backtest as Backtest, backtest as backtest
    from convertible_cli.analysis.capacity import (
        BudgetSweep as BudgetSweep,
        ResourceSweep as ResourceSweep,
        sweep_budget as sweep_budget,
        sweep_resource as sweep_resource,
    )
    from convertible_cli.analysis.evai import Evai as Evai, evai as evai
    from convertible_cli.analysis.evaluate import Evaluation as Evaluation, evaluate as evaluate
    from convertible_cli.analysis.experiment import Experiment as Experiment, experiment as experiment
    from convertible_cli.analysis.explain import Explanation as Explanation, explain as explain
    from convertible_cli.analysis.fit import Fit as Fit, fit as fit
    from convertible_cli.analysis.postpone import (
        Postponement as Postponement,
        convert_after_seeing as convert_after_seeing,
        postpone as postpone,
    )
    from convertible_cli.analysis.report import Report as Report, report as report
    from convertible_cli.analysis.schedule import Schedule as Schedule, Step as Step, schedule as schedule
    from convertible_cli.analysis.solution import Solution as Solution
    from convertible_cli.analysis.solve import solve as solve
    from convertible_cli.analysis.sweep import Sweep as Sweep, sweep as sweep
    from convertible_cli.demand.base import Demand as Demand
    from convertible_cli.errors import (
        ConvertError as ConvertError,
        InfeasibleError as InfeasibleError,
        InputError as InputError,
        SolverError as SolverError,
    )
    from convertible_cli.forecast.history import History as History
    from convertible_cli.model.instance import Instance as Instance
    from convertible_cli.model.plan import Plan as Plan
    from convertible_cli.output.page import report_html as report_html
    from convertible_cli.output.starter import init as init
    from convertible_cli.readers.load import (
        load as load,
        load_history as load_history,
        load_observed as load_observed,
        load_plan as load_plan,
    )
    from convertible_cli.readers.options import ReadOptions as ReadOptions

_HOMES = {
    "analysis.backtest": ("Backtest", "backtest"),
    "analysis.capacity": ("BudgetSweep", "ResourceSweep", "sweep_budget", "sweep_resource"),
    "analysis.evai": ("Evai", "evai"),
    "analysis.evaluate": ("Evaluation", "evaluate"),
    "analysis.experiment": ("Experiment", "experiment"),
    "analysis.explain": ("Explanation", "explain"),
    "analysis.fit": ("Fit", "fit"),
    "analysis.postpone": ("Postponement", "convert_after_seeing", "postpone"),
    "analysis.report": ("Report", "report"),
    "analysis.schedule": ("Schedule", "Step", "schedule"),
    "analysis.solve": ("solve",),
    "analysis.sweep": ("Sweep", "sweep"),
    "demand.base": ("Demand",),
    "errors": ("ConvertError", "InfeasibleError", "InputError", "SolverError"),
    "forecast.history": ("History",),
    "model.instance": ("Instance",),
    "model.plan": ("Plan",),
    "analysis.solution": ("Solution",),
    "output.page": ("report_html",),
    "output.starter": ("init",),
    "readers.load": ("load", "load_history", "load_observed", "load_plan"),
    "readers.options": ("ReadOptions",),
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}
__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

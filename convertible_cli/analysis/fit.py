"""What demand does my history imply?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from convertible_cli.analysis.fit_reasons import reasons
from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.errors import InputError, Problem, list_names
from convertible_cli.forecast.history import History
from convertible_cli.forecast.reading_summary import ReadingSummary
from convertible_cli.messages import Notice, argument
from convertible_cli.model.demand_inputs import DemandInputs
from convertible_cli.model.instance import Instance
from convertible_cli.model.item_demand import describe_demand


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Each item's demand over the next `horizon` periods.

    models: the family of each item. periods: how many were observed. reasons: what was chosen, and why.
    first, last: the labels of the history's ends. reading: how its files were read.
    half_life: `auto` blends averages that halve a period's weight at different ages. This is the age, in
    periods, that erred least over all items; None where it was best to weigh all periods the same.
    """

    names: Sequence[str]
    models: list[str]
    mean: Floats
    sd: Floats
    periods: Indices
    reasons: list[str]
    period: str
    horizon: int
    first: str
    last: str
    half_life: float | None
    warnings: tuple[str, ...]
    reading: ReadingSummary | None = None

    def __repr__(self) -> str:
        return f"<Fit: {len(self.names)} items, {self.first} to {self.last}>"


def fit(source: Instance | History, *, model: str | None = None, horizon: int | None = None) -> Fit:
    """The demand that the history implies, even for items whose mean is typed.

    `model` and `horizon` overrule the instance's. A bare history defaults to `auto` and one period.
    """
    names, inputs, warnings = inputs_to_fit(source, model, horizon)
    described = describe_demand(inputs, names)
    fitted = described.fitted
    assert fitted is not None
    history = fitted.history
    # These models have a spread of their own; the others are given the sample's.
    own_spread = fitted.auto | (fitted.periods == 0) | described.follows("poisson", "empirical")
    half_life = None
    if fitted.forecast is not None and np.isfinite(fitted.forecast.half_life):
        half_life = fitted.forecast.half_life
    return Fit(
        names=names,
        models=described.family_names(),
        mean=described.demand.mean,
        sd=np.where(own_spread, described.demand.sd, fitted.moments()[1]),
        periods=fitted.periods,
        reasons=reasons(described),
        period=history.period,
        horizon=inputs.horizon,
        first=history.label(0),
        last=history.label(len(history) - 1),
        half_life=half_life,
        warnings=(*warnings, *described.warnings),
        reading=history.reading,
    )


def inputs_to_fit(
    source: Instance | History, model: str | None, horizon: int | None
) -> tuple[Sequence[str], DemandInputs, list[str]]:
    """The items to fit, their inputs with nothing typed that would overrule the history, and warnings."""
    if isinstance(source, History):
        names, inputs, warnings = _from_history(source)
    else:
        names, inputs, warnings = _from_instance(source)
    if model is not None:
        inputs = replace(inputs, model=model)
    if horizon is not None:
        inputs = replace(inputs, horizon=horizon)
    return names, inputs, warnings


def history_of(instance: Instance, command: str) -> History:
    """The history that the instance plans from. Raises InputError if it has none."""
    history = instance.item_demand.history
    if history is None:
        text = f"{command} needs past sales. Give {argument('history')}, or history: in the instance."
        raise InputError(Problem(text, "history"))
    return history


def typed_demand(inputs: DemandInputs) -> Mask:
    """Which items have a mean, an sd or values of their own."""
    typed = ~np.isnan(inputs.mean) | ~np.isnan(inputs.sd)
    if inputs.values is not None:
        typed |= np.array([values is not None for values in inputs.values])
    return typed


def history_alone(history: History, model: str | None = None, horizon: int = 1) -> DemandInputs:
    """The inputs of the history's own items, with nothing typed."""
    blank = np.full(len(history.names), np.nan)
    return DemandInputs(blank, blank, model, None, None, history, horizon, None)


def _from_history(history: History) -> tuple[Sequence[str], DemandInputs, list[str]]:
    unseen = np.isnan(history.quantities).all(axis=0)
    if unseen.all():
        raise InputError(Problem("no period was observed for any item. Give some sales.", "history"))
    warnings: list[str] = []
    if unseen.any():
        who = list_names(history.names, np.flatnonzero(unseen))
        warnings.append(Notice("never-observed", f"Left out, with no period observed: {who}."))
        history = history.of([history.names[row] for row in np.flatnonzero(~unseen).tolist()])
    return history.names, history_alone(history), warnings


def _from_instance(instance: Instance) -> tuple[Sequence[str], DemandInputs, list[str]]:
    history_of(instance, "fit")
    assert instance.item_demand.fitted is not None
    observed = instance.item_demand.fitted.periods > 0
    inputs = instance.demand_inputs
    warnings: list[str] = list(instance.input_warnings)
    set_aside = np.flatnonzero(observed & typed_demand(inputs))
    if set_aside.size:
        text = (
            f"This is what the history implies for {list_names(instance.names, set_aside)}, but "
            "solve uses the mean, sd or values typed. Leave those blank to plan from the history."
        )
        warnings.append(Notice("typed-demand-set-aside", text))

    def unobserved(lists: Sequence[Sequence[float] | None] | None) -> list[Sequence[float] | None] | None:
        if lists is None:
            return None
        return [None if seen else given for given, seen in zip(lists, observed, strict=True)]

    inputs = replace(
        inputs,
        mean=np.where(observed, np.nan, inputs.mean),
        sd=np.where(observed, np.nan, inputs.sd),
        values=unobserved(inputs.values),
        probabilities=unobserved(inputs.probabilities),
    )
    return instance.names, inputs, warnings

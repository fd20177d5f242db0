"""What demand does my history imply?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from convertible_cli.arrays import Floats, Indices, Mask
from convertible_cli.demand.models import find_model
from convertible_cli.errors import InputError, Problem, list_names
from convertible_cli.forecast.fitting import FittedSales
from convertible_cli.forecast.history import History
from convertible_cli.model.instance import Instance
from convertible_cli.model.item_demand import DemandInputs, ItemDemand, describe_demand


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Each item's demand over the next `horizon` periods.

    models: the family of each item. periods: how many were observed. reasons: what was chosen, and why.
    first, last: the labels of the history's ends.
    half_life: the age, in periods, at which `auto` halves a period's weight; None where all weigh the same.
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

    def __repr__(self) -> str:
        return f"<Fit: {len(self.names)} items, {self.first} to {self.last}>"


def fit(source: Instance | History, *, model: str | None = None, horizon: int | None = None) -> Fit:
    """The demand that the history implies, even for items whose mean is typed.

    `model` and `horizon` overrule the instance's. A bare history defaults to `auto` and one period.
    """
    if isinstance(source, History):
        history = source
        names, inputs, warnings = _from_history(history)
    else:
        history = history_of(source, "fit")
        names, inputs, warnings = _from_instance(source)
    inputs = replace(
        inputs,
        model=inputs.model if model is None else model,
        horizon=inputs.horizon if horizon is None else horizon,
    )
    described = describe_demand(inputs, names)
    fitted = described.fitted
    assert fitted is not None
    auto = _is_auto(inputs.model, len(names))
    # These models have a spread of their own; the others are given the sample's.
    own = auto | (fitted.periods == 0) | described.follows("poisson", "empirical")
    half_life = np.inf if fitted.forecast is None else fitted.forecast.half_life
    return Fit(
        names=names,
        models=described.family_names(),
        mean=described.demand.mean,
        sd=np.where(own, described.demand.sd, fitted.moments()[1]),
        periods=fitted.periods,
        reasons=_reasons(described, fitted, auto, history.period),
        period=history.period,
        horizon=inputs.horizon,
        first=history.label(0),
        last=history.label(len(history) - 1),
        half_life=half_life if np.isfinite(half_life) else None,
        warnings=(*warnings, *described.warnings),
    )


def history_of(instance: Instance, command: str) -> History:
    history = instance.demand_inputs.history
    if history is None:
        text = f"{command} needs past sales. Give --history FILE, or history: in the instance."
        raise InputError(Problem(text, "history"))
    return history


def typed_demand(inputs: DemandInputs) -> Mask:
    """Which items have a mean, an sd or values of their own."""
    typed = ~np.isnan(inputs.mean) | ~np.isnan(inputs.sd)
    if inputs.values is not None:
        typed |= np.array([values is not None for values in inputs.values])
    return typed


def history_alone(history: History, model: str | None = None, horizon: int = 1) -> DemandInputs:
    blank = np.full(len(history.names), np.nan)
    return DemandInputs(blank, blank, model, None, None, history, horizon, None)


def _from_history(history: History) -> tuple[Sequence[str], DemandInputs, list[str]]:
    unseen = np.isnan(history.quantities).all(axis=0)
    if unseen.all():
        raise InputError(Problem("no period was observed for any item. Give some sales.", "history"))
    warnings = []
    if unseen.any():
        warnings.append(
            f"Left out, with no period observed: {list_names(history.names, np.flatnonzero(unseen))}."
        )
        history = history.of([history.names[row] for row in np.flatnonzero(~unseen).tolist()])
    return history.names, history_alone(history), warnings


def _from_instance(instance: Instance) -> tuple[Sequence[str], DemandInputs, list[str]]:
    inputs, warnings = instance.demand_inputs, list(instance.input_warnings)
    assert instance.item_demand.fitted is not None
    observed = instance.item_demand.fitted.periods > 0
    if (set_aside := observed & typed_demand(inputs)).any():
        warnings.append(
            f"This is what the history implies for "
            f"{list_names(instance.names, np.flatnonzero(set_aside))}, but "
            "solve uses the mean, sd or values typed. Leave those blank to plan from the history."
        )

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


def _is_auto(model: str | Sequence[str | None] | None, count: int) -> Mask:
    models = [model] if model is None or isinstance(model, str) else model
    auto = {name: not name or find_model(name) == "auto" for name in set(models)}
    return np.broadcast_to([auto[name] for name in models], count)


def _reasons(described: ItemDemand, fitted: FittedSales, auto: Mask, period: str) -> list[str]:
    pattern = "weekday" if period == "day" else "yearly"
    seasonal = auto & (fitted.forecast is not None and fitted.forecast.seasonal)
    shapes = (
        (described.follows("negative-binomial"), "Lumpy counts: variance above the mean"),
        (described.follows("poisson"), "Steady counts: variance not above the mean"),
        (fitted.is_count, "Very steady counts: variance well below the mean"),
        (auto, "Fractional amounts, never below zero"),
    )
    cases = [
        (fitted.periods == 0, "No history: demand is as typed."),
        (fitted.constant & (fitted.mean == 0), "Nothing was sold."),
        (fitted.constant & ~described.follows("poisson"), "Sales never varied."),
        (fitted.periods == 1, f"One {period} only: the spread is unknown."),
        *((rows & seasonal, f"{text}; {pattern} pattern.") for rows, text in shapes),
        *((rows & auto, f"{text}.") for rows, text in shapes),
        (described.follows("empirical"), f"Every past {period} is equally likely."),
        (described.follows("poisson"), "Plain mean; the sd is its root."),
    ]
    texts = np.array([*(text for _, text in cases), "Plain mean and sample sd."], dtype=object)
    return texts[np.select([rows for rows, _ in cases], range(len(cases)), len(cases))].tolist()

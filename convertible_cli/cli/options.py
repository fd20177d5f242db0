"""Flags that several commands share, declared once."""

import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from convertible_cli import limits
from convertible_cli.errors import InputError

# The same as demand.models.MODELS, which would load scipy for every key press that completes a word.
MODEL_NAMES = (
    "normal",
    "distribution-free",
    "distribution-free-signed",
    "gamma",
    "lognormal",
    "uniform",
    "poisson",
    "negative-binomial",
    "empirical",
    "auto",
)


def completing(*words: str) -> Callable[[str], list[str]]:
    def complete(incomplete: str) -> list[str]:
        return [word for word in words if word.startswith(incomplete)]

    return complete


def model_option(meaning: str) -> Any:
    def named(model: str | None) -> str | None:
        # A script's unset variable must not pass for "as in the file".
        if model is not None and not model.strip():
            raise InputError("--model is empty. Name a demand model, or leave the flag out.")
        return model

    choices = completing(*MODEL_NAMES)
    return Option("--model", metavar="NAME", help=meaning, autocompletion=choices, callback=named)


File = Annotated[
    Path | None,
    Argument(
        metavar="FILE",
        help="The instance: YAML, JSON or a table; - is standard input. [default: instance.yaml]",
    ),
]
UnitSalvage = Annotated[
    str | None, Option("--g0", metavar="VALUE", help="Salvage value of an unconverted unit.")
]
Model = Annotated[str | None, model_option(f"Demand model for every item: {', '.join(MODEL_NAMES)}.")]
TrueModel = Annotated[str | None, model_option("The true distribution, such as normal or gamma.")]
Signed = Annotated[bool, Option("--signed", help="Use the paper's bound, which lets demand be negative.")]
Continuous = Annotated[bool, Option("--continuous", help="Allow fractional quantities.")]
Gap = Annotated[
    str | None,
    Option(
        "--gap",
        metavar="SHARE",
        help="Stop when this close to the lower bound; 0 asks for a proof. [default: 0.01%]",
    ),
]
SEED = Option("--seed", min=0, max=limits.SEED, metavar="SEED", help="Seed of the random numbers.")
Seed = Annotated[int, SEED]
Runs = Annotated[
    int | None,
    Option(
        "--runs",
        min=2,
        max=limits.SIMULATION_RUNS,
        metavar="COUNT",
        help="Simulated runs. [default: 10000, fewer past 10,000 items]",
    ),
]
Plot = Annotated[Path | None, Option("--plot", metavar="FILE", help="Draw a chart: .png, .svg or .pdf.")]
Strict = Annotated[bool, Option("--strict", help="Treat a warning as an error.")]
Allow = Annotated[
    list[str] | None,
    Option("--allow", metavar="CODE", help="A warning that does not fail --strict. Repeatable."),
]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each dataclass parameter as its fields, so that a command takes a group of flags whole."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: entry.annotation for name, entry in own.items() if is_dataclass(entry.annotation)
    }
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flat = [entry for name, entry in own.items() if name not in groups]
    flat += [entry for fields in members.values() for entry in fields.values()]

    @wraps(command)
    def run(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field: given.pop(field) for field in members[name]})
        command(**given)

    keywords = [entry.replace(kind=entry.KEYWORD_ONLY) for entry in flat]
    run.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    run.__annotations__ = {entry.name: entry.annotation for entry in flat}
    return run

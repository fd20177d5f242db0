"""Describes what the installed product offers: Python names, flags, JSON keys and answers.

Run as a script with the first release (commit 301e089) installed, it wrote `released.json` and the files
named `written-*`. They are a promise to users, so never record them from a later release. The data is
invented.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import shlex
from pathlib import Path

import typer

import convertible_cli
from convertible_cli.cli.app import build
from convertible_cli.cli.main import run

RECORD = Path(__file__).with_name("released.json")
FILES = Path(__file__).with_name("files")

WRITTEN = [
    *(f"init written-starter.{kind}" for kind in ("yaml", "csv", "xlsx")),
    *(
        f"solve {instance}.yaml -o written-plan-{instance.removeprefix('written-')}.{kind}"
        for instance in ("written-starter", "phones", "limits")
        for kind in ("json", "csv", "xlsx")
    ),
    "solve written-starter.yaml --continuous --explain -o written-plan-continuous.csv",
    "postpone written-starter.yaml --seen 0.5 --scenarios 64 -o written-bought.csv",
]

# Demand is typed in these, so their answers are fixed.
ANSWERED = [
    *(f"solve written-starter.{kind}" for kind in ("yaml", "csv", "xlsx")),
    *(
        f"solve {file}"
        for file in (
            "other-names.csv",
            "other-names.yaml",
            "unused-columns.csv",
            "linked.yaml",
            "limits.yaml",
            "phones.yaml",
            "mixed-demand.yaml",
        )
    ),
    "solve written-starter.yaml --continuous --explain",
    "solve written-starter.yaml --model distribution-free --explain",
    "solve written-starter.yaml --n 200 --g0 10 --service-level 90%",
    "solve limits.yaml --continuous",
    *(
        f"evaluate {instance}.yaml --runs 200 --plan written-plan-{instance.removeprefix('written-')}.{kind}"
        for instance in ("written-starter", "phones", "limits")
        for kind in ("json", "csv", "xlsx")
    ),
    "evaluate written-starter.yaml --runs 200 --plan written-plan-continuous.csv",
    "evaluate written-starter.yaml --runs 200 --plan written-plan-starter.csv --service-level 0.99",
    "sweep written-starter.yaml --n 0:300:150 --offer 50:900 --unit-price 18",
    "sweep phones.yaml --class grade-B --n 0,260",
    "sweep limits.yaml --n 90,120",
    "sweep written-starter.yaml --budget 20000,40000",
    "evai written-starter.yaml",
    "evai written-starter.yaml --model gamma --signed",
    "experiment --instances 2",
    "postpone written-starter.yaml --seen 0.5 --plan written-bought.csv --observed early.csv",
]

# A forecast or a sampled search may improve, so only the keys of these are fixed.
KEYS_ONLY = [
    "solve with-history.yaml",
    "fit with-history.yaml",
    "fit --history sales.csv --horizon 2",
    "backtest with-history.yaml --periods 2",
    "postpone written-starter.yaml --seen 0.5 --scenarios 64",
    "postpone written-starter.yaml --seen 0,1 --scenarios 64",
]


def output_of(line):
    """The standard output of a command line that must succeed."""
    out = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    err = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            run(shlex.split(line))
        except SystemExit as ended:
            assert not ended.code, err.getvalue()
    return out.buffer.getvalue().decode()


def json_of(line):
    return json.loads(output_of(f"{line} --format json"))


def keys_in(value, path=""):
    """Every key at any depth, as `items[].name`."""
    if isinstance(value, list):
        return set().union(*(keys_in(entry, f"{path}[]") for entry in value))
    if not isinstance(value, dict):
        return set()
    inner = [keys_in(entry, f"{path}.{key}") for key, entry in value.items()]
    return {f"{path}.{key}" for key in value}.union(*inner)


def flags():
    """For each command, every spelling of a flag and whether it takes a value."""
    program = typer.main.get_command(build())
    return {
        name: {
            spelling: not option.is_flag
            for option in command.params
            if option.param_type_name == "option"
            for spelling in [*option.opts, *option.secondary_opts]
        }
        for name, command in {"": program, **program.commands}.items()
    }


def parameters(function):
    """A line for each parameter: its name, its kind and its default."""
    return [
        f"{parameter.name} {parameter.kind.name} {_default(parameter)}"
        for parameter in inspect.signature(function).parameters.values()
    ]


def _default(parameter):
    if parameter.default is parameter.empty:
        return "required"
    if isinstance(parameter.default, None | bool | int | float | str | tuple):
        return repr(parameter.default)
    return "optional"


def signatures():
    """The parameters of each exported function and class, and of the classes' public methods."""
    found = {}
    for name in convertible_cli.__all__:
        exported = getattr(convertible_cli, name)
        with contextlib.suppress(ValueError):  # A plain exception has no signature.
            found[name] = parameters(exported)
        if inspect.isclass(exported):
            for method, function in inspect.getmembers(exported, _is_python_function):
                if not method.startswith("_"):
                    found[f"{name}.{method}"] = parameters(function)
    return found


def _is_python_function(member):
    return inspect.isfunction(member) or inspect.ismethod(member)


def examples():
    """An object of each kind that a caller can get, by the way to it. Call it in the folder of files."""
    api = convertible_cli
    instance = api.load("written-starter.yaml")
    with_history = api.load("with-history.yaml")
    solution = api.solve(instance)
    curve = api.sweep(instance, [0, 150], offers=[(50, 900)])
    evaluation = api.evaluate(instance, runs=200)
    replay = api.backtest(with_history, periods=2)
    try:
        instance.replace(sd=-1)
    except api.InputError as caught:
        error = caught
    return {
        "Instance": instance,
        "Instance.demand": instance.demand,
        "History": api.load_history("sales.csv"),
        "ReadOptions": api.ReadOptions(),
        "Solution": solution,
        "Solution.parts": solution.parts,
        "Plan": solution.plan,
        "Explanation": api.explain(solution),
        "Sweep": curve,
        "Sweep.offers": curve.offers[0],
        "BudgetSweep": api.sweep_budget(instance, [40_000]),
        "Evai": api.evai(instance),
        "Experiment": api.experiment(instances=2),
        "Evaluation": evaluation,
        "Evaluation.simulation": evaluation.simulation,
        "Fit": api.fit(with_history),
        "Backtest": replay,
        "Backtest.rows": replay.rows[0],
        "Postponement": api.postpone(instance, seen=0.5, scenarios=64),
        "Report": api.report(instance, runs=200),
        "InputError": error,
        "InputError.problems": error.problems[0],
    }


def attributes(example):
    return [name for name in dir(example) if not name.startswith("_")]


def positional_fields(example):
    """The fields that a caller can give, unpack or match by position."""
    if isinstance(example, convertible_cli.Instance):  # It takes keywords only.
        return []
    if isinstance(example, tuple) or dataclasses.is_dataclass(example):
        return list(example.__match_args__)
    return []


def record():
    os.chdir(FILES)
    for old in FILES.glob("written-*"):
        old.unlink()
    for line in WRITTEN:
        output_of(line)
    objects = examples()
    sections = {
        "names": {"convertible_cli": convertible_cli.__all__},
        "signatures": signatures(),
        "attributes": {name: attributes(example) for name, example in objects.items()},
        "positional_fields": {name: positional_fields(example) for name, example in objects.items()},
        "flags": flags(),
        "answers": {line: json_of(line) for line in ANSWERED},
        "keys": {line: sorted(keys_in(json_of(line))) for line in KEYS_ONLY},
    }
    RECORD.write_text(_an_entry_a_line(sections), encoding="utf-8")


def _an_entry_a_line(sections):
    blocks = []
    for title, entries in sections.items():
        lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        blocks.append(f'"{title}": {{\n{lines}\n}}')
    return "{\n" + ",\n".join(blocks) + "\n}\n"


if __name__ == "__main__":
    record()

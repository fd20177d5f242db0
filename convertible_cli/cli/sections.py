"""The commands and flags in `--help`, under the planner's tasks."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

COMMAND_SECTIONS = {
    "Get started": ("init", "fit"),
    "Decide what to convert and buy": ("solve", "schedule", "postpone"),
    "Weigh a choice": ("sweep", "evaluate"),
    "Test the demand model": ("backtest", "evai", "experiment"),
    "Share the plan": ("report",),
}

_OWN_FLAGS = "Ask the question"
_FLAG_SECTIONS = {
    "Change the units and limits": "--n --g0 --budget --service-level --fill-rate --resource",
    "Plan from a sales history": (
        "--history --period --horizon --since --until --keep-outliers --negative-sales --date-order"
    ),
    "Say how a table is written": "--where --sheet --column --ignore-column --decimal --encoding",
    "Get the result": "--format --output --plot --all --strict --allow",
    "Help": "--help",
}
_SECTION_OF = {flag: title for title, flags in _FLAG_SECTIONS.items() for flag in flags.split()}


class Command(TyperCommand):
    """A flag in no section is the command's own, and comes first."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {title: [] for title in ("Arguments", _OWN_FLAGS)}
        sections |= {title: [] for title in _FLAG_SECTIONS}
        for parameter in self.get_params(ctx):
            record = parameter.get_help_record(ctx)
            if record is None:
                continue
            if parameter.param_type_name == "argument":
                sections["Arguments"].append(record)
            else:
                sections[_SECTION_OF.get(max(parameter.opts, key=len), _OWN_FLAGS)].append(record)
        _write(formatter, sections)


class Program(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        sections = {
            title: [(name.ljust(width), self.commands[name].short_help or "") for name in names]
            for title, names in COMMAND_SECTIONS.items()
        }
        _write(formatter, sections)


def _write(formatter: Any, sections: dict[str, list[tuple[str, str]]]) -> None:
    for title, records in sections.items():
        if records:
            with formatter.section(title):
                formatter.write_dl(records)

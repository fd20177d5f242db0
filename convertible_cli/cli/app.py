"""The commands, gathered into one program."""

from importlib import import_module
from typing import Annotated

import typer

from convertible_cli.cli.options import with_groups
from convertible_cli.cli.sections import COMMAND_SECTIONS, Command, Program
from convertible_cli.version import __version__

COMMANDS = tuple(name for names in COMMAND_SECTIONS.values() for name in names)
_EXAMPLES = """\b
Example:
  convert init
  convert solve instance.yaml
  convert solve items.csv --n 150 --history sales.csv"""


def build(first_word: str = "") -> typer.Typer:
    """Setting a command up takes time, so when `first_word` names one, the others are left out."""
    app = typer.Typer(
        cls=Program,
        callback=_program,
        no_args_is_help=True,
        # Plain help and errors read the same in a pipe, and never take a user's brackets for markup.
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
        epilog=_EXAMPLES,
    )
    for name in [first_word] if first_word in COMMANDS else COMMANDS:
        module = import_module(f"convertible_cli.cli.commands.{name}")
        command = getattr(module, name)
        summary = (command.__doc__ or "").partition("\n")[0]
        example = f"\b\nExample:\n  {module.EXAMPLE}"
        app.command(cls=Command, short_help=summary, epilog=example)(with_groups(command))
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"convert {__version__}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Plan how many convertible units to convert, and how many items to buy, under uncertain demand."""

"""The commands, gathered into one program."""

from typing import Annotated

import typer

from convertible_cli import __version__
from convertible_cli.cli.commands import (
    backtest,
    evai,
    evaluate,
    experiment,
    fit,
    init,
    postpone,
    report,
    solve,
    sweep,
)
from convertible_cli.cli.options import with_groups

app = typer.Typer(
    no_args_is_help=True,
    # Plain help and errors read the same in a pipe, and never take a user's brackets for markup.
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="\b\nExample:\n  convert init\n  convert solve instance.yaml",
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"convert {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Plan how many convertible units to convert, and how many items to buy, under uncertain demand."""


for _module in (init, solve, sweep, evai, experiment, evaluate, fit, backtest, postpone, report):
    _command = getattr(_module, _module.__name__.rpartition(".")[2])
    _summary = _command.__doc__.partition("\n")[0]
    app.command(short_help=_summary, epilog=f"\b\nExample:\n  {_module.EXAMPLE}")(with_groups(_command))

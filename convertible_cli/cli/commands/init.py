import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Context

import convertible_cli as api
from convertible_cli.cli import streams

EXAMPLE = "convert init items.xlsx"


def init(
    context: Context,
    file: Annotated[Path, Argument(metavar="FILE", help="A .yaml, .csv or .xlsx file.")] = Path(
        "instance.yaml"
    ),
) -> None:
    """Write a starter instance to edit. It never overwrites."""
    path = api.init(file)
    next_step = shlex.join([context.find_root().info_name or "convert", "solve", str(path)])
    streams.tell(f"Wrote {path}. Put your own figures in, then run: {next_step}")

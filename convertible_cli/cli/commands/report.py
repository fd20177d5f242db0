from pathlib import Path
from typing import Annotated

from typer import Option

import convertible_cli as api
from convertible_cli.cli import options
from convertible_cli.cli.inputs import Files, Overrides
from convertible_cli.cli.results import Destination, job
from convertible_cli.errors import InputError

EXAMPLE = "convert report instance.yaml -o report.html"


def report(
    overrides: Overrides,
    files: Files,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The .html file to write.")] = Path(
        "report.html"
    ),
    runs: options.Runs = None,
    seed: options.Seed = 0,
    model: options.Model = None,
    continuous: options.Continuous = False,
    strict: options.Strict = False,
    allow: options.Allow = None,
) -> None:
    """Write one page to hand to a manager."""
    destination = Destination(output=output, strict=strict, allow=allow)
    if destination.file is not None and output.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"-o {output}: a report is a web page, so end the name in .html. A browser prints it to PDF."
        )
    with job("Writing", destination, files, page=True) as work:
        instance = files.instance(model=model, **overrides.numbers())
        work.begin()
        result = api.report(
            instance, whole_units=not continuous, runs=runs, seed=seed, progress=work.progress
        )
        work.deliver_bytes([api.report_html(result).encode()], result.warnings)

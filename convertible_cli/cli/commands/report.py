from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

import convertible_cli as api
from convertible_cli.cli import options, values
from convertible_cli.cli.flags import notice_with_flags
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
    gap: options.Gap = None,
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
            instance,
            whole_units=not continuous,
            runs=runs,
            seed=seed,
            gap=values.gap(gap),
            progress=work.progress,
        )
        for_shell = replace(result, warnings=tuple(map(notice_with_flags, result.warnings)))
        work.deliver_bytes([api.report_html(for_shell).encode()], result.warnings)

"""The entry point, and the one place where errors become exit codes."""

import sys
from pathlib import Path

from convertible_cli.errors import ConvertError, InfeasibleError, InputError

_FAILED, _BAD_INPUT, _NO_PLAN, _INTERRUPTED = 1, 2, 3, 130


def main(arguments: list[str] | None = None) -> None:
    """Run one command and exit."""
    try:
        # Imported here, so that Ctrl-C ends cleanly during start-up too.
        from convertible_cli.cli.app import app
        from convertible_cli.cli.streams import prepare, tell

        prepare()
        try:
            app(arguments, prog_name="convertible" if Path(sys.argv[0]).stem == "convertible" else "convert")
        except ConvertError as error:
            tell(str(error), "error")
            codes = {InputError: _BAD_INPUT, InfeasibleError: _NO_PLAN}
            sys.exit(next((code for kind, code in codes.items() if isinstance(error, kind)), _FAILED))
        except MemoryError:
            tell("There is not enough memory for this. Plan fewer items at a time.", "error")
            sys.exit(_FAILED)
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)

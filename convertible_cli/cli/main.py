"""The entry point, and the one place where errors become exit codes."""

import gc
import sys
from pathlib import Path

from convertible_cli.errors import ConvertError, InfeasibleError, InputError

_FAILED = 1
_BAD_INPUT = 2
_NO_PLAN = 3
_INTERRUPTED = 130


def main() -> None:
    """The program, as the shell starts it."""
    # Start-up makes many objects and little garbage, and the exit frees everything anyway.
    gc.set_threshold(200_000)
    try:
        run(sys.argv[1:], "convertible" if Path(sys.argv[0]).stem == "convertible" else "convert")
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    finally:
        gc.freeze()


def run(arguments: list[str], program: str = "convert") -> None:
    """Run one command, and exit with its code."""
    # Imported here, so that Ctrl-C ends cleanly during start-up too.
    from convertible_cli.cli.app import build
    from convertible_cli.cli.flags import with_flags
    from convertible_cli.cli.streams import output_of_libraries, prepare, tell

    prepare()
    try:
        with output_of_libraries():
            build(*arguments[:1])(arguments, prog_name=program)
    except ConvertError as error:
        tell(with_flags(error.message), "error")
        sys.exit(_exit_code(error))
    except MemoryError:
        tell("There is not enough memory for this. Plan fewer items at a time.", "error")
        sys.exit(_FAILED)


def _exit_code(error: ConvertError) -> int:
    if isinstance(error, InputError):
        return _BAD_INPUT
    if isinstance(error, InfeasibleError):
        return _NO_PLAN
    return _FAILED

"""Standard output and standard error, whether they are a terminal, a file or a closed pipe."""

import errno
import os
import shutil
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from io import TextIOWrapper
from typing import TextIO

from convertible_cli.errors import InputError
from convertible_cli.output.terminal import Line, Screen, printable
from convertible_cli.output.text import visible
from convertible_cli.progress import Progress, silent

_QUIET_SECONDS = 0.25
_WRITE_FAILURES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF, errno.EPIPE)
_LABEL_STYLES = {"error": "bold red", "warning": "bold yellow"}


def prepare() -> None:
    """No character, in help or in an error, may stop a console that cannot show it."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115 (it lasts as long as the process)
        elif isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def screen(every_row: bool) -> Screen:
    """A pipe is always 80 columns wide, so that the same input gives the same bytes."""
    width = max(shutil.get_terminal_size().columns, 20) if sys.stdout.isatty() else 80
    return Screen(
        width, sys.stdout.encoding, every_row, "For all of them, add --all or write a file with -o."
    )


def tell(message: str, label: str = "") -> None:
    """Say something on standard error, with its label on every line."""
    with suppress(OSError):
        for line in visible(message, keep="\n").split("\n"):
            lead = _styled(sys.stderr, f"{label}:", _LABEL_STYLES[label]) + " " if label else ""
            print(lead + printable(line, sys.stderr.encoding), file=sys.stderr, flush=True)


def write_lines(lines: Iterable[Line]) -> None:
    """Print lines for a person, in their styles where standard output is a terminal."""
    with _writing():
        sys.stdout.write("".join(_styled(sys.stdout, text, style) + "\n" for text, style in lines))


def write_bytes(content: Iterable[bytes]) -> None:
    """JSON, CSV and HTML go out as UTF-8, except that a terminal gets only what is safe to show."""
    with _writing():
        for piece in content:
            if sys.stdout.isatty():
                sys.stdout.write(visible(piece.decode(), keep="\n"))
                continue
            rest = memoryview(piece)
            # An unbuffered stream may take only a part.
            while rest:
                rest = rest[sys.stdout.buffer.write(rest) :]


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        _give_up_output(error)


@contextmanager
def output_of_libraries() -> Iterator[None]:
    """Round code that prints for itself, as typer does its help, so that a full disk is a plain error."""
    try:
        yield
    except OSError as error:
        if error.errno not in _WRITE_FAILURES or error.filename is not None:
            raise
        _give_up_output(error)


def _give_up_output(error: OSError) -> None:
    """A reader that has closed its pipe wants no more, so that is no error."""
    # Python flushes once more as it exits.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if not isinstance(error, BrokenPipeError):
        raise InputError(f"Cannot write to standard output: {error.strerror}.") from None


def _is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def _styled(stream: TextIO, text: str, style: str) -> str:
    if not style or os.environ.get("NO_COLOR") or not _is_terminal(stream):
        return text
    from rich.console import Console

    console = Console(file=stream)
    with console.capture() as captured:
        console.out(text, style=style, end="", highlight=False)
    return captured.get()


@contextmanager
def progress_bar(what: str) -> Iterator[Progress]:
    """A bar on a terminal's standard error once the work has taken a moment. It pulses until told more."""
    if not _is_terminal(sys.stderr):
        yield silent
        return
    from rich import progress
    from rich.console import Console

    columns = progress.TextColumn(what), progress.BarColumn(), progress.TaskProgressColumn()
    console = Console(stderr=True, color_system=None if os.environ.get("NO_COLOR") else "auto")
    bar = progress.Progress(*columns, progress.TimeElapsedColumn(), console=console, transient=True)
    task = bar.add_task(what, total=None)
    timer = threading.Timer(_QUIET_SECONDS, bar.start)
    timer.start()
    try:
        yield lambda done, total: bar.update(task, completed=done, total=total)
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()

"""Writing files so that a failed run leaves the earlier ones whole."""

import errno
import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from convertible_cli import limits
from convertible_cli.errors import InputError

Content = Iterable[bytes]
"""A file in pieces, so that a large one need not be held whole."""

_OPEN_FILE = re.compile(r"/(?:dev|proc/(?:self|[0-9]+))/fd/([0-9]+)")
_STANDARD_STREAMS = {"/dev/stdout": 1, "/dev/stderr": 2}
_MOST_LINKS = 40
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@dataclass(frozen=True)
class _Draft:
    """A file's new content. `path` is beside the target, or None where the draft must be copied into it."""

    target: Path
    file: IO[bytes]
    path: Path | None


def check_target(target: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before the work starts, a file that could not or must not be written."""
    with _writing(target):
        if target.is_dir():
            raise InputError(f"{target} is a folder. Give a file name.")
        if not _real(target).parent.is_dir():
            raise InputError(f"Cannot write {target}: there is no folder {target.parent}. Create it first.")
        if target.is_file() and any(source.exists() and target.samefile(source) for source in inputs):
            raise InputError(
                f"{target} is an input of this run, and is never overwritten. Choose another name."
            )
        if _descriptor(target) is not None:
            return
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{target} is read-only. Choose another name.")
        if not target.exists() and not os.access(_real(target).parent, os.W_OK):
            raise InputError(f"Cannot write {target}: its folder is read-only. Choose another place.")


def write_files(contents: Mapping[Path, Content]) -> None:
    """Each goes to a draft first. Only when all are written, and on disk, do they take their places."""
    with ExitStack() as cleanup:
        drafts = []
        for target, content in contents.items():
            with _writing(target):
                if _is_stream(target):
                    _write_stream(target, content)
                else:
                    drafts.append(_write_draft(target, content, cleanup))
        # A copy can still fail for want of room, and a rename cannot, so copies go first.
        for draft in sorted(drafts, key=lambda draft: draft.path is not None):
            with _writing(draft.target):
                _put_in_place(draft)


@contextmanager
def _writing(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = error.strerror or error
        advice = "Close any program that has it open, or choose another place."
        if error.errno in _NO_ROOM:
            advice = "Make room, or choose another place."
        raise InputError(f"Cannot write {target}: {reason}. {advice}") from None


def _real(target: Path) -> Path:
    """The file that a path leads to through any links."""
    try:
        return target.resolve()
    except RuntimeError:
        raise OSError(errno.ELOOP, "its links go round in a loop") from None


def _descriptor(target: Path) -> int | None:
    """The number of the open file that a path such as /dev/stdout stands for, also through links."""
    path = os.path.abspath(target)
    for _ in range(_MOST_LINKS):
        if path in _STANDARD_STREAMS:
            return _STANDARD_STREAMS[path]
        if found := _OPEN_FILE.fullmatch(path):
            return int(found[1])
        if not os.path.islink(path):
            break
        path = os.path.normpath(os.path.join(os.path.dirname(path), os.readlink(path)))
    return None


def _is_stream(target: Path) -> bool:
    """A pipe, a device or a file that the shell has opened cannot be replaced."""
    return _descriptor(target) is not None or (target.exists() and not target.is_file())


def _write_stream(target: Path, content: Content) -> None:
    """An open file is written where it stands: to open it again would wipe the log in `>> log`."""
    descriptor = _descriptor(target)
    with (
        suppress(BrokenPipeError),
        open(target if descriptor is None else os.dup(descriptor), "wb") as stream,
    ):
        stream.writelines(content)


def _write_draft(target: Path, content: Content, cleanup: ExitStack) -> _Draft:
    draft = _new_draft(target, cleanup)
    draft.file.writelines(content)
    draft.file.flush()
    if draft.path is not None:
        _sync(draft.file.fileno())
    return draft


def _new_draft(target: Path, cleanup: ExitStack) -> _Draft:
    """A draft that can take the target's place unnoticed, or else one to copy from."""
    real = _real(target)
    path = real.with_name(f".convert-{os.urandom(6).hex()}.tmp")
    # A rename would part a file from its other names.
    if not real.exists() or real.stat().st_nlink == 1:
        try:
            file = path.open("x+b")
            cleanup.callback(path.unlink, missing_ok=True)
            cleanup.callback(_close, file)
            if real.exists():
                _copy_owner_and_mode(real, path)
            return _Draft(target, file, path)
        except OSError as error:
            # A folder may be read-only, or the file another user's, and the file still open to writing.
            if not real.exists() or error.errno in _NO_ROOM:
                raise
    elsewhere = tempfile.TemporaryFile()  # noqa: SIM115 (cleanup closes it)
    cleanup.callback(_close, elsewhere)
    return _Draft(target, elsewhere, None)


def _close(file: IO[bytes]) -> None:
    """Closing tries again to write what did not fit, and that failure has been reported."""
    with suppress(OSError):
        file.close()


def _copy_owner_and_mode(original: Path, draft: Path) -> None:
    wanted = original.stat()
    own = draft.stat()
    if (own.st_uid, own.st_gid) != (wanted.st_uid, wanted.st_gid):
        os.chown(draft, wanted.st_uid, wanted.st_gid)
    shutil.copymode(original, draft)


def _put_in_place(draft: _Draft) -> None:
    real = _real(draft.target)
    if draft.path is None:
        _copy_into(real, draft.file)
        return
    # Windows renames no file that is open.
    draft.file.close()
    try:
        draft.path.replace(real)
    except OSError as error:
        # A file that is mounted on its own, as in a container, is "busy".
        if error.errno != errno.EBUSY:
            raise
        with draft.path.open("rb") as file:
            _copy_into(real, file)
    with suppress(OSError):  # Not every system lets a folder be opened.
        folder = os.open(real.parent, os.O_RDONLY)
        try:
            _sync(folder)
        finally:
            os.close(folder)


def _copy_into(target: Path, draft: IO[bytes]) -> None:
    """What goes beyond the old end is written first, so that a full disk leaves the old content whole."""
    new_size = draft.seek(0, os.SEEK_END)
    old_size = target.stat().st_size
    descriptor = os.open(target, os.O_WRONLY | getattr(os, "O_BINARY", 0))
    try:
        try:
            _copy_range(draft, descriptor, old_size, new_size)
        except OSError:
            os.ftruncate(descriptor, old_size)
            raise
        _copy_range(draft, descriptor, 0, min(old_size, new_size))
        os.ftruncate(descriptor, new_size)
        _sync(descriptor)
    finally:
        os.close(descriptor)


def _copy_range(draft: IO[bytes], descriptor: int, start: int, stop: int) -> None:
    os.lseek(descriptor, start, os.SEEK_SET)
    while start < stop:
        draft.seek(start)
        start += os.write(descriptor, draft.read(min(stop - start, limits.MIB)))


def _sync(descriptor: int) -> None:
    """Wait until a file is on the disk, where its file system can tell."""
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):
            raise

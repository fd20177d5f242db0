"""Writing files so that a failed run leaves the earlier ones whole."""

import os
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

from convertible_cli.errors import InputError

Content = Iterable[bytes]
"""A file in pieces, so that a large one need not be held whole."""


def check_target(target: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before the work starts, a file that could not or must not be written."""
    try:
        if target.is_dir():
            raise InputError(f"{target} is a folder. Give a file name.")
        if not target.resolve().parent.is_dir():
            raise InputError(f"Cannot write {target}: there is no folder {target.parent}. Create it first.")
        if target.is_file() and any(source.exists() and target.samefile(source) for source in inputs):
            raise InputError(
                f"{target} is an input of this run, and is never overwritten. Choose another name."
            )
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{target} is read-only. Choose another name.")
    except (OSError, RuntimeError) as error:
        raise _unwritable(target, error) from None


def write_files(contents: Mapping[Path, Content]) -> None:
    """Each goes to a draft beside its target; only when all are written do they take their places."""
    drafts: dict[Path, Path] = {}
    try:
        for number, (target, content) in enumerate(contents.items()):
            if target.exists() and not target.is_file():
                # A pipe or a device cannot be replaced.
                with target.open("wb") as file:
                    file.writelines(content)
                continue
            draft = target.resolve().with_name(f".convert-{os.urandom(6).hex()}-{number}.tmp")
            with draft.open("xb") as file:
                drafts[target] = draft
                file.writelines(content)
            if target.exists():
                shutil.copymode(target, draft)
        for target, draft in drafts.items():
            draft.replace(target.resolve())
    except OSError as error:
        raise _unwritable(target, error) from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _unwritable(target: Path, error: Exception) -> InputError:
    reason = getattr(error, "strerror", None) or error
    return InputError(
        f"Cannot write {target}: {reason}. Close any program that has it open, or choose another place."
    )

"""Writing files: a failure leaves the earlier ones whole, and nothing else about a file changes."""

import errno
import os
from pathlib import Path

import pytest

from convertible_cli import InputError
from convertible_cli.output.files import check_target, write_files

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and devices")


@pytest.fixture
def plan(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("earlier")
    return path


def failing(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize("content", [b"new", b"something longer"])
def test_a_file_keeps_its_other_names(plan, content):
    twin = plan.with_name("twin.csv")
    twin.hardlink_to(plan)
    write_files({plan: [content]})
    assert twin.read_bytes() == plan.read_bytes() == content
    assert sorted(plan.parent.iterdir()) == [plan, twin]


def test_a_file_in_a_read_only_folder_is_written_in_place(plan, monkeypatch):
    # Permissions do not stop the superuser, so the refusal is staged.
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", failing(errno.EACCES))
        write_files({plan: [b"new"]})
        with pytest.raises(InputError, match="Permission denied"):
            write_files({plan.with_name("other.csv"): [b"new"]})
    assert plan.read_text() == "new"


def test_a_file_that_is_mounted_on_its_own_is_written_in_place(plan, monkeypatch):
    monkeypatch.setattr(Path, "replace", failing(errno.EBUSY))
    write_files({plan: [b"new"]})
    assert (plan.read_text(), list(plan.parent.iterdir())) == ("new", [plan])


def test_a_full_disk_leaves_even_a_linked_file_whole(plan, monkeypatch):
    plan.with_name("twin.csv").hardlink_to(plan)
    write = os.write

    def write_a_little(descriptor, data):
        monkeypatch.setattr(os, "write", failing(errno.ENOSPC))
        return write(descriptor, data[:2])

    monkeypatch.setattr(os, "write", write_a_little)
    with pytest.raises(InputError, match="Make room"):
        write_files({plan.with_name("other.csv"): [b"new"], plan: [b"something longer"]})
    assert (plan.read_text(), len(list(plan.parent.iterdir()))) == ("earlier", 2)


@posix
def test_a_draft_is_on_disk_before_it_takes_the_place(plan, monkeypatch):
    seen = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: seen.append(plan.read_text()))
    write_files({plan: [b"new"]})
    assert seen == ["earlier", "new"]


@posix
def test_a_log_that_the_shell_opened_is_added_to(plan):
    link = plan.with_name("out.csv")
    with plan.open("a") as log:
        link.symlink_to(f"/dev/fd/{log.fileno()}")
        write_files({Path(f"/dev/fd/{log.fileno()}"): [b", one"]})
        write_files({link: [b", two"]})
    assert plan.read_text() == "earlier, one, two"


@posix
def test_standard_output_by_its_path(capfd):
    os.write(1, b"before, ")
    write_files({Path("/dev/stdout"): [b"after"]})
    assert capfd.readouterr().out == "before, after"


@posix
def test_a_loop_of_links_is_a_plain_error(tmp_path):
    (tmp_path / "a").symlink_to("a")
    with pytest.raises(InputError, match="Cannot write"):
        check_target(tmp_path / "a")
        write_files({tmp_path / "a": []})


def test_a_failed_write_leaves_earlier_files_whole(tmp_path):
    earlier = tmp_path / "plan.csv"
    earlier.write_text("earlier")
    with pytest.raises(InputError, match="gone"):
        write_files({earlier: [b"later"], tmp_path / "gone" / "plan.png": []})
    assert earlier.read_text() == "earlier" and list(tmp_path.iterdir()) == [earlier]


@posix
def test_links_are_followed_and_permissions_kept(convert):
    Path("input.csv").symlink_to("instances/paper.csv")
    assert convert("solve instances/paper.csv -o input.csv").code == 2
    Path("plan.csv").touch(0o600)
    Path("link.csv").symlink_to("plan.csv")
    assert convert("solve -o link.csv").code == 0
    assert (
        Path("plan.csv").read_text().startswith("name,") and Path("plan.csv").stat().st_mode & 0o777 == 0o600
    )

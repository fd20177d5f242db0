import json
import shlex
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

from convertible_cli.cli.main import run

ROOT = Path(__file__).parent.parent


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, with a copy of the examples."""
    shutil.copy(ROOT / "instance.yaml", tmp_path)
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def convert(folder, capsys):
    """Runs a command line in this process."""

    def call(line):
        with pytest.raises(SystemExit) as ended:
            run(shlex.split(line))
        return Run(ended.value.code, *capsys.readouterr())

    return call

from functools import cache

import pytest

import flexsym
from flexsym.cli import main


@pytest.fixture(scope="session")
def audited():
    """A paper's audit, run once."""
    return cache(flexsym.audit)


@pytest.fixture
def run(capsys, monkeypatch):
    """The command line, in this process: its exit code, its output and its errors."""

    def call(*args):
        monkeypatch.setattr("sys.argv", ["flexsym", *map(str, args)])
        monkeypatch.setattr("signal.signal", lambda *_: None)
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code or 0, *capsys.readouterr()

    return call

import cProfile
import os
import pickle
from contextlib import contextmanager
from functools import cache

import pytest

import flexsym
from flexsym.audits.rechecking import TIMEOUT, flaw
from flexsym.cli import main
from flexsym.syntax.proof_files import entries_of, read_entries, write_entries


@pytest.fixture(scope="session")
def audited(tmp_path_factory):
    """A paper's audit, run once. The processes of a parallel run share it through a file."""
    own = tmp_path_factory.getbasetemp()
    folder = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own

    @cache
    def audit(name):
        saved = folder / f"{name}.pickle"
        if not saved.exists():
            (own / "audit").write_bytes(pickle.dumps(flexsym.audit(name)))
            (own / "audit").replace(saved)
        return pickle.loads(saved.read_bytes())

    return audit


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


@pytest.fixture(scope="session")
def unverified(tmp_path_factory):
    """The proved findings that have no proof, or whose proof does not verify once it is saved and read back."""
    path = tmp_path_factory.mktemp("proofs") / "proofs.json"

    def recheck(audit):
        write_entries(path, entries_of(audit))
        entries = read_entries(path)
        found = {f.label: "no proof" for f in audit.leaves if f.verdict == "proved" and not f.theorems}
        return found | {entry["id"]: reason for entry in entries if (reason := flaw(entry, 1, TIMEOUT))}

    return recheck


@pytest.fixture
def within_calls():
    """A guard on a block's work. It counts the calls of functions, which a busy machine does not change."""

    @contextmanager
    def guard(most):
        with cProfile.Profile() as profile:
            yield
        assert sum(entry.callcount for entry in profile.getstats()) <= most

    return guard

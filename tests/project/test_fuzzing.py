"""A seeded slice of `python -m benchmarks.fuzzing`."""

import warnings
import zipfile

import pytest

import flexsym
from benchmarks.fuzzing import READERS, outcome


def test_each_reader_takes_or_refuses_damaged_input(tmp_path):
    with warnings.catch_warnings(action="ignore"):
        seen = {outcome(seed, tmp_path) for seed in range(600)}
    assert seen == {(reader, result) for reader in READERS for result in ("read", "refused")}


def test_a_member_of_an_archive_may_have_no_name(tmp_path):
    with zipfile.ZipFile(tmp_path / "draft.zip", "w") as bundle:
        bundle.writestr("Xnameless", "")
        bundle.writestr("main.tex", r"\[ y = (a + b)^2 = a^2 + 2ab + b^2 \]")
    (tmp_path / "draft.zip").write_bytes((tmp_path / "draft.zip").read_bytes().replace(b"Xnameless", b"\0nameless"))
    assert flexsym.audit(tmp_path / "draft.zip").coverage["follow"] == 1


def test_a_variance_with_a_raised_two_is_refused():
    with pytest.raises(flexsym.InputError, match="looks like a variance"):
        flexsym.check("E[X] = 0", "X ~ normal(0, s²)")

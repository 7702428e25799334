"""A seeded slice of `python -m benchmarks.fuzzing`."""

import warnings

from benchmarks.fuzzing import READERS, outcome


def test_each_reader_takes_or_refuses_damaged_input(tmp_path):
    with warnings.catch_warnings(action="ignore"):
        seen = {outcome(seed, tmp_path) for seed in range(600)}
    assert seen == {(reader, result) for reader in READERS for result in ("read", "refused")}

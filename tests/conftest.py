from functools import cache

import pytest

import flexsym


@pytest.fixture(scope="session")
def audited():
    """A paper's audit, run once."""
    return cache(flexsym.audit)

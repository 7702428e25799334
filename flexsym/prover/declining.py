"""Tell an expression that the algebra declines from a mistake in this package."""

from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_tb

from flexsym.core.errors import InputError
from flexsym.kernel.budget import GiveUp


def is_declined(error: Exception) -> bool:
    """SymPy declines even with a TypeError, as when it cannot tell a relation's truth. This package never does."""
    if isinstance(error, GiveUp):
        return True
    from flexsym.syntax.factoring import ALGEBRA_ERRORS

    *_, (frame, _) = walk_tb(error.__traceback__)
    if isinstance(error, TypeError) and frame.f_globals["__name__"].startswith("flexsym."):
        return False
    return isinstance(error, ALGEBRA_ERRORS)


@contextmanager
def unless_declined() -> Iterator[None]:
    """Leave the block if SymPy or the algebra declines what it is given."""
    try:
        yield
    except Exception as error:
        if not isinstance(error, InputError) and not is_declined(error):
            raise

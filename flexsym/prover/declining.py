"""Tell an expression that the algebra declines from a mistake in this package."""

from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_tb

from flexsym.core.errors import InputError
from flexsym.syntax.factoring import ALGEBRA_ERRORS


def is_mistake(error: BaseException) -> bool:
    """SymPy declines with a TypeError, as when it cannot tell a relation's truth. This package never does."""
    *_, (frame, _) = walk_tb(error.__traceback__)
    return isinstance(error, TypeError) and frame.f_globals["__name__"].startswith("flexsym.")


@contextmanager
def unless_declined() -> Iterator[None]:
    """Leave the block if SymPy or the algebra declines what it is given."""
    try:
        yield
    except (*ALGEBRA_ERRORS, InputError) as error:
        if is_mistake(error):
            raise

"""The errors that flexsym raises on purpose."""


class FlexsymError(Exception):
    """Base of every error that flexsym raises on purpose.

    >>> from flexsym import check
    >>> try:
    ...     check("x >")
    ... except FlexsymError:
    ...     print("flexsym refused it.")
    flexsym refused it.
    """


class InputError(FlexsymError, ValueError):
    """The user's input cannot be used. The message names the cause and the place.

    >>> from flexsym import check
    >>> try:
    ...     check("x > 0", assume=["x > 2", "x < 1"])
    ... except InputError as error:
    ...     print(error)
    the assumptions contradict each other: x > 2, x < 1
    """


class ReadError(InputError):
    """A formula was refused. `position` is the offset of the cause in `source`."""

    def __init__(self, reason: str, source: str = "", position: int = 0) -> None:
        super().__init__(reason, source, position)
        self.reason, self.source, self.position = reason, source, position

    @property
    def column(self) -> int:
        return self.position + 1

    def __str__(self) -> str:
        if not self.source:
            return self.reason
        start = max(0, self.position - 50)
        shown = "".join(c if c.isprintable() else " " for c in self.source[start : self.position + 30])
        return f"column {self.column}: {self.reason}\n  {shown}\n  {' ' * (self.position - start)}^"


class ContradictionError(InputError):
    """No point meets all the assumptions."""


class DerivationError(FlexsymError):
    """A step of a derivation could not be carried out, or could not be verified.

    >>> import sympy as sp
    >>> from flexsym import solution
    >>> x = sp.Symbol("x", real=True)
    >>> try:
    ...     solution(sp.Eq(x**2, 1), x)
    ... except DerivationError:
    ...     print("There is no single solution.")
    There is no single solution.
    """


class InputWarning(UserWarning):
    """The input was used, but a guess about it may be wrong."""

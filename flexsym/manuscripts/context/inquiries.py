"""What a ruling asks about the text before it, noted so that `--watch` can tell whether an edit bears on the ruling.

The ledger does not change while one statement is ruled on. That time is an *inquiry*. A function under `@query` is
worked out once in an inquiry, and what it reads in the ledger is noted under its own name. After an edit, such a
function is tried again by itself, and the ruling stands if it gives the same answer. Whatever is read outside any query
is noted under the ruling. So a function without the decorator is just as right, and only costs more rulings.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])
Read = tuple[str, Hashable]  # one of the ledger's fields, and a key in it or WHOLE
Call = tuple[Callable[..., Any], tuple[Hashable, ...]]  # a query and its arguments
Answer = tuple[Any, set[Read]]  # a value, and what was read for it, by the queries that it called too
WHOLE = ()
NAMES, AHEAD = "names", "ahead"  # what is noted like a field of the ledger, though the symbols or the scope hold it


class Inquiry:
    def __init__(self) -> None:
        self.reads: set[Read] = set()  # of the query under way, or else of the ruling itself
        self.asked: dict[Call, Answer] = {}  # by the ruling itself
        self.answers: dict[Call, Answer] = {}
        self.depth = 0  # of the queries under way

    def work_out(self, call: Call, function: Callable[..., Any]) -> Answer:
        outer, self.reads = self.reads, set()
        self.depth += 1
        try:
            found = self.answers[call] = function(*call[1]), self.reads
        except BaseException:
            outer |= self.reads  # the caller may go on, and then depends on whatever made the query fail
            raise
        finally:
            self.reads = outer
            self.depth -= 1
        return found


_OPEN: ContextVar[Inquiry | None] = ContextVar("inquiry", default=None)


@contextmanager
def inquiring() -> Iterator[Inquiry]:
    inquiry = Inquiry()
    token = _OPEN.set(inquiry)
    try:
        yield inquiry
    finally:
        _OPEN.reset(token)


def query(function: Function) -> Function:
    """For a function that takes hashable arguments by position, changes nothing, and whose answer nobody changes.

    Use it in place of any other cache on what the ledger holds: that would hide the reads from later callers.
    """

    @wraps(function)
    def asked(*args: Hashable) -> Any:
        inquiry = _OPEN.get()
        if inquiry is None:
            return function(*args)
        call = asked, args
        answer = inquiry.answers.get(call) or inquiry.work_out(call, function)
        if inquiry.depth:
            inquiry.reads |= answer[1]
        else:
            inquiry.asked[call] = answer
        return answer[0]

    return cast(Function, asked)


def note(field: str, key: Hashable = WHOLE) -> None:
    if (inquiry := _OPEN.get()) is not None:
        inquiry.reads.add((field, key))


def _noting(method: str, by_key: bool) -> Callable[..., Any]:
    plain = getattr(dict, method)

    def noted(table: _Noting, *args: Any) -> Any:
        if (inquiry := _OPEN.get()) is not None:
            inquiry.reads.add((table.field, args[0] if by_key else WHOLE))
        return plain(table, *args)

    return noted


class _Noting:
    field: str
    __getitem__, get, __contains__ = (_noting(name, True) for name in ("__getitem__", "get", "__contains__"))
    __iter__, __len__, keys, values, items = (
        _noting(name, False) for name in ("__iter__", "__len__", "keys", "values", "items")
    )


class NotingTable(_Noting, defaultdict[Any, Any]):  # type: ignore[misc]
    """Takes the place of one of the ledger's tables, and notes which of its entries are read."""

    def __init__(self, field: str, table: defaultdict[Any, Any]) -> None:
        super().__init__(table.default_factory, table)
        self.field = field


class NotingCounter(_Noting, Counter[str]):  # type: ignore[misc]
    """To go through its names is to read only which names there are, and not their counts."""

    def __init__(self, field: str, counts: Counter[str]) -> None:
        self.field = field
        super().__init__(counts)

    def __iter__(self) -> Iterator[str]:
        note(NAMES)
        return dict.__iter__(self)

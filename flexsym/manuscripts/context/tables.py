"""A table of the ledger, which notes what is looked up in it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, ValuesView
from typing import Any, TypeVar

K = TypeVar("K")
V = TypeVar("V")
WHOLE = object()  # stands for every key


class Table(defaultdict[K, V]):
    """`asked` gathers the keys that are looked up, so that `--watch` can tell on which entries a ruling depends."""

    def __init__(self, empty: Callable[[], V]) -> None:
        super().__init__(empty)
        self.asked: dict[object, None] = {}

    def __getitem__(self, key: K) -> V:
        self.asked[key] = None
        return super().__getitem__(key)

    def get(self, key: K, default: Any = None, /) -> Any:
        self.asked[key] = None
        return super().get(key, default)

    def __contains__(self, key: object) -> bool:
        self.asked[key] = None
        return super().__contains__(key)

    def __iter__(self) -> Iterator[K]:
        self.asked[WHOLE] = None
        return super().__iter__()

    def values(self) -> ValuesView[V]:  # type: ignore[override]
        self.asked[WHOLE] = None
        return super().values()

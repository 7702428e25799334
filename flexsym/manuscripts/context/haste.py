"""The limit under which a scout guesses a ruling, where the whole search would take long."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass
class Haste:
    """A ruling that is made in haste is still exact, unless something was cut short."""

    routes: float  # that one search may test
    cut_short: bool = False

    def stops_at(self, tested: int) -> bool:
        stops = tested >= self.routes
        self.cut_short |= stops
        return stops

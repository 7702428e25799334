"""The parameter `forecasts`: text such as "0:80000:107000 0.2:88000:108000". This does not import SymPy."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

FORM = "time:least:greatest for each, as in '0:80000:107000 0.2:88000:108000'"
UNUSED = (1.0, 0.0, 0.0)  # a forecast at the season's end changes nothing, and fills up a shorter list


def fault_in(forecasts: Sequence[Sequence[Any]]) -> str:
    times = [forecast[0] for forecast in forecasts]
    if not times or times[0] != 0 or not all(time < 1 for time in times) or times != sorted(set(times)):
        return "the times must start at 0, rise, and stay below 1"
    if not all(0 <= low <= high < math.inf for _, low, high in forecasts):
        return "each forecast needs 0 <= least <= greatest"
    return ""


def _parsed(text: str) -> tuple[list[Any], str]:
    try:
        found = [(float(time), float(low), float(high)) for time, low, high in (x.split(":") for x in text.split())]
    except ValueError:
        return [], f"give {FORM}, not {text[:40]!r}"
    return found, fault_in(found)


def read_forecasts(given: Any) -> tuple[dict[str, Any], Any]:
    """The columns time0, low0, high0, time1 and so on, and a message for each text that is not valid."""
    sources = np.asarray(given, dtype=object)
    texts = list(map(str, sources.ravel().tolist()))
    places = {text: k for k, text in enumerate(dict.fromkeys(texts or [""]))}  # each distinct text is read once
    index = np.fromiter(map(places.__getitem__, texts), np.intp, len(texts)).reshape(sources.shape)
    lists, faults = zip(*map(_parsed, places), strict=True)
    count = max(1, *map(len, lists))
    table = np.array([found + [UNUSED] * (count - len(found)) for found in lists])
    names = list(enumerate(("time", "low", "high")))
    columns = {f"{name}{i}": np.asarray(table[:, i, k][index]) for i in range(count) for k, name in names}
    return columns, np.asarray(np.array(faults, dtype=object)[index] if any(faults) else "")

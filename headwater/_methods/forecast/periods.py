"""The periods whose volumes are forecast: the season, the months and the ten-day periods."""

from typing import NamedTuple

import numpy as np

from headwater_core.base.clock import DAY
from headwater_core.base.seasons import LEAP_DAY, day_label
from headwater_core.records.periods import period_edges


class Period(NamedTuple):
    kind: str
    start: np.datetime64
    end: np.datetime64
    """The last day."""


def same_day_in(years_later: np.ndarray | int, day: np.ndarray | np.datetime64) -> np.ndarray:
    """29 February becomes 1 March in the other years."""
    month = day.astype("M8[M]")
    return np.asarray((month + 12 * np.asarray(years_later)).astype("M8[D]") + (day - month))


def season_at(issue: np.datetime64, season: tuple[int, int]) -> Period:
    """The first that has not ended. `season` has the days of the year of its ends."""
    (first, last), year = season, int(str(issue)[:4])
    ends = [
        np.datetime64(f"{each}-03-01") - DAY if last == LEAP_DAY else np.datetime64(f"{each}-{day_label(last)}")
        for each in (year, year + 1)
    ]
    is_over = int(ends[0] < issue)
    return Period("season", np.datetime64(f"{year + is_over - (first > last)}-{day_label(first)}"), ends[is_over])


def calendar_periods(issue: np.datetime64, days: int) -> list[Period]:
    """Those that end within the days. The first may have begun."""
    every, found = issue + np.arange(days) * DAY, []
    for kind in ("month", "ten_days"):
        starts, stops = map(np.unique, period_edges(every, kind))
        found += [
            Period(kind, start, stop - DAY)
            for start, stop in zip(starts, stops, strict=True)
            if stop <= every[-1] + DAY
        ]
    return found

"""A run's balance years, and sums over them."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from headwater._readers.observations.balances import Balance
from headwater._study.data import StudyData
from headwater_core.base.clock import whole_years, years_ending
from headwater_core.base.seasons import month_numbers
from headwater_core.base.typing import Floats, Integers

WINTER_MONTHS = 7
"""From the start of the balance year: October to April in the north, as in the fixed-date system."""


def _first_month(data: StudyData) -> int:
    return data.ice.balance_year_start if data.ice else data.config.water_year_start


def balance_years(data: StudyData) -> tuple[Integers, list[int]]:
    """The balance year of each step, and the years that the run has whole."""
    return years_ending(data.clock.dates, _first_month(data)), whole_years(data.clock, _first_month(data))


def decades(years: Sequence[int]) -> list[slice]:
    """The rows of each, such as 1971 to 1980. The first and the last may be a part of one."""
    firsts = [row for row, year in enumerate(years) if row == 0 or year % 10 == 1]
    return [slice(*each) for each in pairwise([*firsts, len(years)])]


def in_order_sum(rows: Floats) -> Floats:
    """Over the first axis, in the same order for any number of members.

    NumPy adds whole rows one after another, but a single column in pairs. Its running sum is in order, and slow.
    """
    return np.add.reduce(np.ascontiguousarray(rows), axis=0) if rows[0].size > 1 else np.cumsum(rows, axis=0)[-1]


def add_in_order(total: Floats, rows: Floats) -> None:
    """The same onto a running total, so that it does not matter how many rows come at a time."""
    total[:] = in_order_sum(np.concatenate([total[None], np.broadcast_to(rows, (len(rows), *total.shape))]))


def in_order_mean(rows: Floats) -> Floats:
    return in_order_sum(rows) / len(rows)


class BalanceYears:
    """The whole balance years after the warm-up, whether they are calibration or validation years."""

    def __init__(self, data: StudyData) -> None:
        self.of_step, self.whole = balance_years(data)
        self.usable = [year for year in self.whole if data.periods.after_warm_up[self.of_step == year].all()]
        self._in_winter = (month_numbers(data.clock.dates) - _first_month(data)) % 12 < WINTER_MONTHS

    def within(self, balances: Iterable[Balance]) -> list[Balance]:
        """Those that can be compared."""
        usable = set(self.usable)
        return [each for each in balances if usable.issuperset(each.years)]

    def steps(self, year: int, season: str = "annual") -> slice:
        first, end = (int(np.searchsorted(self.of_step, year, side)) for side in ("left", "right"))
        spring = first + int(self._in_winter[first:end].sum())
        return {"annual": slice(first, end), "winter": slice(first, spring), "summer": slice(spring, end)}[season]

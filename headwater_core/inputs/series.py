"""Dated rows, by day or by month, and how they are laid on other dates."""

from dataclasses import dataclass

import numpy as np

from headwater_core.arrays import Dates, Floats, Integers
from headwater_core.clock import DAY, MONTH, first_of_month, last_of_month
from headwater_core.tables.date_column import read_dates
from headwater_core.tables.table import Table


@dataclass(frozen=True)
class Timeline:
    table: Table
    dates: Dates
    """In order. A monthly row bears the first of its month."""
    rows: Integers
    """The table's row for each date."""
    monthly: bool

    @property
    def first(self) -> np.datetime64:
        return self.dates[0]

    @property
    def last(self) -> np.datetime64:
        """The last day covered."""
        return last_of_month(self.dates[-1]) if self.monthly else self.dates[-1]

    def rows_on(self, dates: Dates) -> Integers:
        """The table's row for each of these dates; -1 where it has none."""
        nearest = np.minimum(np.searchsorted(self.dates, dates), len(self.dates) - 1)
        return np.where(self.dates[nearest] == dates, self.rows[nearest], -1)

    def values_on(self, dates: Dates, values: Floats) -> Floats:
        rows = self.rows_on(dates)
        return np.where(rows >= 0, values[rows], np.nan)


def read_timeline(table: Table, step: str | None) -> Timeline | None:
    """Rows are monthly if all bear the first, the middle or the last day of different months."""
    given = read_dates(table)
    if given is None:
        return None
    dates, rows = np.unique(given, return_index=True)
    firsts = dates.astype("M8[M]").astype("M8[D]")
    day = (dates - firsts).astype(np.int64) + 1
    ends = (dates + DAY).astype("M8[M]") != dates.astype("M8[M]")
    alike = bool((day == 1).all() or ends.all() or (abs(day - 15) <= 1).all())
    if len(dates) == 1:
        monthly = step == "month" and dates[0] == first_of_month(dates[0])
    else:
        monthly = alike and len(np.unique(firsts)) == len(dates)
    if monthly:
        months = given.astype("M8[M]")
        table.month_days = ((months + MONTH).astype("M8[D]") - months.astype("M8[D]")) / DAY
    return Timeline(table, firsts if monthly else dates, rows, bool(monthly))

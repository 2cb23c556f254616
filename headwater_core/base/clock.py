"""The steps of a run: hours, days or calendar months."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from headwater_core.base.seasons import days_of_year, month_numbers
from headwater_core.base.typing import Dates, Floats, Integers

SECOND = np.timedelta64(1, "s")
HOUR = np.timedelta64(1, "h")
DAY = np.timedelta64(1, "D")
MONTH = np.timedelta64(1, "M")
YEAR = np.timedelta64(1, "Y")
YEAR_LENGTH = 365.25
STANDARD_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
DATE_TYPES = {"day": "M8[D]", "month": "M8[M]"}


@dataclass(frozen=True)
class Clock:
    start: np.datetime64
    end: np.datetime64
    """The last day, inclusive."""
    step: str

    @cached_property
    def edges(self) -> Dates:
        """The start of each step, and the end of the last."""
        if self.step == "hour":
            return np.arange(self.start.astype("M8[h]"), self.end + DAY + HOUR, HOUR)
        kind, one = DATE_TYPES[self.step], MONTH if self.step == "month" else DAY
        return np.arange(self.start.astype(kind), self.end.astype(kind) + 2 * one, one).astype("M8[D]")

    @property
    def dates(self) -> Dates:
        return self.edges[:-1]

    @cached_property
    def days(self) -> Floats:
        """The length of each step."""
        return np.diff(self.edges) / DAY

    @cached_property
    def days_of_year(self) -> Integers:
        """Of each step's start, from 0."""
        return days_of_year(self.dates)

    @cached_property
    def hours(self) -> Floats:
        """From the start to each of the `edges`."""
        return (self.edges - self.start) / HOUR

    @cached_property
    def every_day(self) -> Dates:
        return np.arange(self.start, self.end + DAY, DAY)

    @property
    def days_after_end(self) -> float:
        """The length of the step that would follow the last."""
        return float((last_of_month(self.end + DAY) - self.end) / DAY) if self.step == "month" else self.days[-1]

    @property
    def days_before_start(self) -> float:
        """The length of the step that would precede the first."""
        return float((self.start - first_of_month(self.start - DAY)) / DAY) if self.step == "month" else self.days[0]

    def __len__(self) -> int:
        return len(self.edges) - 1

    def steps_before(self, day: np.datetime64) -> int:
        """How many steps begin before this day does."""
        return int(self.edges.searchsorted(day))

    def mean_by_step(self, daily: Floats) -> Floats:
        """Average daily values (`every_day`, on the last axis) over each step. A step with a NaN day is NaN."""
        if self.step == "hour":
            return np.repeat(daily, 24, axis=-1)
        firsts = (self.dates - self.start).astype(np.int64)
        return np.add.reduceat(daily, firsts, axis=-1) / self.days


def years_ending(dates: Dates, first_month: int) -> Integers:
    """The year of each date, for years that start in `first_month` and are named for their end."""
    calendar_year = dates.astype("M8[Y]").astype(np.int64) + 1970
    return calendar_year + ((month_numbers(dates) >= first_month) & (first_month > 1))


def first_of_month(date: np.datetime64) -> np.datetime64:
    return date.astype("M8[M]").astype("M8[D]")


def last_of_month(date: np.datetime64) -> np.datetime64:
    return (date.astype("M8[M]") + MONTH).astype("M8[D]") - DAY


def whole_months(first: np.datetime64, last: np.datetime64) -> tuple[np.datetime64, np.datetime64]:
    """The first and last day of those that lie within these days."""
    return last_of_month(first - DAY) + DAY, first_of_month(last + DAY) - DAY


def are_firsts_of_months(dates: Dates) -> bool:
    return bool((dates == dates.astype("M8[M]")).all())


def month_lengths(dates: Dates) -> Floats:
    months = dates.astype("M8[M]")
    return ((months + MONTH).astype("M8[D]") - months.astype("M8[D]")) / DAY


def years_later(date: np.datetime64, years: int) -> np.datetime64:
    return (date.astype("M8[M]") + 12 * years * MONTH).astype("M8[D]") + (date - first_of_month(date))


def whole_years(clock: Clock, first_month: int) -> list[int]:
    """The years that start in `first_month` and lie within the run from their first day to their last."""
    neighbours = years_ending(np.array([clock.start - DAY, clock.end + DAY]), first_month)
    return np.setdiff1d(years_ending(clock.dates, first_month), neighbours).tolist()

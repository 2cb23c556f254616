"""The years, seasons and days that a projection counts."""

from collections.abc import Sequence

import numpy as np

from headwater._study.data import StudyData
from headwater_core.base.clock import Clock, whole_years, years_ending
from headwater_core.base.diagnostics import InputError
from headwater_core.base.seasons import LEAP_DAY, MONTH_STARTS, YEAR_DAYS, days_of_year, month_numbers
from headwater_core.base.typing import Flags, Floats, Integers
from headwater_core.config.periods import describe_years

REFERENCE_YEARS = 30


def reference_years(data: StudyData) -> tuple[int, ...]:
    """The study's, or else the last thirty whole calendar years of its run."""
    whole = whole_years(data.clock, 1)
    reference = data.climate.reference or tuple(whole[-REFERENCE_YEARS:])
    if not reference or not set(reference) <= set(whole):
        raise InputError(
            f"{data.climate.where('reference')}: it must be whole calendar years of the run, which has"
            f" {describe_years(whole) or 'none'}. Choose among those, or lengthen the run."
        )
    return reference


def melt_season(data: StudyData, clock: Clock) -> Flags:
    """April to September by default, and six months later in the south."""
    first, last = data.project.season or (
        (MONTH_STARTS[9], MONTH_STARTS[3] - 1) if data.config.southern else (MONTH_STARTS[3], MONTH_STARTS[9] - 1)
    )
    if clock.step == "month" and not {first, (last + 1) % YEAR_DAYS} <= {*MONTH_STARTS, MONTH_STARTS[2] - 1}:
        where = data.where("project", "season")
        raise InputError(f"{where}: a monthly run takes whole months. Start on a first day, and end on a last.")
    return np.asarray((days_of_year(clock.dates) - first) % YEAR_DAYS <= (last - first) % YEAR_DAYS)


def slots_of(data: StudyData) -> tuple[Integers, Integers]:
    """Each step's place in the mean year, and the day of the year of each place. 29 February counts as the 28th."""
    if data.clock.step == "month":
        return month_numbers(data.clock.dates) - 1, np.array(MONTH_STARTS) + 14
    days = days_of_year(data.clock.dates)
    return days - (days >= LEAP_DAY), np.delete(np.arange(YEAR_DAYS), LEAP_DAY)


def reported_years(data: StudyData) -> Integers:
    """The run's whole calendar years after its warm-up."""
    return np.setdiff1d(whole_years(data.clock, 1), years_ending(data.clock.dates, 1)[~data.periods.after_warm_up])


def daily(clock: Clock, values: Floats) -> Floats:
    """From the days or hours on the first axis."""
    return sum(values[hour::24] for hour in range(24)) / 24 if clock.step == "hour" else values  # type: ignore[return-value]


def extreme_years(data: StudyData, days: Clock, counted: Flags, is_flood: bool) -> list[Integers]:
    """The days of each wholly counted year. For floods it starts in midwinter, and for low flows in midsummer."""
    first_month = 1 if is_flood != data.config.southern else 7
    of_day = years_ending(days.dates, first_month)
    return [own for year in whole_years(days, first_month) if counted[own := np.flatnonzero(of_day == year)].all()]


def counted_steps(data: StudyData, years: Sequence[int]) -> Flags:
    return np.isin(years_ending(data.clock.dates, 1), np.intersect1d(reported_years(data), years))

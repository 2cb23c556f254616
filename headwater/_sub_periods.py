"""Cutting the year into spans of similar weather and snow cover."""

import itertools

import numpy as np

from headwater._glue_settings import SubPeriods
from headwater._sampling import Space
from headwater._study import Case
from headwater_core.arrays import Floats
from headwater_core.findings import InputError
from headwater_core.inputs.weather import PRECIP
from headwater_core.seasons import MONTH_STARTS, Seasonal, days_of_year


def split_space(case: Case, wanted: SubPeriods) -> tuple[Space, tuple[int, ...]]:
    """The study's ranges with these sub-periods, and the days on which they start."""
    starts = wanted if isinstance(wanted, tuple) else () if wanted == 1 else _similar_spans(case, wanted)
    split = case.glue.sub_period_parameters or [each.name for each in case.ranges if each.parameter.seasonal]
    if len(starts) > 1 and not split:
        where = case.config.root.where("ranges")
        raise InputError(
            f"{where}: none of these parameters varies with the season, so there can be no sub-periods. Add one that"
            f" does."
        )
    return Space(case.ranges, starts, split), starts


def _similar_spans(case: Case, count: int) -> tuple[int, ...]:
    """From the run's mean year of weather and snow cover, by half month or month. None is under a month."""
    clock, weather, cover = case.clock, case.inputs.weather, case.inputs.snow_cover
    starts = sorted({*MONTH_STARTS, *(day + 15 * (clock.step != "month") for day in MONTH_STARTS)})
    slot = Seasonal(tuple(starts), (0.0,) * len(starts)).season_of_day()[days_of_year(clock.dates)]
    series = []
    if weather and all(column in weather.values for column in weather.mean_columns):
        series.append(weather.mean_temperature(clock))
    if weather and PRECIP in weather.values:
        series.append(weather.rate(PRECIP, clock))
    if cover:
        series.append(np.average(cover.daily(clock), axis=1, weights=case.stages[0].bands.area))
    series = [values for values in series if not np.isnan(values).any()]
    if not series or len(np.unique(slot)) < len(starts):
        where = case.config.root.section("glue").where("sub_periods")
        raise InputError(
            f"{where}: finding {count} sub-periods takes a whole year of weather. Give their start dates instead."
        )
    means = np.column_stack([np.bincount(slot, values) / np.bincount(slot) for values in series])
    spread = means.std(axis=0)
    standard = (means - means.mean(axis=0)) / np.where(spread > 1e-9, spread, np.inf)
    return tuple(starts[first] for first in best_cuts(standard, count, shortest=len(starts) // 12))


def best_cuts(ring: Floats, count: int, shortest: int = 1) -> list[int]:
    """The first rows of the `count` arcs of a ring that leave the least sum of squares about their means."""
    size = len(ring)
    twice = np.concatenate([ring, ring])
    cost = np.full((2 * size + 1, 2 * size + 1), np.inf)
    for first, end in itertools.combinations(range(2 * size + 1), 2):
        if end - first >= shortest:
            cost[first, end] = ((twice[first:end] - twice[first:end].mean(axis=0)) ** 2).sum()
    candidates = []
    for origin in range(size):
        least, choices = cost[origin], []  # by where the arcs so far end
        for _ in range(count - 1):
            totals = least[:, None] + cost
            least = totals.min(axis=0)
            choices.append(totals.argmin(axis=0))
        cuts = [origin + size]
        for choice in reversed(choices):
            cuts.append(int(choice[cuts[-1]]))
        candidates.append((round(least[origin + size], 9), sorted(cut % size for cut in cuts)))
    return min(candidates)[1]

"""What a projection keeps of each member. A batch's series are reduced as soon as they are made."""

from collections.abc import Sequence

import numpy as np

from headwater._chain import Chain, result_columns
from headwater._climate.futures import melt_season, whole_years
from headwater._ensemble import batches
from headwater._members import Members
from headwater._progress import Advance
from headwater._study import Case
from headwater._threads import for_each
from headwater_core.arrays import Flags, Floats, Integers
from headwater_core.clock import years_ending
from headwater_core.seasons import MONTH_STARTS, YEAR_DAYS, days_of_year, month_numbers

EXCEEDANCES = np.array([0.5, 1, 2, *range(5, 100, 5), 98, 99], np.float64)
YEARLY = ("runoff_mm", "runoff_rain_mm", "runoff_snow_mm", "runoff_ice_mm", "glacier_area_km2", "ice_volume_km3")
PEAK_WINDOW = 21
_LEAP_DAY = MONTH_STARTS[2] - 1


def slots_of(case: Case) -> tuple[Integers, Integers]:
    """Each step's place in the mean year, and the day of the year of each place. 29 February counts as the 28th."""
    if case.clock.step == "month":
        return month_numbers(case.clock.dates) - 1, np.array(MONTH_STARTS) + 14
    days = days_of_year(case.clock.dates)
    return days - (days >= _LEAP_DAY), np.delete(np.arange(YEAR_DAYS), _LEAP_DAY)


def counted_steps(case: Case, years: Sequence[int] | None) -> Flags:
    """Those of these calendar years, or else of the run's whole years after its warm-up."""
    year = years_ending(case.clock.dates, 1)
    chosen = np.setdiff1d(whole_years(case.clock, 1), year[~case.periods.after_warm_up]) if years is None else years
    return np.isin(year, chosen)


def flow_measures(case: Case, flow: Floats, steps: Flags) -> dict[str, Floats]:
    """From discharge by (time, member). Each has the members last."""
    slot, days = slots_of(case)
    lengths, in_season = case.clock.days, steps & melt_season(case, case.clock)
    cycle = np.array([flow[steps & (slot == each)].mean(axis=0) for each in range(len(days))])
    return {
        "hydrograph": cycle,
        "duration": np.quantile(flow[steps], 1 - EXCEEDANCES / 100, axis=0),
        "annual_m3s": np.average(flow[steps], axis=0, weights=lengths[steps]),
        "seasonal_m3s": np.average(flow[in_season], axis=0, weights=lengths[in_season]),
        "onset_day": onset(cycle, days, case.config.southern),
    }


def onset(cycle: Floats, days: Integers, southern: bool) -> Floats:
    """The spring pulse: the day from 1 January (July in the south) when the flow so far is most below its mean."""
    year = (np.arange(YEAR_DAYS) + MONTH_STARTS[6] * southern) % YEAR_DAYS
    daily = np.column_stack([np.interp(year, days, member, period=YEAR_DAYS) for member in cycle.T])
    return np.cumsum(daily - daily.mean(axis=0), axis=0)[: MONTH_STARTS[8]].argmin(axis=0) + 1.0


def peak_year(years: Integers, annual: Floats) -> Floats:
    """The middle of the wettest 21 years. NaN if those are the first or the last, as the peak may lie beyond."""
    if len(years) < PEAK_WINDOW + 2:
        return np.full(annual.shape[1], np.nan)
    totals = np.lib.stride_tricks.sliding_window_view(annual, PEAK_WINDOW, axis=0).sum(axis=2)
    first = totals.argmax(axis=0)
    return np.where((first > 0) & (first < len(totals) - 1), years[first + PEAK_WINDOW // 2], np.nan)


def measure(
    case: Case, members: Members, steps: Flags, yearly: bool, threads: int, advance: Advance
) -> dict[str, Floats]:
    """`yearly` adds the glacier and runoff by source for each whole calendar year, and the years of their peaks."""
    columns = result_columns(case.stages)
    names = ["discharge_m3s", *(YEARLY if yearly else ())]
    chain = Chain(case.stages, members, [columns[name] for name in names])
    parts = batches(members.count, chain.series_count * len(case.clock), threads)
    years, year_of_step = np.array(whole_years(case.clock, 1)), years_ending(case.clock.dates, 1)
    results: list[dict[str, Floats]] = [{}] * len(parts)

    def run(position: int) -> None:
        flow, *others = chain.run(parts[position], slice(0, len(case.clock))).series
        found = flow_measures(case, flow, steps)
        for name, series in zip(names[1:], others, strict=True):
            rows = [np.flatnonzero(year_of_step == year) for year in years]
            found[name] = np.array(
                [case.clock.days[own] @ series[own] if name.endswith("_mm") else series[own[-1]] for own in rows]
            )
        if yearly:
            found |= {
                "peak_water_year": peak_year(years, found["runoff_mm"]),
                "peak_ice_melt_year": peak_year(years, found["runoff_ice_mm"]),
            }
        results[position] = found
        advance(flow.shape[1])

    for_each(run, range(len(parts)), threads)
    return {name: np.concatenate([each[name] for each in results], axis=-1) for name in results[0]}

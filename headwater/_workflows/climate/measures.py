"""What a projection keeps of each member. A batch's series are reduced as soon as they are made."""

from functools import partial

import numpy as np

from headwater._engine.columns import result_columns
from headwater._engine.workers import Job, Workers
from headwater._ensemble.evidence.balance_years import in_order_mean, in_order_sum
from headwater._methods.climate.extremes import annual_extremes
from headwater._study.data import StudyData
from headwater._workflows.climate.calendar import daily, extreme_years, melt_season, reported_years, slots_of
from headwater._workflows.climate.case import Case, Run
from headwater._workflows.climate.river import flow_statistics, reported_flows
from headwater_core.base.clock import Clock, years_ending
from headwater_core.base.files import Advance
from headwater_core.base.seasons import MONTH_STARTS, YEAR_DAYS
from headwater_core.base.typing import Flags, Floats, Integers
from headwater_core.component.engine import Engine
from headwater_core.component.members import Members

EXCEEDANCES = np.array([0.5, 1, 2, *range(5, 100, 5), 98, 99], np.float64)
_TOTALS = ("runoff_mm", "runoff_rain_mm", "runoff_snow_mm", "runoff_ice_mm", "mass_balance_mm_we")
YEARLY = (*_TOTALS, "glacier_area_km2", "ice_volume_km3")
_ONSET_SHARE = 0.2
_MELT = ("runoff_snow_mm", "runoff_ice_mm")


def mean_year(data: StudyData, series: Floats, steps: Flags) -> Floats:
    """From (time, member)."""
    slot, days = slots_of(data)
    return np.array([in_order_mean(series[steps & (slot == each)]) for each in range(len(days))])


def flow_measures(data: StudyData, flow: Floats, meltwater: Floats, steps: Flags) -> dict[str, Floats]:
    """From discharge and the runoff from melt, by (time, member). Each has the members last."""
    lengths, in_season = data.clock.days, steps & melt_season(data, data.clock)
    return {
        "hydrograph": mean_year(data, flow, steps),
        "duration": np.quantile(flow[steps], 1 - EXCEEDANCES / 100, axis=0),
        "annual_m3s": in_order_sum(flow[steps] * lengths[steps, None]) / lengths[steps].sum(),
        "seasonal_m3s": in_order_sum(flow[in_season] * lengths[in_season, None]) / lengths[in_season].sum(),
        "onset_day": onset(mean_year(data, meltwater, steps), slots_of(data)[1], data.config.southern),
    }


def onset(meltwater: Floats, days: Integers, southern: bool) -> Floats:
    """The days from 1 January (July in the south) until a fifth of the mean year's meltwater has passed.

    The rise of total flow would not do: winter rain in a warm climate makes it look late.
    """
    year = (np.arange(YEAR_DAYS) + MONTH_STARTS[6] * southern) % YEAR_DAYS
    passed = np.cumsum([np.interp(year, days, member, period=YEAR_DAYS) for member in meltwater.T], axis=1)
    return np.where(passed[:, -1] > 0, (passed < _ONSET_SHARE * passed[:, -1:]).sum(axis=1) + 1.0, np.nan)


def measure(case: Case, members: Members, yearly: bool, workers: Workers, advance: Advance) -> dict[str, Floats]:
    """`yearly` adds the glacier and runoff by source for each whole calendar year."""
    return workers.reduced(partial(_make_job, case, yearly), members, advance)


def _make_job(case: Case, yearly: bool, members: Members) -> Job:
    columns = result_columns(case.data.network)
    names = ["discharge_m3s", *(name for name in (YEARLY if yearly else _MELT) if name in columns)]
    refs = [*(columns[name] for name in names), *reported_flows(case.data).values()]

    def run(part: slice, _: None) -> dict[str, Floats]:
        found = []
        for own in case.runs_for(members.take(range(part.start, part.stop))):
            series = Engine(own.data.network, own.members, refs).run(slice(0, own.members.count)).series
            found.append(_reduced(case, own, dict(zip(names, series, strict=False)), yearly))
            if case.data.sites:
                clock, in_season = case.data.clock, melt_season(case.data, case.data.clock)
                found[-1]["nodes"] = flow_statistics(series[len(names) :], clock.days, case.counted, in_season)
        return {name: np.concatenate([each[name] for each in found], axis=-1) for name in found[0]}

    return Job(run, len(refs) * len(case.data.clock))


def _reduced(case: Case, run: Run, series: dict[str, Floats], yearly: bool) -> dict[str, Floats]:
    data, flow = case.data, series["discharge_m3s"]
    found = flow_measures(data, flow, sum((series[name] for name in _MELT if name in series), 0 * flow), case.counted)
    if case.ice and run.cover and case.ice.share.any():
        ice_share = case.ice.share @ data.bands.area / data.bands.total_area
        loss = run.cover.ice_loss[case.counted].sum() / case.years / (ice_share or np.nan) / 1000
        found["ice_loss_m_we_per_year"] = np.full(flow.shape[1], loss)
    if data.clock.step != "month":
        days, by_day = Clock(data.clock.start, data.clock.end, "day"), daily(data.clock, flow)
        counted = case.counted[:: len(flow) // len(days)]
        for name, is_flood in (("floods", True), ("low_flows", False)):
            found[name] = annual_extremes(by_day, extreme_years(data, days, counted, is_flood), is_flood)
    if yearly:
        for name, left in (("ice_volume_km3", "ice_left_percent"), ("glacier_area_km2", "glacier_area_left_percent")):
            today, found[f"last_{name}"] = series[name][[case.steps_so_far - 1, -1]]
            found[left] = 100 * found[f"last_{name}"] / np.where(today > 0, today, np.nan)
        year_of_step = years_ending(data.clock.dates, 1)
        rows = [np.flatnonzero(year_of_step == year) for year in reported_years(data)]
        for name in (name for name in YEARLY if name in series):
            values, is_depth = series[name], name in _TOTALS
            found[name] = np.array(
                [
                    in_order_sum(values[own] * data.clock.days[own, None]) if is_depth else values[own[-1]]
                    for own in rows
                ]
            )
    return found

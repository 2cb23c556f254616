"""The flow of the coming days and the volume of the coming season, with their probabilities."""

import datetime
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from headwater._engine.workers import Workers
from headwater._ensemble.space import chosen_seed
from headwater._methods.forecast.errors import FEWEST_YEARS, LATEST_READING_DAYS
from headwater._methods.forecast.periods import same_day_in
from headwater._readers.observations.snow import SNOW_KINDS
from headwater._results.parts import Part, make_result, merged
from headwater._results.result import Result
from headwater._results.saved_sets import SetSource
from headwater._runtime.progress import progress_bar
from headwater._runtime.result_table import ResultTable, rows_of
from headwater._runtime.threads import thread_count
from headwater._study.data import StudyData, with_own_diagnostics
from headwater._study.provenance import study_provenance
from headwater._study.study import Study, data_of
from headwater._summaries.forecast import ForecastSummary, PastSkill
from headwater._workflows.forecast import measures, outlook, skill
from headwater._workflows.forecast.archive import Archive
from headwater._workflows.forecast.forecaster import Forecaster, Issue
from headwater._workflows.forecast.history import STATE_FILE
from headwater._workflows.forecast.replay import replayed
from headwater._workflows.forecast.river import at_each_place, forecast_place
from headwater._workflows.forecast.sets import ForecastSets, forecast_sets, hindsight_warnings, water_year
from headwater_core.base.clock import DAY, years_later
from headwater_core.base.diagnostics import InputError, listed, plural, show
from headwater_core.config.periods import describe_years

_FEWEST_TRIED, _MOST_TRIED = 5, 15
_LISTED_DAYS, _TOLD_READINGS = 10, 15
_BY_MONTH = (
    "This model runs by month, so each day has its month's mean. Quantiles and chances are those of monthly means, and"
    " single days will pass a threshold more often."
)


def forecast(
    study: Study,
    *,
    sets: SetSource | None = None,
    date: str | datetime.date | np.datetime64 | None = None,
    state: Result | str | os.PathLike[str] | None = None,
    seed: int | None = None,
    threads: int | None = None,
    quiet: bool = False,
) -> Result:
    """Forecast the flow of the coming days and the volume of the season, as the study's ``forecast`` section asks.

    Parameters
    ----------
    study : Study
        From `load`.
    sets : Result, str or path, optional
        A result of `calibrate`, `glue`, `strategies` or `transfer`, or its folder. The default is the study's own
        parameters.
    date : str or date, optional
        The first day that is forecast, or ``"today"``. Nothing that was observed from that day on is used. The
        default is ``forecast.date``, or else the day after the weather ends.
    state : Result, str or path, optional
        An earlier forecast, or its folder, from whose saved state the run goes on. The result is the same without.
    seed : int, optional
        The seed of the random numbers. The default is the study's.
    threads : int, optional
        How many processor cores to use. The default is all. Results do not depend on it.
    quiet : bool, default False
        Show no progress bar.

    Returns
    -------
    Result
        The quantiles of the days in ``daily``, those of the season, months and ten-day periods in ``volumes``, and
        the skill of this forecast in earlier years.

    Raises
    ------
    InputError
        If the weather is stale or has a gap before the date, or there are too few earlier years.

    Examples
    --------
    >>> study = headwater.load("mountain/study.yaml")
    >>> season = headwater.forecast(study, date="2012-04-01", quiet=True).tables["volumes"].iloc[0]
    >>> season["period"], bool(season["q10_hm3"] < season["q50_hm3"] < season["q90_hm3"])
    ('season', True)
    """
    whole = with_own_diagnostics(data_of(study))
    data, about_place = forecast_place(whole)
    seed, chosen, archive = chosen_seed(data, seed), forecast_sets(whole, sets), Archive(data)
    day, days = _issue_date(data, date, archive), data.forecast.days
    weather = "forecasts" if data.forecast.has_weather else "past"
    forecaster = Forecaster(data, archive, chosen.members, day, seed, weather, _saved_state(state))
    issue = forecaster.issue(day, weather)[0]
    daily, volumes = measures.frames([measures.measured(issue, forecaster.gauge, days)])
    past_skill, tried = _past_skill(forecaster, chosen, Workers(thread_count(threads)), quiet)

    def at_another(place: StudyData) -> dict[str, ResultTable]:
        own = Forecaster(place, Archive(place), chosen.members, day, seed, weather)
        found = measures.measured(own.issue(day, weather)[0], own.gauge, days)
        return measures.tables(*measures.frames([found]))

    elsewhere = at_each_place(whole, (data, measures.tables(daily, volumes)), at_another)
    tables = measures.tables(daily, volumes) | {"flows": outlook.flows(issue, forecaster.gauge)}
    summary = _summary(issue, daily, volumes, chosen, past_skill, data.clock.step)
    if thresholds := data.forecast.thresholds_m3s:
        tables["chances"] = outlook.chances(issue, days, thresholds)
        summary["chances"] = measures.rows_with_dates(
            tables["chances"].frame.query(f"lead_days in (1, {_LISTED_DAYS}, {days})")
        )
    warm_up = years_later(data.clock.start, data.config.warm_up_years) - data.clock.start
    if snow := outlook.snow(issue, int(warm_up / DAY)):
        tables["snow"], summary["snow"] = snow
    if data.forecast.traces:
        tables["traces"] = outlook.traces(issue)
    warnings = [
        *_about_updating(issue),
        *[_BY_MONTH] * (data.clock.step == "month"),
        *issue.weather.warnings,
        *hindsight_warnings(data, chosen, day),
        *chosen.warnings,
        *forecaster.warnings_on_inputs(),
    ]
    notes = [*issue.weather.notes, *_about_state(forecaster)]
    own = Part({"forecast": summary}, tables, warnings, notes, {STATE_FILE: forecaster.history.saved()})
    return make_result(
        study_provenance(whole, "forecast", seed),
        merged(own, _about_snow(forecaster, issue), tried, about_place, elsewhere, Part(lineage=chosen.lineage)),
    )


def _issue_date(data: StudyData, date: object, archive: Archive) -> np.datetime64:
    if date is None:
        return archive.clock.end + DAY if data.forecast.date is None else data.forecast.date
    try:
        if isinstance(date, str):
            date = datetime.date.today() if date == "today" else datetime.date.fromisoformat(date)
        if isinstance(date, datetime.date | np.datetime64):
            return np.datetime64(pd.Timestamp(date).date().isoformat())
    except ValueError:
        pass
    raise InputError(f"The issue date {show(date)} is not a date. Write it like 2021-04-01, or write today.")


def _saved_state(state: Result | str | os.PathLike[str] | None) -> bytes | None:
    if state is None:
        return None
    if isinstance(state, Result) and isinstance(saved := state._files.get(STATE_FILE), bytes):
        return saved
    if isinstance(state, Result) or not (path := Path(state) / STATE_FILE).is_file():
        raise InputError(
            f"state: {state!s:.200} holds no saved state of a forecast. Give an earlier forecast's folder."
        )
    return path.read_bytes()


def _about_state(forecaster: Forecaster) -> Iterator[str]:
    if (resumed := forecaster.history.resumed_at) is None:
        return
    if resumed > forecaster.data.clock.start:
        yield f"The run went on from the saved state of {resumed}."
    else:
        yield (
            "The saved state is damaged, of a later date, or of other sets, weather or code, so the run was made from"
            " the start."
        )


def _about_updating(issue: Issue) -> Iterator[str]:
    errors, eve = issue.errors, len(issue.past.observed) - 1
    readings = np.flatnonzero(issue.past.is_reading & ~np.isnan(issue.past.observed))
    counted = eve + 1 + min([0, *(int((each.start - issue.date) // DAY) for each in issue.periods)])
    matter = np.union1d(readings[-_TOLD_READINGS:], readings[readings >= counted])
    if len(absurd := matter[errors.is_absurd[matter]][::-1]):
        days = [f"{issue.past.observed[n]:.4g} m³/s on {issue.date - (eve + 1 - n) * DAY}" for n in absurd]
        yield (
            f"These readings of the gauge are too far from the model to be believed, and are left out:"
            f" {listed(days, 3)}. If they are true, this forecast misses what caused them."
        )
    if errors.last_reading is None or eve - errors.last_reading >= LATEST_READING_DAYS:
        yield (
            f"There is no observed discharge in the last {LATEST_READING_DAYS} days to update the forecast from, so it"
            " has less skill than in years with a working gauge."
        )
    elif errors.last_reading < eve:
        late = plural(eve - errors.last_reading, "day")
        yield f"The last reading of the gauge is {late} late, so the first days' ranges are wider than usual."
    if errors.years < FEWEST_YEARS:
        yield (
            f"The gauge has {plural(errors.years, 'earlier year')} at this season after the warm-up, too few to show"
            " the model's error. That of a usual calibrated basin stands in, so the probabilities are rough."
        )


def _about_snow(forecaster: Forecaster, issue: Issue) -> Part:
    warnings, notes = [], []
    for kind, (anomaly, is_absurd) in zip(forecaster.history.scorers, issue.errors.snow, strict=True):
        name, share = f"The observed {SNOW_KINDS[kind]}", f"{100 * abs(np.expm1(anomaly)):.0f} %"
        found = f"{name} is {share} {'more' if anomaly > 0 else 'less'} than the model's snow would usually mean now."
        if np.isnan(anomaly):
            notes.append(f"{name} is not used: it has no recent reading, or none at this season of earlier years.")
        elif is_absurd:
            warnings.append(f"{found} Earlier years do not come near that, so it is left out. Check its readings.")
        else:
            notes.append(f"{found} The forecast is updated from that.")
    return Part(warnings=warnings, notes=notes)


def _past_skill(
    forecaster: Forecaster, sets: ForecastSets, workers: Workers, quiet: bool
) -> tuple[PastSkill | None, Part]:
    """From the same day of earlier years. Those of calibration flatter the sets, and serve only if others are few."""
    data, day = forecaster.data, forecaster.last_issue
    dates = same_day_in(-np.arange(1, 100), day)
    first = max(forecaster.archive.first_issue(), years_later(data.clock.start, data.config.warm_up_years + 1))
    dates = np.array([each for each in dates[dates >= first] if forecaster.can_be_scored(each, day)], "M8[D]")
    is_fair = np.array([water_year(data, each) not in sets.calibration for each in dates], bool)
    dates = np.sort((dates[is_fair] if is_fair.sum() >= _FEWEST_TRIED else dates)[:_MOST_TRIED])
    if len(dates) < FEWEST_YEARS:
        return None, Part()
    with progress_bar(f"Trying it on {len(dates)} earlier years", len(dates), quiet) as advance:
        daily, volumes = replayed(forecaster, dates, "past", workers, advance)
    month, years = data.config.water_year_start, [water_year(data, each) for each in dates]
    volumes = volumes[volumes["end"] < day]
    by_lead = rows_of(skill.skill_by_lead(daily[daily["lead_days"] <= _LISTED_DAYS], month).frame)
    found: PastSkill = {
        "years": describe_years(years),
        "in_calibration": len(set(years) & set(sets.calibration)),
        "by_lead": [row for row in by_lead if row["lead_days"] in (1, 3) or row is by_lead[-1]],
        "volumes": [row for row in rows_of(skill.skill_by_issue_date(volumes, month, "").frame) if row["ahead"] == 1],
    }
    firsts = volumes.drop_duplicates(["issue_date", "period"]).reset_index(drop=True)
    return found, Part(tables={"past_volumes": measures.tables(daily, firsts)["volumes"]})


def _summary(
    issue: Issue,
    daily: pd.DataFrame,
    volumes: pd.DataFrame,
    sets: ForecastSets,
    past_skill: PastSkill | None,
    step: str,
) -> ForecastSummary:
    """It has nothing of what came afterwards."""
    weather, last = issue.weather, issue.errors.last_reading
    periods = volumes[(volumes["period"] != "ten_days") | (volumes.groupby("period").cumcount() < 3)]
    normal = periods["normal_hm3"].where(periods["normal_years"] >= FEWEST_YEARS)
    known = ["period", "start", "end", *measures.VOLUMES, "normal_hm3", "normal_years", "so_far_hm3", "estimated_days"]
    return {
        "issue_date": str(issue.date),
        "last_date": str(issue.date + (issue.traces.shape[1] - 1) * DAY),
        "step": step,
        "sets": sets.members.count,
        "traces": len(issue.traces),
        "earlier_years": describe_years(sorted(weather.years)),
        "warming_c_per_decade": 10 * weather.trend,
        "weather_forecast": weather.forecast,
        "last_reading": None if last is None else str(issue.date - (len(issue.past.observed) - last) * DAY),
        "days": measures.rows_with_dates(daily[["date", *measures.FLOWS]].head(_LISTED_DAYS)),
        "volumes": measures.rows_with_dates(periods[known].assign(percent_of_normal=100 * periods["q50_hm3"] / normal)),
        "water": outlook.water(issue),
        "past_skill": past_skill,
    }

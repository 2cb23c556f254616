"""Forecasts for past dates, and their scores."""

from typing import Any

import numpy as np
import pandas as pd

from headwater._ensemble.space import chosen_seed
from headwater._results.parts import Part, make_result
from headwater._results.result import Result
from headwater._results.saved_sets import SetSource
from headwater._runtime.progress import progress_bar
from headwater._runtime.result_table import ResultTable, rows_of
from headwater._study.data import StudyData, with_own_diagnostics
from headwater._study.provenance import study_provenance
from headwater._study.study import Study, data_of
from headwater._summaries.forecast import HindcastSummary
from headwater._workflows.execution import CheckpointFile, ExecutionOptions
from headwater._workflows.forecast import measures, skill
from headwater._workflows.forecast.archive import Archive
from headwater._workflows.forecast.forecaster import Forecaster
from headwater._workflows.forecast.replay import replayed
from headwater._workflows.forecast.river import at_each_place, forecast_place
from headwater._workflows.forecast.sets import forecast_sets, hindsight_warnings
from headwater_core.base.clock import DAY, years_ending, years_later
from headwater_core.base.diagnostics import InputError, plural
from headwater_core.base.files import ignore
from headwater_core.base.seasons import day_label, days_of_year
from headwater_core.base.typing import Dates
from headwater_core.config.periods import describe_years

_LISTED_LEADS = (1, 2, 3, 5, 7, 10, 30, 90, 180)
_WEATHER_CAME = (
    "These forecasts were given the weather that came, so they show the model's own error alone. With real weather"
    " forecasts, the skill will be lower."
)


def hindcast(
    study: Study,
    *,
    sets: SetSource | None = None,
    seed: int | None = None,
    threads: int | None = None,
    quiet: bool = False,
    scheduler: Any = None,
    checkpoint: CheckpointFile = None,
    resume: bool = False,
) -> Result:
    """Make the forecasts of `forecast` for the past dates of the study's ``hindcast`` section, and score them.

    Parameters
    ----------
    study : Study
        From `load`.
    sets : Result, str or path, optional
        A result of `calibrate`, `glue`, `strategies` or `transfer`, or its folder. The default is the study's own
        parameters.
    seed : int, optional
        The seed of the random numbers. The default is the study's.
    threads : int, optional
        How many processor cores to use. The default is all. Results do not depend on it.
    quiet : bool, default False
        Show no progress bar.
    scheduler : str or distributed.Client, optional
        A Dask cluster to run on, or the address of its scheduler.
    checkpoint : str or path, optional
        A file that keeps the finished work, in case the run is interrupted.
    resume : bool, default False
        Continue from `checkpoint`.

    Returns
    -------
    Result
        The tables ``daily`` and ``volumes`` of all issue dates, and their skill by lead and by issue date.

    Examples
    --------
    >>> study = headwater.load("mountain/study.yaml").replace({"hindcast.dates": ["04-01"]})
    >>> skill = headwater.hindcast(study, quiet=True).tables["skill_by_issue_date"]
    >>> skill.loc[0, ["issued", "period"]].tolist()
    ['04-01', 'season']
    """
    whole = with_own_diagnostics(data_of(study))
    data, about_place = forecast_place(whole)
    seed, chosen, weather = chosen_seed(data, seed), forecast_sets(whole, sets), data.hindcast.weather
    archive = Archive(data)
    dates = _issue_dates(data, archive)
    forecaster = Forecaster(data, archive, chosen.members, dates[-1], seed, weather)
    first, last = (forecaster.weather_for(date, weather) for date in dates[[0, -1]])  # a bad one is refused at once
    arguments = dict(chosen.members.columns)
    with (
        ExecutionOptions(threads, scheduler, checkpoint, resume).workers(whole, "hindcast", seed, arguments) as workers,
        progress_bar(f"Making {plural(len(dates), 'forecast')}", len(dates), quiet) as advance,
    ):
        daily, volumes = replayed(forecaster, dates, weather, workers, advance)
        scores = _skill(data, daily, volumes)

        def at_another(place: StudyData) -> dict[str, ResultTable]:
            if place.gauge.record is None:
                return {}
            own = Forecaster(place, Archive(place), chosen.members, dates[-1], seed, weather)
            return _skill(place, *replayed(own, dates, weather, workers, ignore))

        elsewhere = at_each_place(whole, (data, scores), at_another)

    month, (by_lead, by_date) = data.config.water_year_start, scores.values()
    scores["reliability"] = skill.reliability(daily, volumes)
    leads = rows_of(by_lead.frame)
    summary: HindcastSummary = {
        "years": describe_years(np.unique(years_ending(dates, month)).tolist()),
        "forecasts": len(dates),
        "season": list(map(day_label, data.forecast.season)),
        "weather": weather,
        "sets": chosen.members.count,
        "by_lead": [row for row in leads if row["lead_days"] in _LISTED_LEADS or row is leads[-1]],
        "by_issue_date": [row for row in rows_of(by_date.frame) if row["ahead"] == 1],
    }
    warnings = [
        *[_WEATHER_CAME] * (weather == "observed"),
        *hindsight_warnings(data, chosen, dates[0]),
        *first.warnings,
        *last.warnings,
        *chosen.warnings,
        *forecaster.warnings_on_inputs(),
        *["No observed discharge falls within these forecasts, so they are not scored."] * (not leads),
    ]
    if weather == "past" and data.forecast.has_weather:
        warnings.append("These forecasts do not use `forecast.weather`. For that, write `hindcast.weather: forecasts`.")
    tables = measures.tables(daily, volumes) | {name: each for name, each in scores.items() if len(each.frame)}
    part = Part({"hindcast": summary}, tables, warnings, last.notes, lineage=chosen.lineage)
    return make_result(study_provenance(whole, "hindcast", seed), part, about_place, elsewhere)


def _skill(data: StudyData, daily: pd.DataFrame, volumes: pd.DataFrame) -> dict[str, ResultTable]:
    month, issued = data.config.water_year_start, "%m" if data.hindcast.every_days else "%m-%d"
    return {
        "skill_by_lead": skill.skill_by_lead(daily, month),
        "skill_by_issue_date": skill.skill_by_issue_date(volumes, month, issued),
    }


def _issue_dates(data: StudyData, archive: Archive) -> Dates:
    """Without `years` or validation, they are all that have enough earlier years."""
    settings, where = data.hindcast, data.where("hindcast", "years")
    first = max(years_later(data.clock.start, data.config.warm_up_years), data.clock.start + DAY)
    days = np.arange(first, archive.clock.end + DAY)
    in_year = years_ending(days, data.config.water_year_start)
    years = settings.years or ("validation" in data.periods.steps and data.periods.years("validation"))
    if absent := sorted(set(years or ()) - set(in_year.tolist())):
        raise InputError(
            f"{where}: there can be no forecasts in {describe_years(absent)}. After the warm-up, the"
            f" weather is from {first} to {archive.clock.end}. Choose years within that."
        )
    is_wanted = np.isin(in_year, years) if years else days >= archive.first_issue(settings.weather == "observed")
    if settings.every_days and data.clock.step == "month":
        where = data.where("hindcast", "every_days")
        raise InputError(f"{where}: this model runs by month. List firsts of months as `dates`.")
    if settings.every_days:
        is_wanted &= (np.arange(len(days)) - is_wanted.argmax()) % settings.every_days == 0
    else:
        season_start = data.forecast.season[0]
        is_wanted &= np.isin(days_of_year(days), settings.dates or season_start)
    if not is_wanted.any():
        raise InputError(
            f"{where}: the weather from {archive.clock.start} to {archive.clock.end} has too few"
            " earlier years for any of the issue dates. Give a longer record. It may start before the study does."
        )
    return days[is_wanted]

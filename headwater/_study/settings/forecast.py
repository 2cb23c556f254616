"""The `forecast` and `hindcast` sections."""

from dataclasses import dataclass

import numpy as np

from headwater._study.river.tree import chosen_node
from headwater_core.base.diagnostics import show
from headwater_core.base.seasons import LEAP_DAY, parse_day
from headwater_core.config.periods import read_season, read_years
from headwater_core.config.section import Section, is_number
from headwater_core.inputs.study_file import StudyConfig

_DAYS, _SETS = 183, 32
_MELT_SEASON, _SOUTHERN_MELT_SEASON = (91, 273), (274, 90)  # from April to September, and from October to March


@dataclass(frozen=True)
class ForecastSettings:
    date: np.datetime64 | None
    days: int
    season: tuple[int, int]
    reaches_season: bool
    """Whether the traces go on to the season's end. A study that only gives `days` wants no more than those."""
    thresholds_m3s: tuple[float, ...]
    sets_max: int
    traces: bool
    has_weather: bool
    node: str


@dataclass(frozen=True)
class HindcastSettings:
    dates: tuple[int, ...]
    """Days of the year."""
    every_days: int | None
    years: tuple[int, ...]
    """Empty for those of validation."""
    weather: str


def read_forecast_settings(config: StudyConfig) -> ForecastSettings:
    section = config.root.section("forecast")
    section.allow(("date", "days", "weather", "season", "thresholds_m3s", "sets_max", "traces", "node"))
    days, season, thresholds = section.integer("days", 1, 365), read_season(section), section.items("thresholds_m3s")
    if not all(is_number(each) and each >= 0 for each in thresholds):
        section.problem("thresholds_m3s", f"{show(thresholds)} is not a list of flows. Write one like [120, 200].")
        thresholds = []
    first, last = season or (_SOUTHERN_MELT_SEASON if config.southern else _MELT_SEASON)
    return ForecastSettings(
        section.date("date"),
        days or _DAYS,
        (first + (first == LEAP_DAY), last),
        bool(season) or not days,
        tuple(sorted(set(map(float, thresholds)))),
        section.integer("sets_max", 1, 1024) or _SETS,
        section.flag("traces"),
        "weather" in section,
        chosen_node(config.root, section),
    )


def read_hindcast_settings(root: Section) -> HindcastSettings:
    section = root.section("hindcast").allow(HindcastSettings.__annotations__)
    dates, years = list(map(parse_day, section.items("dates"))), read_years(section, "years") or ()
    if LEAP_DAY in dates:
        section.problem("dates", '"02-29" is not a day of every year. Write "02-28" or "03-01".')
    if None in dates or section.get("dates") == []:
        section.problem("dates", f'{show(section.get("dates"))} is not a list of days. Write ["01-01", "04-01"].')
    if "dates" in section and "every_days" in section:
        section.problem("every_days", "it takes the place of `dates`. Keep one of the two.")
    if isinstance(years, str):
        section.problem("years", f"'{years}' is not a list of years. Write it like 2011-2020.")
        years = ()
    weather = section.choice("weather", ("past", "observed", "forecasts")) or "past"
    if weather == "forecasts" and "weather" not in root.section("forecast"):
        section.problem("weather", "the study has no past weather forecasts. Give their files as `forecast.weather`.")
    return HindcastSettings(
        tuple(sorted({day for day in dates if day is not None})),
        section.integer("every_days", 1, 365),
        years,
        weather,
    )

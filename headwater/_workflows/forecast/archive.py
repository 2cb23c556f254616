"""All the weather that a study's files hold, and the same season of its earlier years."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from headwater._methods.forecast.depletion import depleted_from
from headwater._methods.forecast.periods import same_day_in
from headwater._study.data import StudyData
from headwater._summaries.forecast import UsedForecast
from headwater_core.base.clock import DAY, Clock, whole_months, years_later
from headwater_core.base.diagnostics import InputError
from headwater_core.base.typing import Floats
from headwater_core.inputs.forcing import Forcing
from headwater_core.places.stations import USUAL_LAPSE_RATE

FEWEST_YEARS, MOST_YEARS = 5, 30
TEMPERATURES = ("tmean", "tmin", "tmax")
_TREND_SD = 0.05  # K a year, before the record is seen
_FLOW_MEMORY_DAYS = 20.0
_OLDEST_IMAGE = 16 * DAY
_MELT_MONTHS, _SEASON_DAYS = {False: "03-01", True: "09-01"}, 200


class Weather(NamedTuple):
    """That of each run ahead, and where it came from."""

    traces: list[Forcing]
    years: Sequence[int] = ()
    trend: float = 0.0
    """In K a year."""
    forecast: UsedForecast | None = None
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


def by_day(clock: Clock, values: Floats) -> Floats:
    """From the steps on the first axis."""
    if clock.step == "hour":
        return values.reshape(-1, 24, *values.shape[1:]).mean(axis=1)
    return values if clock.step == "day" else np.repeat(values, clock.days.astype(np.int64), axis=0)


class Archive:
    def __init__(self, data: StudyData) -> None:
        weather, step = data.inputs.weather, data.clock.step
        if weather is None:
            raise InputError(f"{data.where('forcing', 'weather')}: missing. A forecast needs the weather so far.")
        first, last = weather.span
        if step == "month":
            first, last = whole_months(first, last)
        self.clock, self.file_name = Clock(min(first, data.clock.start), last, step), weather.file_name
        self.forcing = replace(data.inputs, clock=self.clock, snow_cover=None).forcing
        names = data.network.weather_names
        self.columns = list(dict.fromkeys(each for name in sorted(names) for each in weather.columns_for(name)))
        self._is_gap = np.asarray(np.isnan([self.forcing[name] for name in names]).any(axis=0))
        weathers = dict.fromkeys(
            site.basin.weather.file_name for site in data.sites if site.basin and site.basin.weather
        )
        self._gaps = {" or ".join(weathers) or self.file_name: self._is_gap}
        """By the files that have them."""
        self._flows: dict[str, str] = {}
        """The file of each given flow, by its key among the patterns."""
        for site in data.sites:
            for key, record in site.river.flows.items():
                self._flows[f"{site.name}/{key}"] = record.file_name
                self._gaps[record.file_name] = np.isnan(self.forcing.at(site.name)[key])
                self._is_gap = self._is_gap | self._gaps[record.file_name]
        uses_cover = any("snow_cover" in node.kernel_inputs.forcing_names for node in data.network)
        self.cover = data.inputs.snow_cover if uses_cover else None
        reference = np.array(data.config.zone_elevations or data.config.weather_elevation or 0)
        self._cooling = USUAL_LAPSE_RATE * (data.bands.elevation - reference.mean())
        self._melt_start, self._where = _MELT_MONTHS[data.config.southern], data.where("forcing", "weather")

    def on(self, clock: Clock, first_day: np.datetime64 | None = None, before: np.datetime64 | None = None) -> Forcing:
        """The weather of this clock, or that from another day on. Snow cover has only the images `before` a day."""
        first_day = clock.start if first_day is None else first_day
        rows = slice(first := self.clock.steps_before(first_day), first + len(clock))
        values = {name: each[rows] for name, each in self.forcing.values.items()}
        if self.cover:
            values["snow_cover"] = self._cover_on(first_day + np.arange(len(clock)), before)
        return Forcing(
            clock, self.forcing.latitude, values, None, {n: e[rows] for n, e in self.forcing.patterns.items()}
        )

    def _cover_on(self, days: np.ndarray, before: np.datetime64 | None) -> Floats:
        assert self.cover
        bands = []
        for dates, values in zip(self.cover.dates, self.cover.values, strict=True):
            seen = slice(None if before is None else max(int(np.searchsorted(dates, before)), 1))
            bands.append(np.interp(days.astype(np.float64), dates[seen].astype(np.float64), values[seen]))
        return np.column_stack(bands)

    def first_issue(self, needs_no_years: bool = False) -> np.datetime64:
        """The earliest date for which there can be enough earlier years."""
        first = max(self.clock.start, self.cover.first) if self.cover else self.clock.start
        return first if needs_no_years else years_later(first, FEWEST_YEARS)

    def settled_until(self, issue: np.datetime64) -> np.datetime64:
        """The first day whose forcing a later image of snow cover may still change."""
        if not self.cover:
            return issue
        return min(dates[max(int(np.searchsorted(dates, issue)) - 1, 0)] for dates in self.cover.dates) + DAY

    def check_reaches(self, start: np.datetime64, issue: np.datetime64) -> None:
        """The weather must be whole from the start to the eve of the issue date."""
        if issue > self.clock.end + DAY:
            raise InputError(
                f"{self._where}: the weather is stale: {self.file_name} ends on {self.clock.end}, and a forecast for"
                f" {issue} needs it up to {issue - DAY}. Update it, or close the gap with `fill_from` and `end`."
            )
        rows = slice(self.clock.steps_before(start), self.clock.steps_before(issue))
        if len(gaps := self.clock.dates[rows][self._is_gap[rows]]):
            name = next(name for name, own in self._gaps.items() if own[self.clock.dates == gaps[0]].any())
            found = f"{name} has a gap on {gaps[0].astype('M8[D]')}, before the issue date {issue}."
            if name in self._flows.values():
                raise InputError(f"{found} A given flow is needed on every day up to the eve.")
            raise InputError(f"{self._where}: {found} Fill it, as `fill_from` or `fill_gaps_days` in its entry do.")
        if self.cover and issue > self.cover.last + _OLDEST_IMAGE:
            raise InputError(
                f"The snow cover is stale: {self.cover.file_name} ends on {self.cover.last}, over {_OLDEST_IMAGE}"
                f" before the issue date {issue}. Update it."
            )

    def earlier_years(self, horizon: Clock) -> Weather:
        """Each one's weather on the horizon, as warm as the trend makes today."""
        issue, back = horizon.start, np.arange(1, 200)
        starts = same_day_in(-back, issue)
        firsts = self.clock.edges.searchsorted(starts)
        usable = (starts >= self.first_issue(needs_no_years=True)) & (
            firsts + len(horizon) <= self.clock.steps_before(issue)
        )
        chosen = [n for n in np.flatnonzero(usable) if not self._is_gap[firsts[n] : firsts[n] + len(horizon)].any()]
        if len(chosen := chosen[:MOST_YEARS]) < FEWEST_YEARS:
            needs = " and ".join(["weather", *["snow cover"] * bool(self.cover), *["given flows"] * bool(self._flows)])
            raise InputError(
                f"{self._where}: there are too few earlier years for a forecast on {issue}: {len(chosen)} have whole"
                f" {needs} for its season, and {FEWEST_YEARS} are needed. Give a longer record. It may start before"
                " the study does."
            )
        trend, traces = self._trend(issue, int(back[chosen[-1]])), []
        for n in chosen:
            own = self.on(horizon, starts[n], issue)
            changes = {name: own[name] + trend * back[n] for name in TEMPERATURES if name in own}
            if self.cover:
                changes["snow_cover"] = self._depleted(own["snow_cover"], starts[n], issue)
            flows = {key: self._from_today(key, own, firsts[n]) for key in self._flows}
            traces.append(replace(own, patterns={**own.patterns, **flows}).with_values(**changes))
        return Weather(traces, [int(str(starts[n])[:4]) for n in chosen], trend)

    def _from_today(self, key: str, year: Forcing, first: int) -> Floats:
        """An earlier year's given flow, with today's departure fading. Or a steady release would leap."""
        record, today = self.forcing.patterns[key], self.clock.steps_before(year.clock.start)
        then = record[first - 1] if first and not np.isnan(record[first - 1]) else record[first]
        fading = np.exp(-np.cumsum(year.clock.days) / _FLOW_MEMORY_DAYS)
        return np.asarray(np.maximum(year.patterns[key] + np.nan_to_num(record[today - 1] - then) * fading, 0))

    def _trend(self, issue: np.datetime64, years: int) -> float:
        """Of the whole years' means. A short or noisy record's is drawn toward 0."""
        if "tmean" not in self.forcing:
            return 0.0
        edges = self.clock.edges.searchsorted(same_day_in(np.arange(-years, 1), issue))
        means = np.add.reduceat(self.forcing["tmean"][: edges[-1]], edges[:-1]) / np.diff(edges)
        times = np.flatnonzero(~np.isnan(means))
        if len(times) < FEWEST_YEARS:
            return 0.0
        means, times = means[times] - means[times].mean(), times - times.mean()
        slope = times @ means / (times @ times)
        variance = ((means - slope * times) ** 2).sum() / (len(times) - 2) / (times @ times)
        return float(slope / (1 + variance / _TREND_SD**2))

    def _depleted(self, cover: Floats, start: np.datetime64, issue: np.datetime64) -> Floats:
        """An earlier year's cover, entered at today's."""
        season = np.datetime64(f"{str(start)[:4]}-{self._melt_start}")
        season = season if season < start else years_later(season, -1)
        days = np.arange(max(season, self.clock.start), min(season + _SEASON_DAYS * DAY, issue))
        warmth = self.forcing["tmean"][self.clock.edges.searchsorted(days)][:, None] - self._cooling
        today, then = (self._cover_on(np.array([day - DAY]), issue)[0] for day in (issue, start))
        eve = int((start - days[0]) / DAY) - 1
        return depleted_from(today, then, cover, self._cover_on(days, issue), np.nan_to_num(warmth).clip(0), eve)

"""The weather forecast for an issue date, corrected, and laid over the weather of earlier years."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from headwater._methods.forecast.periods import same_day_in
from headwater._methods.forecast.weather_bias import LARGEST_RATIO, Pairs, estimate_bias
from headwater._study.data import StudyData
from headwater._study.ensemble_weather import Ensemble, read_ensembles
from headwater._summaries.forecast import UsedForecast
from headwater._workflows.forecast.archive import MOST_YEARS, TEMPERATURES, Archive, Weather, by_day
from headwater_core.base.clock import DAY, Clock, whole_months
from headwater_core.base.diagnostics import InputError, plural
from headwater_core.base.typing import Floats
from headwater_core.inputs.forcing import TEMPERATURE_RANGE, Forcing
from headwater_core.places.stations import USUAL_LAPSE_RATE

_LONGEST_SHORT_RANGE, _OLD_SHORT_RANGE, _OLD_SEASONAL = 60 * DAY, 2 * DAY, 31 * DAY
_PRIOR_DAYS, _PRIOR_DAYS_WITH_NO_ELEVATION, _FEW_DAYS = 10.0, 2.0, 30
_ODD_SDS, _ODD_K, _ODD_RATIO, _ODD_MM = 3.0, 2.0, 3.0, 20.0
_BY_ITSELF = {"pet": "Potential evaporation", "snow_cover": "Snow cover"}


class WeatherForecasts:
    def __init__(self, data: StudyData, archive: Archive) -> None:
        self._names = data.network.weather_names
        self._names |= {"snow_cover"} if archive.cover else set()
        uses_temperature, step = bool(self._names.intersection(TEMPERATURES)), archive.clock.step
        self._where, self._elevation = data.where("forecast", "weather"), data.config.weather_elevation
        self._served, self._found = read_ensembles(data, uses_temperature)
        self._forcing, weather = archive.forcing, data.inputs.weather
        # Another kind of range than the study's would change what the model's parameters mean.
        takes_range = step != "hour" and weather is not None and weather.has_true_range
        own = {"precip": self._forcing["precip"]}
        own |= {"tmean": _mean_temperature(self._forcing)} if uses_temperature else {}
        if takes_range and self._names.intersection(TEMPERATURE_RANGE):
            own |= {name: self._forcing[name] for name in TEMPERATURE_RANGE}
        self._observed = {name: by_day(archive.clock, values) for name, values in own.items()}
        self._ensembles = [self._as_the_study_has_it(each, step) for each in self._served]
        self._served = [each._replace(values={}) for each in self._served]

    def _as_the_study_has_it(self, ensemble: Ensemble, step: str) -> Ensemble | None:
        """At its elevation and on its steps. None if no step is whole."""
        warming = USUAL_LAPSE_RATE * (self._height_above_study(ensemble) or 0)
        values = {n: e + warming * (n != "precip") for n, e in ensemble.values.items() if n in self._observed}
        if step != "month":
            return ensemble._replace(values=values)
        days = ensemble.clock
        clock = Clock(*whole_months(days.start, days.end), step)
        if clock.end < clock.start:
            return None
        rows = slice(days.steps_before(clock.start), days.steps_before(clock.end + DAY))
        values = {n: np.column_stack([clock.mean_by_step(one) for one in e[rows].T]) for n, e in values.items()}
        return ensemble._replace(clock=clock, values=values)

    def _height_above_study(self, ensemble: Ensemble) -> float | None:
        return None if ensemble.elevation is None or self._elevation is None else ensemble.elevation - self._elevation

    def laid_over(self, years: Weather) -> Weather:
        horizon = years.traces[0].clock
        number = self._latest(horizon.start)
        ensemble = self._ensembles[number]
        assert ensemble
        clock = replace(horizon, end=min(horizon.end, ensemble.clock.end))
        first = ensemble.clock.steps_before(clock.start)
        values = {name: each[first : first + len(clock)] for name, each in ensemble.values.items()}
        members, days = values["precip"].shape[1], len(clock.every_day)
        notes = [
            f"The weather forecast of {ensemble.issued} in {ensemble.file_name} has {plural(members, 'member')}, and is"
            f" used up to {clock.end}." + " Earlier years take over from there." * bool(clock.end < horizon.end),
            *self._found.notes,
            *self._notes(ensemble),
        ]
        warnings = list(self._found.warnings)
        values, count = self._corrected(number, values, clock, notes, warnings)
        warnings += [*self._doubts(number, clock), *self._departures(values, clock)]
        keeps_cycle = clock.step == "hour" and "tmean" in ensemble.daily
        traces = _traces(values, keeps_cycle, self._usual_pattern(clock.start), years.traces)
        if usual := self._forcing.usual_patterns(horizon, before=clock.start):  # the same holds of sub-basins
            is_forecast = np.arange(len(horizon)) < len(clock)
            own = [{key: np.where(is_forecast, e, each.patterns[key]) for key, e in usual.items()} for each in traces]
            traces = [replace(each, patterns={**each.patterns, **e}) for each, e in zip(traces, own, strict=True)]
        used = UsedForecast(issued=str(ensemble.issued), members=members, days=days, corrected_from=count)
        return years._replace(traces=traces, forecast=used, notes=notes, warnings=warnings)

    def _latest(self, date: np.datetime64) -> int:
        issued = [n for n, each in enumerate(self._served) if each.issued <= date]
        for number in reversed(issued):
            if (each := self._ensembles[number]) and each.clock.start <= date <= each.clock.end:
                return number
        nearest = self._served[issued[-1] if issued else 0]
        if not issued:
            fault = "which is later"
        elif date < nearest.clock.start:
            fault = f"and its first whole day is {nearest.clock.start}"
        elif date > nearest.clock.end:
            fault = f"and it ends on {nearest.clock.end}"
        else:
            fault = f"and it ends on {nearest.clock.end}, within the month that is the model's step"
        raise InputError(
            f"{self._where}: there is no weather forecast for {date}. That in {nearest.file_name} was issued on"
            f" {nearest.issued}, {fault}. Give one that covers the date, change the date, or remove this key."
        )

    def _pairs(self, number: int, names: list[str], date: np.datetime64) -> Pairs | None:
        """The earlier forecasts of the same kind, on the days before the date."""
        start, found = self._forcing.clock.start, []
        known = min(date, self._forcing.clock.end + DAY)
        for n, each in enumerate(self._ensembles[:number]):
            if each and set(names) <= set(each.values) and self._is_seasonal(n) == self._is_seasonal(number):
                dates = each.clock.every_day
                rows = np.flatnonzero((dates >= start) & (dates < known))
                observed = np.array([self._observed[name][(dates[rows] - start) // DAY] for name in names])
                predicted = np.array([by_day(each.clock, each.values[name].mean(axis=1))[rows] for name in names])
                whole = ~np.isnan(observed).any(axis=0)
                dates = dates[rows][whole]
                leads = (dates - each.issued) // DAY
                found.append((np.full(len(dates), n), dates, leads, predicted[:, whole], observed[:, whole]))
        if not any(len(each[0]) for each in found):
            return None
        forecast, dates, leads, *both = (np.concatenate(each, axis=-1) for each in zip(*found, strict=True))
        return Pairs(forecast, dates, leads, *(dict(zip(names, each, strict=True)) for each in both))

    def _is_seasonal(self, number: int) -> bool:
        return bool(self._served[number].clock.end - self._served[number].issued > _LONGEST_SHORT_RANGE)

    def _corrected(
        self, number: int, values: dict[str, Floats], clock: Clock, notes: list[str], warnings: list[str]
    ) -> tuple[dict[str, Floats], int]:
        served, bias = self._served[number], None
        is_placed = "tmean" not in values or self._height_above_study(served) is not None
        if pairs := self._pairs(number, list(values), clock.start):
            leads = (clock.every_day - served.issued) // DAY
            prior_days = _PRIOR_DAYS if is_placed else _PRIOR_DAYS_WITH_NO_ELEVATION
            bias = estimate_bias(pairs, clock.every_day, leads, prior_days)
        if not is_placed and not (bias and bias.fewest_days >= _FEW_DAYS):
            key = "`elevation_m` in its entry" if served.elevation is None else "`forcing.elevation_m`"
            warnings.append(
                "The weather forecast is not brought to the study's elevation, since one of the two elevations is"
                f" unknown. Each 100 m between them is an error of {100 * USUAL_LAPSE_RATE:g} °C. Give {key}."
            )
        if not bias:
            warnings.append(
                "The weather forecast is not corrected for bias, since no past forecasts overlap the study's weather."
                " Add some from the same season to `forecast.weather`."
            )
            return values, 0
        ratios, by_step = bias.corrections["precip"], {n: clock.mean_by_step(e) for n, e in bias.corrections.items()}
        warmth = f"{bias.corrections['tmean'].mean():+.1f} °C and " if "tmean" in values else ""
        notes.append(
            f"The weather forecast is corrected for the bias of {plural(bias.forecasts, 'past forecast')}, on average"
            f" by {warmth}a factor of {ratios.mean():.2f} for precipitation."
        )
        if bias.fewest_days < _FEW_DAYS or not bias.is_in_season:
            warnings.append(
                "The past weather forecasts cover few days of this season, so some bias may remain. Add more of them."
            )
        if ratios.max() >= LARGEST_RATIO or ratios.min() <= 1 / LARGEST_RATIO:
            warnings.append(
                f"The past forecasts' precipitation is off by a factor of over {LARGEST_RATIO:g}, which is all that is"
                " corrected. Check its `units` and `accumulated`."
            )
        return {
            name: each * by_step[name][:, None] if name == "precip" else each + by_step[name][:, None]
            for name, each in values.items()
        }, bias.forecasts

    def _notes(self, ensemble: Ensemble) -> Iterator[str]:
        if "tmean" in ensemble.values and (height := self._height_above_study(ensemble)) is not None:
            yield (
                f"The forecast's temperature is moved from {ensemble.elevation:.0f} m to {self._elevation:.0f} m, by"
                f" {USUAL_LAPSE_RATE * height:+.1f} °C. Its precipitation is not changed for elevation."
            )
        if "tmin" in self._observed and "tmin" not in ensemble.values:
            yield "The daily range of temperature is that of the earlier year with which each member is paired."
        for name in sorted(self._names.intersection(_BY_ITSELF)):
            yield f"{_BY_ITSELF[name]} is that of the earlier years, and does not follow the weather forecast."

    def _doubts(self, number: int, clock: Clock) -> Iterator[str]:
        served = self._served[number]
        if (age := clock.start - served.issued) > (_OLD_SEASONAL if self._is_seasonal(number) else _OLD_SHORT_RANGE):
            yield f"The weather forecast of {served.issued} is {age} old on {clock.start}. Give a newer one."
        if clock.step == "hour" and "precip" in served.daily:
            yield "The forecast's precipitation is daily, and is spread evenly over the hours, so peaks are too low."

    def _departures(self, values: dict[str, Floats], clock: Clock) -> Iterator[str]:
        """The same days of earlier years show what is plausible."""
        days, start = len(clock.every_day), self._forcing.clock.start
        firsts = same_day_in(-np.arange(1, MOST_YEARS + 1), clock.start)
        firsts = firsts[(firsts >= start) & (firsts + days * DAY <= min(clock.start, self._forcing.clock.end + DAY))]
        for name in (each for each in ("tmean", "precip") if each in values):
            usual = self._observed[name][((firsts - start) // DAY)[:, None] + np.arange(days)].mean(axis=1)
            usual, own = usual[~np.isnan(usual)], by_day(clock, values[name]).mean()
            if not len(usual):
                continue
            if name == "tmean" and abs(own - usual.mean()) > _ODD_SDS * usual.std() + _ODD_K:
                yield (
                    f"The weather forecast has a mean of {own:.1f} °C, and the same days of earlier years have"
                    f" {usual.mean():.1f} °C. Check its place, `elevation_m` and `units`."
                )
            is_wet = own * days > _ODD_RATIO * usual.max() * days + _ODD_MM
            if name == "precip" and (is_wet or _ODD_RATIO * own * days + _ODD_MM < usual.min() * days):
                yield (
                    f"The weather forecast has {own * days:,.1f} mm, and the same days of earlier years have from"
                    f" {usual.min() * days:,.0f} to {usual.max() * days:,.0f} mm. Check its `units` and `accumulated`."
                )

    def _usual_pattern(self, date: np.datetime64) -> Floats | None:
        """Each zone's ratio of precipitation. That of one day of another year says nothing of a member's storm."""
        if "precip" not in self._forcing.patterns:
            return None
        before = slice(self._forcing.clock.steps_before(date))
        basin, ratios = np.nan_to_num(self._forcing["precip"][before]), self._forcing.patterns["precip"][before]
        return basin @ np.nan_to_num(ratios) / basin.sum() if basin.any() else np.ones(ratios.shape[1])


def _mean_temperature(forcing: Forcing) -> Floats:
    """A model that runs on the range allows gaps in the mean."""
    return np.where(np.isnan(forcing["tmean"]), (forcing["tmin"] + forcing["tmax"]) / 2, forcing["tmean"])


def _traces(
    values: dict[str, Floats], keeps_cycle: bool, pattern: Floats | None, years: list[Forcing]
) -> list[Forcing]:
    """With `keeps_cycle`, the hours of a day differ as they did in the earlier year."""
    steps, members = values["precip"].shape
    traces = []
    for number in range(max(members, len(years))):
        year, own = years[number % len(years)], {name: each[:, number % members] for name, each in values.items()}
        if "tmean" in own:
            mean = _mean_temperature(year)[:steps]
            shift = own["tmean"] - (np.repeat(mean.reshape(-1, 24).mean(axis=1), 24) if keeps_cycle else mean)
            own = {name: year[name][:steps] + shift for name in TEMPERATURE_RANGE} | own | {"tmean": mean + shift}
            own["tmin"] = np.minimum(own["tmin"], own["tmax"])
        trace = year.with_values(**{name: np.append(each, year[name][steps:]) for name, each in own.items()})
        if pattern is not None:
            ratios = np.vstack([np.tile(pattern, (steps, 1)), year.patterns["precip"][steps:]])
            trace = replace(trace, patterns={**year.patterns, "precip": ratios})
        traces.append(trace)
    return traces

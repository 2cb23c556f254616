"""Weather from another table, read as a study's own would be."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from headwater._study.data import StudyData, require_weather_alone
from headwater._study.keys.documents import document_of
from headwater._study.river.site import RiverInputs
from headwater_core.base.clock import Clock, whole_months
from headwater_core.base.diagnostics import Diagnostics, InputError
from headwater_core.base.seasons import month_numbers
from headwater_core.base.typing import Floats
from headwater_core.component.inputs import time_zone_of
from headwater_core.config.section import Section
from headwater_core.inputs.forcing import TEMPERATURE_RANGE, Forcing
from headwater_core.inputs.weather import Weather
from headwater_core.inputs.weather_files import read_weather
from headwater_core.readers.source import WEATHER_KEYS, read_sources

_ODD_ANOMALY_K, _DISAGREEMENT_K, _ODD_WETNESS = 12, 0.9, 2


def read_other_forcing(data: StudyData, entry: Any, needed: Clock, last: np.datetime64) -> tuple[Forcing, list[str]]:
    """The forcing on the `needed` steps, and on later ones up to `last` if the table has them; and the warnings.

    `entry` is what a study takes under `forcing.weather`. Any snow cover remains the study's.
    """
    document, config, own = document_of({"weather": entry}), data.config, data.inputs.weather
    diagnostics = document.diagnostics
    sources = read_sources(Section(document, document.data), "weather", WEATHER_KEYS)
    zone = time_zone_of(config)
    elevation = None if config.zone_elevations else config.weather_elevation
    weather = read_weather(sources, needed.step, data.bands, config.place, zone, elevation) if sources else None
    if weather is None or own is None:
        raise InputError(diagnostics.problems or "weather: it takes a table, for a study that has `forcing.weather`.")
    first, end = weather.extent
    if needed.start < first or end < needed.end:
        raise InputError(
            diagnostics.problems
            or f"weather: {weather.file_name} is from {first} to {end}, and the ensemble is to go from {needed.start}"
            f" to {needed.end}. Give weather for all of those days."
        )
    end = whole_months(*weather.span)[1] if needed.step == "month" else weather.span[1]
    clock = replace(needed, end=max(needed.end, min(last, end)))
    names = data.network.weather_names
    for name in sorted(names):
        weather.require(weather.columns_for(name), clock)
    _check_alike(weather, data, own, names, diagnostics)
    if None not in (elevation, weather.elevation) and abs((weather.elevation or 0) - (elevation or 0)) > 1:
        diagnostics.problem(
            f"weather: it refers to {weather.elevation:.0f} m, and the study's to {elevation:.0f} m. Bring it to the"
            " study's elevation."
        )
    if data.inputs.snow_cover:
        data.inputs.snow_cover.check_covers(clock, diagnostics)
    diagnostics.raise_problems()
    inputs = replace(data.inputs, clock=clock, weather=weather)
    forcing = _on_river(data, inputs, clock) if isinstance(inputs, RiverInputs) else inputs.forcing
    return forcing, [*diagnostics.warnings, *_departures(forcing, data.forcing, names)]


def _on_river(data: StudyData, inputs: RiverInputs, clock: Clock) -> Forcing:
    """The table is the whole basin's mean, from which each sub-basin departs as it usually does in that month."""
    require_weather_alone(data, "a run under other weather")
    inputs = replace(inputs, basins={})
    for name, own in inputs.given_flows.items():
        if any(np.isnan(each).any() for each in own.values.values()):
            raise InputError(f"weather: the flow that is given at {name} has gaps from {clock.start} to {clock.end}.")
    return replace(inputs.forcing, patterns={**inputs.forcing.patterns, **data.forcing.usual_patterns(clock)})


def _departures(forcing: Forcing, own: Forcing, names: set[str]) -> Iterator[str]:
    """The study's weather shows what is possible here. No text has a figure, so that all members share it."""
    months, own_months = month_numbers(forcing.clock.dates), month_numbers(own.clock.dates)
    seen = np.isin(months, own_months)
    days = forcing.clock.days[seen]

    def usual(values: Floats) -> float:
        by_month = np.bincount(own_months, values) / np.maximum(np.bincount(own_months), 1)
        return float(by_month[months[seen]] @ days)

    def anomaly(name: str) -> float:
        return float((forcing[name][seen] @ days - usual(own[name])) / days.sum())

    if seen.any() and "tmean" in forcing and "tmean" in own:
        of_mean, of_range = anomaly("tmean"), (anomaly("tmin") + anomaly("tmax")) / 2
        by_range = bool(names.intersection(TEMPERATURE_RANGE))
        if abs(of_range if by_range else of_mean) > _ODD_ANOMALY_K:
            yield f"weather: it is over {_ODD_ANOMALY_K} °C from the study's mean for these months. Is it in °F?"
        has_both = all((each["tmin"] < each["tmax"]).any() for each in (forcing, own))
        if has_both and abs(of_mean - of_range) > _DISAGREEMENT_K:
            used = "tmin_c and tmax_c" if by_range else "tmean_c"
            yield f"weather: tmean_c does not agree with tmin_c and tmax_c, and the model uses only {used}."
    if seen.any() and "precip" in names:
        total, expected = float(forcing["precip"][seen] @ days), usual(own["precip"])
        so_far = np.append(0, np.cumsum(own["precip"] * own.clock.days))
        steps = min(len(days), len(own.clock))
        wettest = (so_far[steps:] - so_far[:-steps]).max() * len(days) / steps
        if total > _ODD_WETNESS * wettest > 0:
            yield (
                f"weather: it has over {_ODD_WETNESS} times the precipitation of the study's wettest spell of that"
                " length. Is it in other units, or a total so far?"
            )
        elif 0 < total < expected / 100 and expected > 100:
            yield "weather: it has under 1 % of the study's precipitation for these months. Is it in metres, or a rate?"


def _check_alike(weather: Weather, data: StudyData, own: Weather, names: set[str], diagnostics: Diagnostics) -> None:
    """The model was set up for the form of the study's weather, and another form would change its meaning."""
    if names.intersection(TEMPERATURE_RANGE):
        has_spread = (data.forcing["tmin"] < data.forcing["tmax"]).any()
        if own.has_true_range and not weather.has_true_range:
            diagnostics.problem("weather: the study runs on a range of temperature. Give tmin_c and tmax_c here too.")
        elif weather.has_true_range and not has_spread:
            diagnostics.problem(
                "weather: the study runs on the mean temperature. Leave out tmin_c and tmax_c here too."
            )
        elif has_spread and not weather.has_true_range and weather.step_of(*weather.range_columns) == "month":
            diagnostics.problem(
                "weather: the study takes each month's range of temperature from its days. Give daily weather, or"
                " tmin_c and tmax_c as `study.forcing` has them."
            )
    for name in sorted(names - {"pet"}):
        if (by_zone := own.is_by_zone(*own.columns_for(name))) != weather.is_by_zone(*weather.columns_for(name)):
            form = "for each zone" if by_zone else "for the whole basin"
            diagnostics.problem(f"weather: the study has {name} {form}. Give it so here too.")

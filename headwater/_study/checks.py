"""Warnings about inputs that are valid one by one, but implausible together."""

import calendar
from collections.abc import Iterator

import numpy as np

from headwater_core.base.clock import YEAR_LENGTH, Clock
from headwater_core.base.diagnostics import listed, percent
from headwater_core.base.seasons import month_numbers
from headwater_core.base.typing import Floats
from headwater_core.base.units import runoff_depth
from headwater_core.component.inputs import Inputs
from headwater_core.component.model import Node
from headwater_core.component.spec import ComponentSpec
from headwater_core.inputs.forcing import Forcing
from headwater_core.inputs.weather import PRECIP, Weather
from headwater_core.schema.shared import PRECIP_GRADIENT_MM

_MAX_RUNOFF = 2.5  # times the precipitation; gauges and reanalyses can be off by nearly that
_MAX_RUNOFF_WITHOUT_ICE = 1.5  # with no glacier to shrink, all of the excess must be an error
_MIN_RUNOFF = 0.02
_USUAL_PRECIP_MM = (200.0, 6000.0)  # a year; few basins with snow lie outside these
_MAX_EVAPORATION_MM = 2000.0
_WETTEST_MEAN_DAY_MM = 35.0  # over the days with any
_NOTABLE_SNOW = 0.15
_HOTTEST_SEA_LEVEL_MEAN = 36.0
_HARD_FROST = -3
_FEWEST_SNOWFALLS = 15


def implausible(inputs: Inputs, observed: Floats, first: Node) -> Iterator[str]:
    weather, forcing = inputs.weather, inputs.forcing
    clock = forcing.clock
    yield from _elevations(inputs)
    if weather and "precip" in forcing:
        yield from implausible_volumes(inputs, weather, observed, first)
        if "tmean" in forcing:
            yield from _rain_alone(weather, forcing)
    if weather and "tmean" in forcing:
        yield from _temperatures(inputs, weather, clock)
    if isinstance(first.spec, ComponentSpec) and not first.spec.on_bands and "tmean" in forcing:
        yield from _ignored_snow(forcing, first.spec.title)


def _rain_alone(weather: Weather, forcing: Forcing) -> Iterator[str]:
    frost, wet = forcing["tmean"] < _HARD_FROST, forcing["precip"] > 0
    months, is_mild = month_numbers(forcing.clock.dates), forcing["tmean"] > 0
    # A dry season is as dry on its mild days.
    chances = np.bincount(months, wet & is_mild) / np.maximum(np.bincount(months, is_mild), 1)
    expected = chances[months[frost]].sum() if forcing.clock.step == "day" else 0
    if expected > _FEWEST_SNOWFALLS and (frost & wet).sum() < expected / 100:
        dates = forcing.clock.dates[frost]
        yield (
            f"{listed(weather.variables[PRECIP].file_names)}: almost nothing falls on the {frost.sum():,} days below"
            f" {_HARD_FROST} °C, from {dates[0]} to {dates[-1]}. Is it the rain alone, or from a gauge that misses"
            " snow?"
        )


def _ignored_snow(forcing: Forcing, title: str) -> Iterator[str]:
    depths = forcing["precip"] * forcing.clock.days
    if (frozen := depths[forcing["tmean"] < 0].sum()) > _NOTABLE_SNOW * depths.sum():
        yield (
            f"{percent(frozen / depths.sum())} of the precipitation falls below 0 °C, and {title} alone takes it as"
            " rain. `model: mountain` has snow."
        )


def _elevations(inputs: Inputs) -> Iterator[str]:
    assert inputs.bands
    reference, highest = inputs.config.weather_elevation, inputs.bands.elevation.max()
    if reference is not None and 0 < highest < 9 and reference > 100:
        yield f"{inputs.bands.file_name}: the highest band is at {highest:g} m. Are its elevations in km?"
    if reference is not None and 0 < reference < 9 and reference % 1 and highest > 100:
        yield f"`forcing.elevation_m` is {reference:g} m. Is it in km?"


def _added_by_gradient(inputs: Inputs, first: Node) -> float:
    """mm a year. A station in a dry valley may get a small part of what the study says falls on the basin."""
    gradient, reference = first.kernel_inputs.parameters.get(PRECIP_GRADIENT_MM.name), inputs.config.weather_elevation
    if gradient is None or reference is None:
        return 0.0
    return max(12 * float(gradient.by_day().mean()) * (first.bands.mean_elevation - reference) / 100, 0.0)


def implausible_volumes(inputs: Inputs, weather: Weather, observed: Floats, first: Node) -> Iterator[str]:
    assert inputs.bands
    clock, precip = inputs.forcing.clock, inputs.forcing["precip"]
    known = ~np.isnan(observed + precip)
    steps = known if clock.days[known].sum() >= 365 else ~np.isnan(precip)
    if clock.days[steps].sum() < 365:
        return
    precip_mm = np.average(precip[steps], weights=clock.days[steps]) * YEAR_LENGTH
    factor = first.kernel_inputs.parameters.get("precip_factor")
    on_basin_mm = (precip_mm + _added_by_gradient(inputs, first)) * max(factor.by_day().mean() if factor else 1, 1)
    runoff = np.nan
    if steps is known:
        runoff = YEAR_LENGTH * runoff_depth(
            np.average(observed[known], weights=clock.days[known]), inputs.bands.total_area
        )
    is_heavy = clock.step == "day" and (precip > 0).sum() > 50 and precip[precip > 0].mean() > _WETTEST_MEAN_DAY_MM
    found = f"{listed(weather.variables[PRECIP].file_names)}: precipitation averages"
    if 0 < precip_mm < 10:
        yield f"{found} {precip_mm:.2g} mm a year. Is it in metres, or a rate?"
        return
    if (
        is_heavy or precip_mm > _USUAL_PRECIP_MM[1] or precip_mm - runoff > _MAX_EVAPORATION_MM
    ) and not runoff > precip_mm / 2:
        yield (
            f"{found} {precip_mm:,.0f} mm a year, which may be ten times too much. If it is in tenths of mm, write"
            f" {weather.variables[PRECIP].pieces[0].source.remedy(units={'precip': '0.1 mm'})}."
        )
    elif 0 < on_basin_mm < _USUAL_PRECIP_MM[0] and not runoff < on_basin_mm / 4:
        yield (
            f"{found} {precip_mm:,.0f} mm a year, which may be ten times too little. Is it in cm or inches, or from a"
            " dry valley?"
        )
    most = _MAX_RUNOFF if inputs.bands.glacier_area.any() else _MAX_RUNOFF_WITHOUT_ICE
    if runoff < _MIN_RUNOFF * precip_mm or runoff > most * on_basin_mm:
        yield (
            f"Observed runoff, {runoff:,.0f} mm a year, is far {'above' if runoff > precip_mm else 'below'} the"
            f" weather's precipitation, {precip_mm:,.0f} mm. Unless the basin's differs that much, check both units"
            f" and the area."
        )


def _temperatures(inputs: Inputs, weather: Weather, clock: Clock) -> Iterator[str]:
    config = inputs.config
    temperature, months = inputs.forcing["tmean"], month_numbers(clock.dates)
    if len(np.unique(months)) < 12 or np.isnan(temperature).any():
        return
    by_month = np.bincount(months, temperature)[1:] / np.bincount(months)[1:]
    if by_month.mean() + 0.005 * (config.weather_elevation or 0) > _HOTTEST_SEA_LEVEL_MEAN:
        yield (
            f"{weather.file_name}: the mean temperature is {by_month.mean():.0f} °C, very hot for its elevation. Is it"
            f" in °F?"
        )
    summer_excess = by_month[5:8].mean() - by_month[[11, 0, 1]].mean()
    if config.latitude is not None and abs(config.latitude) > 20 and summer_excess * np.sign(config.latitude) < -3:
        yield (
            f"{weather.file_name}: the seasons look upside down. The warmest month is"
            f" {calendar.month_name[int(by_month.argmax()) + 1]}, at latitude {config.latitude:g}. Check its sign, and"
            f" the dates."
        )

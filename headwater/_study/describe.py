"""A description in plain words of how a study was interpreted."""

import calendar
from collections.abc import Iterator

import numpy as np

from headwater._readers.observations.balances import Balance, MassBalance
from headwater._readers.observations.snow import SNOW_KINDS
from headwater._study.data import StudyData
from headwater_core.base.clock import YEAR_LENGTH, Clock
from headwater_core.base.diagnostics import plural
from headwater_core.base.seasons import day_label
from headwater_core.base.units import runoff_depth
from headwater_core.config.periods import describe_years
from headwater_core.inputs.weather import PRECIP

_MAX_LISTED = 6
_ADVERBS = {"hour": "hourly", "day": "daily", "month": "monthly"}


def describe(data: StudyData) -> list[str]:
    clock, bands, config = data.clock, data.bands, data.config
    warm_up = (
        f", with a warm-up of {plural(config.warm_up_years, 'year')} that is not scored" if config.warm_up_years else ""
    )
    ice = f", {bands.glacier_area.sum():,.4g} km² of it glacier" if bands.glacier_area.any() else ""
    low, high = bands.elevation.min(), bands.elevation.max()
    heights = f"at {low:g}" if low == high else f"from {low:g} to {high:g}"
    chain = data.network.chain
    lines = [
        *([f"Model: {', then '.join(node.spec.title for node in chain)}."] if chain else []),
        f"Run: {len(clock):,} {clock.step}s from {clock.start} to {clock.end}{warm_up}.",
        f"Basin: {bands.total_area:,.6g} km²{ice}, in {plural(len(bands), bands.noun)} {heights} m."
        if chain
        else "There is no sub-basin, so depths are over 1 km²: a millimetre is 1,000 m³.",
    ]
    if data.sites:
        gauges = plural(sum(each.record is not None for each in data.gauges), "gauge")
        counts = f"{plural(len(data.sites), 'node')}, with {plural(len(data.network.sub_basins), 'sub-basin')}"
        lines.append(f"Network: {counts} and {gauges}. The outlet is {data.sites[-1].name}.")
    if config.restart:
        lines.append(f"The run starts from the state in {config.root.get('restart')}.")
    if data.network.has_external:
        lines.append("The water budget covers Headwater's own components only, and no state is saved.")
    if len({id(site.basin.weather) for site in data.sites if site.basin}) > 1:
        yearly = np.average(data.forcing["precip"], weights=clock.days) * YEAR_LENGTH
        lines.append(f"Weather: each sub-basin's own. Precipitation in the run averages {yearly:,.0f} mm a year.")
    elif (weather := data.inputs.weather) and PRECIP in weather:
        at = "" if config.weather_elevation is None else f" at {config.weather_elevation:.5g} m"
        at = " for each zone" if config.zone_elevations else at
        yearly = np.average(data.forcing["precip"], weights=clock.days) * YEAR_LENGTH
        lines.append(
            f"Weather: {weather.file_name}, {_ADVERBS[weather.step_of(PRECIP)]}, {weather.span[0]} to"
            f" {weather.span[1]}, with {', '.join(column.header for column in weather.variables)}{at}. Precipitation in"
            f" the run averages {yearly:,.0f} mm a year."
        )
        if "tmean" in data.forcing:
            lines[-1] += f" Temperature averages {np.average(data.forcing['tmean'], weights=clock.days):.1f} °C."
    known = ~np.isnan(data.observed)
    if data.inputs.discharge and known.any():
        mean = np.average(data.observed[known], weights=clock.days[known])
        depth = f", or {YEAR_LENGTH * runoff_depth(mean, bands.total_area):,.0f} mm a year"
        is_given = any("inflow" in site.river.flows for site in data.sites)  # from an area that is not known
        lines.append(
            f"Discharge: {data.inputs.discharge.file_name}, with {known.sum():,} of the run's {clock.step}s and"
            f" {(~known).sum():,} missing. It averages {mean:,.4g} m³/s{depth * (not is_given)}."
        )
    if len(data.observed_spans):
        lines.append(
            f"{plural(len(data.observed_spans), 'observation')} of discharge cover several {clock.step}s each. The"
            f" simulation's mean over the same {clock.step}s is scored."
        )
    periods = [f"{period} {describe_years(data.periods.years(period))}" for period in data.periods.steps]
    if config.season:
        periods.append(f"scored from {' to '.join(map(day_label, config.season))} only")
    lines.append(f"Years start in {calendar.month_name[config.water_year_start]}: {'; '.join(periods)}.")
    lines += _mass_balance(data.mass_balance, clock) if data.mass_balance else []
    for kind, record in data.snow.items():
        peak = f", peaking at {np.nanmax(record.values):,.0f} mm" if kind == "swe" else ""
        lines.append(
            f"Observed {SNOW_KINDS[kind]}: {record.file_name}, for {'each band' if record.by_band else 'the basin'},"
            f" {record.dates[0]} to {record.dates[-1]}{peak}."
        )
    if change := data.glacier_area.change:
        lines.append(f"Glacier area: {change[2]:+g} % a year from {change[0]} to {change[1]}.")
    if areas := [f"{area:g} km² in {year}" for year, area in data.glacier_area.by_year.items()]:
        many = f"{len(areas)} values, from {areas[0]} to {areas[-1]}"
        lines.append(f"Glacier area: {', '.join(areas) if len(areas) <= _MAX_LISTED else many}.")
    return lines


def _mass_balance(observed: MassBalance, clock: Clock) -> Iterator[str]:
    def average(balances: list[Balance]) -> str:
        years = describe_years(sorted({year for each in balances for year in each.years}))
        return f"{years}, averaging {np.mean([each.mm_we for each in balances]):,.0f} mm w.e. a year."

    first, last = (int(str(day)[:4]) for day in (clock.start, clock.end))
    for kind in ("annual", "winter", "summer"):
        if own := getattr(observed, kind):
            label = "Mass balance" if kind == "annual" else f"{kind.capitalize()} balance"
            in_run = [each for each in own if first <= each.years[-1] <= last]
            part = f" In the run: {average(in_run)}" if 0 < len(in_run) < len(own) else ""
            yield f"{label}: {average(own)}{part}"
    for each in observed.means:
        years = describe_years(list(each.years))
        yield f"Mean mass balance of the balance years {years}: {each.mm_we:,.0f} mm w.e. a year."
    if own := [each.balance for each in observed.of_glaciers]:
        names = list(dict.fromkeys(each.glacier_id for each in observed.of_glaciers))
        years = describe_years(sorted({year for each in own for year in each.years}))
        whose = names[0] if len(names) == 1 else plural(len(names), "glacier")
        yield f"Mass balance of {whose}: {plural(len(own), 'value')} in {years}."
    if heights := [each.elevation_m for each in observed.by_elevation]:
        yield f"Mass balance by elevation: {plural(len(heights), 'value')} from {min(heights):g} to {max(heights):g} m."

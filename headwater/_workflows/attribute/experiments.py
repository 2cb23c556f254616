"""The study again, with temperature or precipitation held at the baseline's level."""

import dataclasses
from collections.abc import Collection

import numpy as np

from headwater._study.data import StudyData
from headwater._workflows.attribute.calendar import Calendar
from headwater_core.base.clock import month_lengths
from headwater_core.component.model import Node
from headwater_core.schema import standard_names
from headwater_core.schema.shared import WARMING
from headwater_core.schema.variables import Role

EXPERIMENTS = {
    "natural": (),
    "temperature_held": ("temperature",),
    "precipitation_held": ("precipitation",),
    "both_held": ("temperature", "precipitation"),
}
_NAMES = {
    "temperature": (standard_names.TEMPERATURE, standard_names.LOWEST_TEMPERATURE, standard_names.HIGHEST_TEMPERATURE),
    "precipitation": (standard_names.PRECIPITATION, standard_names.RAINFALL),
}


def held(data: StudyData, calendar: Calendar, drivers: Collection[str]) -> tuple[StudyData, list[str]]:
    """Each calendar month of each later decade is shifted, or scaled, to the baseline's mean for that month.

    Returns the changed study, and warnings.
    """
    warnings: list[str] = []
    nodes = [_held(top, calendar, drivers, warnings) for top in data.network.tops]
    return dataclasses.replace(data, network=data.network.with_nodes(*nodes)), warnings


def _held(first: Node, calendar: Calendar, drivers: Collection[str], warnings: list[str]) -> Node:
    days = first.clock.days
    month_days = month_lengths(first.clock.dates)
    series = dict(first.kernel_inputs.series)
    for driver in drivers:
        keys = [each.key for each in first.having(Role.INPUT) if each.name in _NAMES[driver] and each.key in series]
        if not keys:
            continue
        level = np.mean([series[key] for key in keys], axis=0)
        level = level if level.ndim == 1 else np.average(level, axis=1, weights=first.bands.area)
        # Each month counts once, so that leap days change no mean: its total of rain, or its mean temperature.
        monthly = level * (days if driver == "precipitation" else days / month_days)
        change = np.full(len(days), float(driver == "precipitation"))
        for decade in calendar.later_decades:
            last = decade is calendar.later_decades[-1]
            for month in range(1, 13):
                in_month = calendar.month_of_step == month
                base, own = (in_month & np.isin(calendar.year_of_step, years) for years in (calendar.baseline, decade))
                target, mean = monthly[base].sum() / len(calendar.baseline), monthly[own].sum() / len(decade)
                own |= in_month & last & (calendar.year_of_step > decade[-1])  # a part year at the end
                if driver == "temperature":
                    change[own] = target - mean
                elif mean > 0:
                    change[own] = target / mean
                elif target > 0:
                    warnings.append(
                        f"Month {month} is all dry in {decade[0]}-{decade[-1]}, so it cannot be scaled to the baseline."
                    )
        apply = np.add if driver == "temperature" else np.multiply
        series |= {key: apply(series[key].T, change).T for key in keys}  # a series may have a column for each band
        if driver == "temperature" and WARMING.key in series:
            series[WARMING.key] = change
    return first.with_series(series)

"""The parameter sets of a forecast, and what they or the inputs knew of later days."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from headwater._results.run_outputs import uncalibrated_warnings
from headwater._results.saved_sets import SetSource, as_result, open_sets, own_set
from headwater._study.data import StudyData
from headwater_core.base.clock import DAY, years_ending
from headwater_core.base.diagnostics import InputError, listed
from headwater_core.component.members import Members
from headwater_core.config.periods import describe_years


class ForecastSets(NamedTuple):
    members: Members
    """They all count alike."""
    calibration: list[int]
    """The water years that they were fitted to, as far as that is known."""
    is_own: bool
    warnings: list[str]
    lineage: dict[str, str]
    by_balance_alone: frozenset[int] = frozenset()
    """Those of the years that lie outside `periods.calibration`."""


def forecast_sets(data: StudyData, source: SetSource | None) -> ForecastSets:
    if data.network.has_external:
        raise InputError(f"{data.where('model')}: a forecast copies its members, so it takes no external component.")
    if source is None:
        members = own_set(data).members
        warnings = uncalibrated_warnings(data, members)
        may_be_fitted = bool(data.given) and not warnings and any(each.record for each in data.gauges)
        return ForecastSets(members, data.periods.years("calibration") * may_be_fitted, True, warnings, {})
    result = as_result(source)
    saved, summary = open_sets(data, result, data.forecast.sets_max)[0], result.summary
    shares = np.cumsum(saved.weights) / saved.weights.sum()
    rows = np.searchsorted(shares, (np.arange(len(shares)) + 0.5) / len(shares))
    members = saved.chosen if saved.kind == "Pareto" else saved.members.take(rows)  # a Pareto set is no sample
    years = summary["periods"].get("calibration", []) if "periods" in summary and "transfer" not in summary else []
    balance = summary["glacier"].get("observed_mass_balance") if "glacier" in summary else None
    by_balance = frozenset(balance["years"] if balance else ()) - set(years)
    warnings = [*saved.warnings, *uncalibrated_warnings(data, members)]
    return ForecastSets(members, sorted({*years, *by_balance}), False, warnings, dict(saved.lineage), by_balance)


def water_year(data: StudyData, date: np.datetime64) -> int:
    return int(years_ending(np.array([date]), data.config.water_year_start)[0])


def hindsight_warnings(data: StudyData, sets: ForecastSets, first_issue: np.datetime64) -> Iterator[str]:
    """A forecast reads nothing from its date on, but what it is given may have been made with later years."""
    year, flatters = water_year(data, first_issue), "so it looks better than one made on that day would have been"
    if later := [each for each in sets.calibration if each >= year and first_issue <= data.clock.end]:
        fitted = "If the study's parameters were" if sets.is_own else "The sets were"
        what = "the glacier's mass balance of " * (sets.by_balance_alone >= set(later))
        yield (
            f"{fitted} calibrated on {what}{describe_years(later)}{',' if sets.is_own else ':'} the forecast for"
            f" {first_issue} has hindsight, {flatters}. For a fair test, calibrate on earlier years alone."
        )
    shot = [node for node in data.network if node.kernel_inputs.shooting]
    mapped, top = max(
        ((node.kernel_inputs.options.get("ice_map_year") or 0, node.id) for node in shot), default=(0, "")
    )
    if mapped >= year:
        yield (
            f"The ice at the start is found from the map of {mapped} and the weather until then, so the forecast for"
            f" {first_issue} has a little hindsight. `{top}.initial_ice_factor` would fix that ice instead."
        )
    weather = data.inputs.weather
    if filled := [
        column.header
        for column, variable in (weather.variables.items() if weather else ())
        if weather and first_issue <= weather.span[1]
        for filling in variable.fillings
        if filling.is_warning is not None and any(len(each) and each.first < first_issue + DAY for each in filling[0])
    ]:
        yield (
            f"Gaps in {listed(dict.fromkeys(filled))} are filled with the help of the whole record, so the forecast for"
            f" {first_issue} may have a little hindsight."
        )

"""Series for parameter sets of the caller's choice."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from headwater._chain import result_columns
from headwater._ensemble import series_by_window
from headwater._member_columns import meaning_of
from headwater._members import Members, split_column
from headwater._presentation import column_meaning
from headwater._ranges import parameters_by_name
from headwater._study import Case, Study, case_of
from headwater._threads import thread_count
from headwater._workers import Workers
from headwater_core import __version__
from headwater_core.arrays import Floats
from headwater_core.findings import Findings, InputError, show, suggest
from headwater_core.seasons import MONTH_STARTS, Seasonal
from headwater_core.variables import Parameter


def simulate(
    study: Study,
    parameters: "pd.DataFrame | pd.Series[Any] | Mapping[str, Any]",
    *,
    variables: Sequence[str] = ("discharge_m3s",),
    threads: int | None = None,
) -> xr.Dataset:
    """Run a member for each row of `parameters`, and return each of `variables` by (member, time).

    Columns are named `section.name`, or `section.name.MM-DD` for the season that starts on that day.
    Other parameters keep the study's values. Score columns are ignored, so rows of a GLUE result's
    `members` can be passed as they are, and so can one set as a dict. `variables` are columns of `series.csv`.
    """
    case = case_of(study)
    one_set = isinstance(parameters, pd.Series) or (
        isinstance(parameters, Mapping) and not any(map(np.ndim, parameters.values()))
    )
    frame = pd.DataFrame([dict(parameters)] if one_set else parameters)
    members = read_members(case, frame)
    known = result_columns(case.stages)
    names = [variables] if isinstance(variables, str) else list(variables)
    unknown = [
        f"variables: {show(name)} is not a series. {suggest(name, known)}" for name in names if name not in known
    ]
    if unknown or not names:
        raise InputError(unknown or "variables: the list is empty. Name a column of series.csv.")
    places = [known[name] for name in names]
    everything = len(places) * len(case.clock) * members.count
    _, values = next(series_by_window(case, members, places, Workers(thread_count(threads)), most_values=everything))
    data = {}
    for name, place, series in zip(names, places, values, strict=True):
        if place.variable.is_rate:
            series *= case.clock.days[:, None]
        units, description = column_meaning(place.variable)
        data[name] = (("member", "time"), series.T, {"units": units, "long_name": description})
    coordinates = {"member": frame.index.to_numpy(), "time": case.clock.dates.astype("M8[s]")}
    return xr.Dataset(data, coordinates, {"title": case.config.name, "source": f"Headwater {__version__}"})


def read_members(case: Case, frame: pd.DataFrame) -> Members:
    """Raises InputError with every column and value that cannot be used."""
    findings = Findings()
    known = parameters_by_name([setup.component for setup in case.stages])
    columns: dict[str, Floats] = {}
    seasons: dict[str, list[int | None]] = {}
    for position, column in enumerate(map(str, frame.columns)):
        if meaning_of(column):
            continue
        name, day = split_column(column)
        days = seasons.setdefault(name, [])
        if name not in known:
            fault: str | None = f"it is not a parameter of this model. {suggest(name, known)}"
        elif days and (day in days or day is None or None in days):
            fault = "another column sets the same parameter on the same days. Keep one."
        else:
            fault = _season_fault(case, known[name][1], day)
            columns[column] = _checked_values(frame.iloc[:, position], known[name][1], findings)
        days.append(day)
        if fault:
            findings.problem(f"parameters, column {show(column)}: {fault}")
    findings.raise_problems()
    members = Members(len(frame), columns)
    for setup in case.stages:
        for name, varied in members.varied_in(setup.component.name).items():
            own = setup.prepared.parameters.get(name, Seasonal.constant(0)).starts
            dated = seasons[f"{setup.component.name}.{name}"] != [None]
            if dated and (len(varied.starts) == 1 or set(varied.starts) < set(own)):
                findings.problem(
                    f"parameters, columns of '{setup.component.name}.{name}': they replace all of its seasons, and"
                    " seem to be only some. Give a column for every season."
                )
            sizes = Seasonal(varied.starts, tuple(abs(values).max(initial=0) for values in varied.values))
            if reason := setup.veto(name, sizes.by_day()):
                findings.problem(f"parameters, column '{setup.component.name}.{name}': {reason}")
    findings.raise_problems()
    return members


def _season_fault(case: Case, parameter: Parameter, day: int | None) -> str | None:
    if day is not None and not parameter.seasonal:
        return "this parameter takes one value for all year. Leave the date out."
    if day is not None and case.clock.step == "month" and day not in MONTH_STARTS:
        return "in a monthly run, start seasons on the first of a month."
    return None


def _checked_values(column: "pd.Series[float]", parameter: Parameter, findings: Findings) -> Floats:
    values = pd.to_numeric(column, errors="coerce").to_numpy(np.float64, na_value=np.nan)
    low, high = parameter.bounds
    faulty = ~((values >= low) & (values <= high) & np.isfinite(values)) | (
        parameter.whole & (values != np.round(values))
    )
    if faulty.any():
        row = int(faulty.argmax())
        fault = (
            f"'{column.iloc[row]}' is not a number. Give one."
            if not np.isfinite(values[row])
            else parameter.fault(values[row])
        )
        more = f" ({faulty.sum() - 1:,} more rows like this.)" if faulty.sum() > 1 else ""
        findings.problem(f"parameters, column '{column.name}', row {column.index[row]}: {fault}{more}")
    return values

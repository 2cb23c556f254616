"""Checking a table of parameter sets against a study."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from headwater._ensemble.member_columns import meaning_of
from headwater._study.data import StudyData
from headwater._study.keys.from_arrow import as_pandas
from headwater._study.ranges import parameters_by_name
from headwater_core.base.diagnostics import Diagnostics, InputError, show, suggest
from headwater_core.base.seasons import MONTH_STARTS, Seasonal
from headwater_core.base.typing import Floats
from headwater_core.component.members import Members, split_column
from headwater_core.schema.parameters import Parameter


def as_frame(sets: Any) -> pd.DataFrame:
    """A row for each set, from a table, from columns, or from one set alone."""
    one_set = isinstance(sets, pd.Series) or (isinstance(sets, Mapping) and not any(map(np.ndim, sets.values())))
    try:
        return pd.DataFrame([dict(sets)] if one_set else as_pandas(sets))
    except ValueError as error:
        raise InputError(f"parameters: they do not form a table with a row for each set. {error}") from None


def read_members(data: StudyData, frame: pd.DataFrame) -> Members:
    """Raises InputError with every column and value that cannot be used."""
    diagnostics = Diagnostics()
    known = parameters_by_name(data.network.owners)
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
            fault = _season_fault(data, known[name][1], day)
            columns[column] = _checked_values(frame.iloc[:, position], known[name][1], diagnostics)
        days.append(day)
        if fault:
            diagnostics.problem(f"parameters, column {show(column)}: {fault}")
    diagnostics.raise_problems()
    members = Members(len(frame), columns)
    for node in data.network:
        for name, varied in members.varied_in(node).items():
            column = f"{node.id}.{name}" if f"{node.id}.{name}" in seasons else f"{node.spec.name}.{name}"
            study_starts = node.kernel_inputs.parameters.get(name, Seasonal.constant(0)).starts
            dated = seasons[column] != [None]
            if dated and (len(varied.starts) == 1 or set(varied.starts) < set(study_starts)):
                diagnostics.problem(
                    f"parameters, columns of '{column}': they replace all of its seasons, and"
                    " seem to be only some. Give a column for every season."
                )
            sizes = Seasonal(varied.starts, tuple(abs(values).max(initial=0) for values in varied.values))
            if reason := node.kernel_inputs.why_not(name, sizes.by_day()):
                diagnostics.problem(f"parameters, column '{column}': {reason}")
    for name, (owner, parameter) in ((name, known[name]) for name in seasons):
        if not data.network.taking(owner, parameter.name):
            diagnostics.problem(f"parameters, column '{name}': each sub-basin has its own, or no use for it.")
    diagnostics.raise_problems()
    return members


def _season_fault(data: StudyData, parameter: Parameter, day: int | None) -> str | None:
    if day is not None and not parameter.seasonal:
        return "this parameter takes one value for all year. Leave the date out."
    if day is not None and data.clock.step == "month" and day not in MONTH_STARTS:
        return "in a monthly run, start seasons on the first of a month."
    return None


def _checked_values(column: "pd.Series[float]", parameter: Parameter, diagnostics: Diagnostics) -> Floats:
    values = pd.to_numeric(column, errors="coerce").to_numpy(np.float64, na_value=np.nan)
    low, high = parameter.bounds
    faulty = ~((values >= low) & (values <= high) & np.isfinite(values)) | (
        parameter.integer & (values != np.round(values))
    )
    if faulty.any():
        row = int(faulty.argmax())
        fault = (
            f"'{column.iloc[row]}' is not a number. Give one."
            if not np.isfinite(values[row])
            else parameter.validate(values[row])
        )
        more = f" ({faulty.sum() - 1:,} more rows like this.)" if faulty.sum() > 1 else ""
        diagnostics.problem(f"parameters, column '{column.name}', row {column.index[row]}: {fault}{more}")
    return values

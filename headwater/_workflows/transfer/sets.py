"""The parameter sets of one basin, made ready for another."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from headwater._ensemble.parameter_sets import read_members
from headwater._study.data import StudyData
from headwater_core.base.seasons import MONTH_STARTS, YEAR_DAYS, Seasonal, day_label
from headwater_core.base.typing import Floats
from headwater_core.component.members import Members, split_column


class ParameterSet(NamedTuple):
    values: Mapping[str, Seasonal]
    """Calibrated and fixed ones alike, since each was fitted with the others. Its seasons are the northern ones."""
    calibrated: frozenset[str]


class Carried(NamedTuple):
    members: Members
    filled: list[str]
    """The parameters that some sets lacked, and took from other donors."""


def acting_parameters(data: StudyData) -> dict[str, Seasonal]:
    """Those that have an effect in the study, with its values. A starting store is no property of a basin."""
    return {
        f"{node.id}.{each.name}": own.parameters[each.name]
        for node in data.network
        for own in [node.kernel_inputs]
        for each in node.spec.parameters
        if not (each.sets_start or each.name in own.inactive_parameters or own.unsampled.get(each.name, 0) is None)
    }


def set_of(data: StudyData, fitted: Members) -> ParameterSet:
    found = {f"{node.id}.{name}": each for node in data.network for name, each in fitted.seasonal_in(node, 0).items()}
    values = {name: found.get(name, own) for name, own in acting_parameters(data).items()}
    known = {name: _across_equator(each, data) for name, each in values.items() if not np.isnan(each.values).any()}
    return ParameterSet(known, frozenset(split_column(column)[0] for column in fitted.columns))


def _across_equator(value: Seasonal, data: StudyData) -> Seasonal:
    """Half a year later, if the study is in the south."""
    if not data.config.southern or len(value.starts) == 1:
        return value
    if set(value.starts) <= set(MONTH_STARTS):
        return value.six_months_later()
    later = ((day + YEAR_DAYS // 2) % YEAR_DAYS for day in value.starts)
    return Seasonal.from_days(dict(zip(later, value.values, strict=True)))


def carry(data: StudyData, sets: Sequence[ParameterSet], count: int, kept: frozenset[str] = frozenset()) -> Carried:
    """The first `count` of the `sets`, which are in the order of their likeness. The study's `kept` values stay.

    A set lacks what had no effect in its own basin, such as the melt of ice. It gets the median of the `count` most
    similar sets that have it.
    """
    tables: dict[str, Floats] = {}  # by (set, day of the year)
    starts: dict[str, list[int]] = {}
    filled = []
    for name, own in acting_parameters(data).items():
        known = {n: _across_equator(each.values[name], data) for n, each in enumerate(sets) if name in each.values}
        known = dict(list(known.items())[:count])
        is_calibrated = any(name in sets[n].calibrated for n in known)
        if name in kept or not (is_calibrated or any(value != own for value in known.values())):
            continue
        by_day = {n: value.by_day() for n, value in known.items()}
        usual = np.median(list(by_day.values()), axis=0)
        tables[name] = np.array([by_day.get(n, usual) for n in range(count)])
        days = {day for value in known.values() for day in value.starts}
        starts[name] = sorted(days | set(own.starts)) if len(days) > 1 else []
        filled += [name] * any(n not in known for n in range(count))
    for each in (each for each in data.ranges if each.name in filled and each.above in tables):
        lacks = [each.name not in own.values for own in sets[:count]]
        tables[each.name][lacks] = np.maximum(tables[each.name], tables[each.above])[lacks]
        starts[each.name] = sorted({*starts[each.name], *starts[each.above]})
    columns: dict[str, Floats] = {}
    for name, table in tables.items():
        columns |= {f"{name}.{day_label(day)}": table[:, day] for day in starts[name]} or {name: table[:, 0]}
    return Carried(read_members(data, pd.DataFrame(columns, range(count))), filled)

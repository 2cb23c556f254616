"""Running a study one step at a time, through the same objects that serve BMI."""

import datetime
import itertools
from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from headwater._ensemble.budget import check_closure
from headwater._results.parts import Part, make_result
from headwater._results.result import Result
from headwater._runtime.result_table import ResultTable
from headwater._study.data import StudyData
from headwater._study.provenance import study_provenance
from headwater._study.study import Study, data_of
from headwater._summaries.run import TraceSummary
from headwater_core.base.diagnostics import InputError, show, suggest
from headwater_core.base.typing import Floats
from headwater_core.base.units import column_suffix
from headwater_core.bmi.stepper import Stepper
from headwater_core.component.model import Node
from headwater_core.schema.variables import BANDS, SCALAR, Role, Variable


def trace(
    study: Study,
    start: str | datetime.date | None = None,
    steps: int = 5,
    band: str | int | None = None,
    *,
    node: str | None = None,
) -> Result:
    """Show the parameters, inputs, fluxes, stores and water budget of a few time steps.

    Parameters
    ----------
    study : Study
        From `load`.
    start : str or datetime.date, optional
        A day in the first step to show. The model always runs from the study's start.
    steps : int, default 5
        How many steps to show.
    band : str or int, optional
        A zone's name, or a band's row counted from 1. The default is the whole basin.
    node : str, optional
        In a network, the node to show. The default is the outlet.

    Returns
    -------
    Result
        The table ``trace``.

    Examples
    --------
    >>> study = headwater.load("mountain/study.yaml")
    >>> trace = headwater.trace(study, "2005-06-01", steps=3, band=2).tables["trace"]
    >>> trace.index.strftime("%d %B").tolist()
    ['01 June', '02 June', '03 June']
    """
    return trace_study(data_of(study), start, steps, band, node, lambda: None)


def trace_study(
    data: StudyData, start: object, steps: int, band: str | int | None, site: str | None, on_arrival: Callable[[], None]
) -> Result:
    """`on_arrival` is called just before the first traced step."""
    names = [each.name for each in data.sites]
    if site is not None and str(site) not in names:
        remedy = suggest(site, names) if names else "This study has no `network`."
        raise InputError(f"There is no node {show(site)}. {remedy}")
    whole, site = data, "".join(names[-1:]) if site is None else str(site)
    data = data.at(site) if site else data
    if band is not None and data.sites and data.sites[-1].basin:
        data = data.sub_basin(data.sites[-1])
    ours = [node.id for node in itertools.takewhile(lambda node: not node.is_external, data.network)]
    first, row = _first_step(data, start), _band_row(data, band)
    if not isinstance(steps, Integral) or steps < 1:
        raise InputError(f"steps is {show(steps)}. Give a whole number of at least 1.")
    here = [data.network[name] for name in ours if data.network[name].site == site]
    shown = [_View(node, row) for node in here if row is None or BANDS in node.grid_sizes]
    if not shown:
        raise InputError(
            "There is nothing to trace: it takes one of our components first in the chain, and one on bands for `band`."
        )
    last, stepper = min(first + steps, len(data.clock)), Stepper(data.network.only(*ours))
    for _ in range(first):
        stepper.advance()
    on_arrival()
    for step in range(first, last):
        before = {name: {key: each.copy() for key, each in node.arrays.items()} for name, node in stepper.nodes.items()}
        stepper.advance()
        for view in shown:
            name = view.node.id
            after = stepper.nodes[name].arrays
            view.record(step, before[name] | {key: after[key] for key in data.network.links_into(name)}, after)

    index = pd.DatetimeIndex(data.clock.dates[first:last].astype("M8[s]"), name="date")
    frame = pd.DataFrame({column: values for view in shown for column, values in view.values.items()}, index)
    summary: TraceSummary = {
        "where": (site or "the basin") if row is None else f"band {row + 1}, at {data.bands.elevation[row]:g} m",
        "groups": {column: group for view in shown for column, group in view.groups.items()},
    }
    meanings = {column: meaning for view in shown for column, meaning in view.meanings.items()}
    warnings = [text for view in shown for text in view.warnings[:1]]
    return make_result(
        study_provenance(whole, "trace"), Part({"trace": summary}, {"trace": ResultTable(frame, meanings)}, warnings)
    )


def _first_step(data: StudyData, start: Any) -> int:
    clock = data.clock
    try:
        day = clock.start if start is None else np.datetime64(datetime.date.fromisoformat(str(start)[:10]))
    except ValueError:
        raise InputError(f"The first day to trace, {show(start)}, is not a date. Write it as YYYY-MM-DD.") from None
    if not clock.start <= day <= clock.end:
        raise InputError(
            f"The first day to trace, {day}, is outside the run. Give one from {clock.start} to {clock.end}."
        )
    return int(np.searchsorted(clock.dates, day, side="right")) - 1


def _band_row(data: StudyData, band: str | int | None) -> int | None:
    bands = data.bands
    if band is None:
        return None
    if isinstance(band, str) and band in (bands.zones or ()):
        return (bands.zones or ()).index(band)
    if str(band).isdecimal() and 1 <= int(band) <= len(bands):
        return int(band) - 1
    zones = f", or a zone: {show(', '.join(bands.zones))}" if bands.zones else ""
    raise InputError(f"There is no band {show(band)}. Give a row of {bands.file_name} from 1 to {len(bands)}{zones}.")


class _View:
    """Gathers one component's values, for the basin or a band. Rates become totals for the step."""

    def __init__(self, node: Node, band: int | None) -> None:
        self.node, self._band = node, band
        self.values: dict[str, list[float]] = {}
        self.meanings: dict[str, tuple[str, str]] = {}
        self.groups: dict[str, str] = {}
        self.warnings: list[str] = []
        self._days = 1.0

    def record(self, step: int, before: Mapping[str, Floats], after: Mapping[str, Floats]) -> None:
        """`before` has the step's parameters and inputs, and the stores that it began with."""
        node, grid = self.node, SCALAR if self._band is None else BANDS
        self._days = float(node.clock.days[step])
        variables = [each for each in node.having(Role.INPUT, Role.OUTPUT, Role.STATE) if each.host_grid == grid]
        stores = [each for each in variables if each.role is Role.STATE and not each.share_of]
        storage = next((each for each in variables if each.budget == "stored"), None)
        for parameter in node.spec.parameters:
            self._add("parameters", parameter.name, before[parameter.name][0], parameter.units, parameter.description)
        for group, shown, arrays, ending in (
            ("inputs", node.having(Role.INPUT), before, ""),
            ("stores before", stores, before, "_before"),
            ("results", [each for each in variables if each.role is Role.OUTPUT and each is not storage], after, ""),
            ("stores after", stores, after, ""),
        ):
            for each in shown:
                name = (each.trace_name or each.key) + ending + column_suffix(each.units)
                self._add(group, name, self._value(each, arrays), "mm" if each.is_rate else each.units, each.meaning)
        totals = {
            side: sum(self._value(e, before if e.role is Role.INPUT else after) for e in variables if e.budget == side)
            for side in ("in", "out")
        }
        storage_before, storage_after = (self._value(storage, each) if storage else 0.0 for each in (before, after))
        change = storage_after - storage_before
        residual = totals["in"] - totals["out"] - change
        self.warnings += check_closure(
            residual, [*totals.values(), storage_before], f"{node.id} on {node.clock.dates[step]}"
        )
        for key, value, description in (
            ("in", totals["in"], "Total water input"),
            ("out", totals["out"], "Total water output"),
            ("storage_before", storage_before, storage.description if storage else "It holds no water"),
            ("storage_change", change, "Change in storage"),
            ("residual", residual, "Water balance residual: input − output − change in storage"),
        ):
            self._add("budget", f"{key}_mm", value, "mm", description)

    def _value(self, variable: Variable, arrays: Mapping[str, Floats]) -> float:
        values = arrays[variable.key]
        if variable.host_grid == SCALAR:
            value = values[0]
        else:
            value = np.average(values, weights=self.node.bands.area) if self._band is None else values[self._band]
        return float(value) * (self._days if variable.is_rate else 1.0)

    def _add(self, group: str, name: str, value: float, units: str, description: str) -> None:
        column = f"{self.node.id}.{name}"
        self.values.setdefault(column, []).append(float(value))
        self.meanings[column], self.groups[column] = (units, description), group

"""Running the present and each future with every group of parameter sets."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from headwater._engine.workers import Workers
from headwater._methods.climate.peak_water import peak_years
from headwater._methods.climate.series import Series
from headwater._results.saved_sets import SavedSets, thinned_rows
from headwater._runtime.result_table import ResultTable
from headwater._study.settings.climate import SimpleChange
from headwater._workflows.climate.calendar import reported_years, slots_of
from headwater._workflows.climate.case import Case
from headwater._workflows.climate.extremes import KINDS, Compared, ExtremeTables
from headwater._workflows.climate.futures import ScenarioBuilder
from headwater._workflows.climate.measures import measure
from headwater._workflows.climate.river import reported_flows
from headwater._workflows.climate.series import DailySeries
from headwater._workflows.climate.tables import ByModel, ProjectionTables
from headwater._workflows.climate.water import WaterTables
from headwater_core.base.files import Advance, ignore
from headwater_core.base.seasons import day_label
from headwater_core.base.typing import Floats, Integers
from headwater_core.component.engine import with_solved_start

_SHUFFLES = 10
_SETS_SHUFFLED, _SETS_FOR_FLOODS = 32, 128
_PEAKS = {"peak_water_year": "runoff_mm", "peak_ice_melt_year": "runoff_ice_mm"}


@dataclasses.dataclass(frozen=True)
class _Future:
    make: Callable[[int], Case]
    """From the number of a shuffle of today's years."""
    shuffles: int
    control: Case | None = None
    """What its changes are measured from, if not from the present."""
    storms: tuple[Case, Case] | None = None
    """The present and the future of its floods, if it has days of its own."""


class Projection:
    def __init__(
        self, builder: ScenarioBuilder, groups: Sequence[SavedSets], workers: Workers, advance: Advance, seed: int
    ) -> None:
        self._builder, self._workers, self._advance = builder, workers, advance
        present = builder.present
        solved = partial(with_solved_start, present.data.network)  # every future starts from today's ice
        self._groups = [
            dataclasses.replace(each, members=solved(each.members), chosen=solved(each.chosen)) for each in groups
        ]
        self._flows = ProjectionTables(
            [day_label(day) for day in slots_of(present.data)[1]], reported_flows(present.data)
        )
        self._water = WaterTables()
        is_daily = present.data.clock.step != "month"
        self._extremes = ExtremeTables(present.data, present.counted, seed) if is_daily else None
        self._daily = DailySeries(workers) if present.data.project.daily else None
        self._today = [measure(present, group.members, False, workers, advance) for group in self._groups]
        for group, found in zip(self._groups, self._today, strict=True):
            self._flows.add("present", group, {"all": found})
            self._water.add("present", "all", group.name, present, group.chosen)
            if self._extremes:
                self._extremes.add("present", group, {"all": Compared(found, found, False)}, found)
            if self._daily:
                self._daily.add("present", "all", group, present, present.data.periods.after_warm_up)

    def add_change(self, scenario: str, change: SimpleChange) -> None:
        self._add(scenario, {"all": _Future(partial(self._builder.under_change, change), _SHUFFLES)})

    def add_models(self, scenario: str, models: Mapping[str, Series]) -> None:
        builder, futures = self._builder, {}
        for model, series in models.items():
            label = f"{scenario}, {model}"
            shuffles = _SHUFFLES if builder.method_for(series) == "delta" else 1  # else the weather is the model's own
            control = builder.control(series, label)
            storms = builder.for_storms(series, label) if self._extremes else None
            futures[model] = _Future(partial(builder.under_model, series, label), shuffles, control, storms)
        self._add(scenario, futures)

    def tables(self) -> dict[str, ResultTable]:
        others = {"extremes": self._extremes, "daily": self._daily}
        return self._flows.tables() | self._water.tables() | {name: e.table() for name, e in others.items() if e}

    def warnings(self) -> list[str]:
        return [
            *self._water.warnings(),
            *(self._extremes.warnings() if self._extremes else ()),
            *(self._daily.warnings if self._daily else ()),
        ]

    def _add(self, scenario: str, futures: Mapping[str, _Future]) -> None:
        cases = {model: future.make(0) for model, future in futures.items()}
        years = reported_years(next(iter(cases.values())).data)
        for group, today in zip(self._groups, self._today, strict=True):
            by_model = {}
            for model, case in cases.items():
                after = measure(case, group.members, self._builder.transient, self._workers, self._advance)
                control = futures[model].control
                before = measure(control, group.members, False, self._workers, ignore) if control else today
                by_model[model] = after | _differences(before, after)
                self._water.add(scenario, model, group.name, case, group.chosen)
                if self._daily:
                    steps = np.arange(len(case.counted)) >= case.steps_so_far if case.steps_so_far else case.counted
                    self._daily.add(scenario, model, group, case, steps)
            self._flows.add(scenario, group, by_model, years.tolist())
            self._add_by_chance(scenario, futures, group, years, today, by_model)

    def _add_by_chance(
        self,
        scenario: str,
        futures: Mapping[str, _Future],
        group: SavedSets,
        years: Integers,
        today: Mapping[str, Floats],
        by_model: ByModel,
    ) -> None:
        """A glacier's peak water and floods depend on which of today's years are drawn, so some sets run in several
        orders. Each of those runs counts as a member.
        """
        is_transient = self._builder.transient
        most, orders = (_SETS_SHUFFLED, _SHUFFLES) if is_transient else (_SETS_FOR_FLOODS, 1)
        rows = thinned_rows(group.members.count, most)
        members, weights, peaks, compared = group.members.take(rows), np.tile(group.weights[rows], orders), {}, {}
        for model, future in futures.items():
            before, first = ({name: e[..., rows] for name, e in own.items()} for own in (today, by_model[model]))
            others = map(future.make, range(1, min(future.shuffles, orders)))
            found = [first, *(measure(case, members, True, self._workers, ignore) for case in others)]
            peaks[model] = {
                peak: np.resize(peak_years(years, np.array([each[name] for each in found])), len(weights))
                for peak, name in (_PEAKS.items() if is_transient else ())
            }
            if future.storms:
                before, *found = (measure(case, members, False, self._workers, ignore) for case in future.storms)
            kinds, found = KINDS if self._extremes else (), found * (orders // len(found))
            compared[model] = Compared(
                {kind: np.tile(before[kind], orders) for kind in kinds},
                {kind: np.hstack([each[kind] for each in found]) for kind in kinds},
                bool(future.storms),
            )
        self._flows.add_peaks(scenario, group, peaks, weights)
        if self._extremes:
            self._extremes.add(scenario, dataclasses.replace(group, weights=weights), compared, today)


def _differences(before: dict[str, Floats], after: dict[str, Floats]) -> dict[str, Floats]:
    """Each set against itself in today's climate."""
    shifts = {"onset_shift_days": after["onset_day"] - before["onset_day"]}
    for span in ("annual", "seasonal"):
        base = before[f"{span}_m3s"]
        shifts[f"{span}_change_percent"] = 100 * (after[f"{span}_m3s"] / np.where(base > 0, base, np.nan) - 1)
    if "nodes" in before:
        shifts["node_changes"] = 100 * (after["nodes"] / np.where(before["nodes"] > 0, before["nodes"], np.nan) - 1)
    return shifts

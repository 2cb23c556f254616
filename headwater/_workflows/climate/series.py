"""The table `daily`: each climate's discharge day by day."""

from functools import partial

import numpy as np
import pandas as pd

from headwater._engine.columns import result_columns
from headwater._engine.workers import Job, Workers
from headwater._results.saved_sets import SavedSets, spread_over_sets, thinned_rows
from headwater._runtime.result_table import ResultTable
from headwater._workflows.climate.calendar import daily
from headwater._workflows.climate.case import Case
from headwater_core.base.files import ignore
from headwater_core.base.typing import Flags, Floats
from headwater_core.component.engine import Engine
from headwater_core.component.members import Members

_MOST_SETS = 128
_FAR_POINTS = 5
_MEANINGS = {
    "scenario": ("", "present, or the scenario"),
    "climate_model": ("", "A model, or all where the scenario is a simple change"),
    "strategy": ("", "Where the parameter sets are from"),
    "date": ("", "The day. Where a future is today's years under changed weather, it has today's dates"),
    "discharge_m3s": ("m3 s-1", "Discharge with the chosen set: the series to route through a reservoir"),
    "lower_m3s": ("m3 s-1", "That day's 2.5 % quantile with behavioural sets, and else its lowest value"),
    "median_m3s": ("m3 s-1", "That day's median of the sets"),
    "upper_m3s": ("m3 s-1", "That day's 97.5 % quantile with behavioural sets, and else its highest value"),
}


class DailySeries:
    def __init__(self, workers: Workers) -> None:
        self._workers, self._frames = workers, list[pd.DataFrame]()
        self._today: dict[str, Floats] = {}
        self.warnings: list[str] = []

    def add(self, scenario: str, model: str, sets: SavedSets, case: Case, steps: Flags) -> None:
        rows, clock = thinned_rows(sets.members.count, _MOST_SETS), case.data.clock
        chosen, flows = (
            self._workers.reduced(partial(_make_job, case, steps), members, ignore)["flow"]
            for members in (sets.chosen, sets.members.take(rows))
        )
        means = np.hstack([chosen, flows])[daily(clock, case.counted[steps].astype(np.float64)) > 0].mean(axis=0)
        own, *others = 100 * (means / self._today.setdefault(sets.name, np.where(means > 0, means, np.nan)) - 1)
        if abs(own - np.median(others)) > _FAR_POINTS and not self.warnings:
            self.warnings.append(
                f"Under {scenario}, the chosen set's `discharge_m3s` in `daily` changes by {own:+.0f} %, and the"
                f" median set by {np.median(others):+.0f} %. Do not design on that one series alone."
            )
        dates = np.unique(clock.dates[steps].astype("M8[D]")).astype("M8[s]")
        values = (
            scenario,
            model,
            sets.name,
            dates,
            chosen[:, 0],
            *spread_over_sets(flows, sets.weights[rows], sets.kind),
        )
        self._frames.append(pd.DataFrame(dict(zip(_MEANINGS, values, strict=True))))

    def table(self) -> ResultTable:
        return ResultTable(pd.concat(self._frames, ignore_index=True), _MEANINGS)


def _make_job(case: Case, steps: Flags, members: Members) -> Job:
    refs = [result_columns(case.data.network)["discharge_m3s"]]

    def run(part: slice, _: None) -> dict[str, Floats]:
        runs = case.runs_for(members.take(range(part.start, part.stop)))
        flows = [Engine(e.data.network, e.members, refs).run(slice(0, e.members.count)).series[0] for e in runs]
        return {"flow": daily(case.data.clock, np.hstack(flows)[steps])}

    return Job(run, len(case.data.clock))

"""A study's objectives as losses on the unit cube of its ranges."""

from collections.abc import Sequence

import numpy as np

from headwater._engine.workers import Workers
from headwater._ensemble.evaluation import MEAN_FLOW, Evaluator
from headwater._ensemble.failures import first_failure
from headwater._ensemble.gauges import GaugeScorer
from headwater._ensemble.sub_periods import split_space
from headwater._methods.evidence_scores import EVIDENCE_SCORES, MAP_MISFIT
from headwater._study.data import StudyData
from headwater._workflows.calibrate.objectives import OBJECTIVES, Objectives
from headwater_core.base.diagnostics import InputError, listed, plural
from headwater_core.base.files import Advance, ignore
from headwater_core.base.typing import Floats


def _require_defined(data: StudyData, names: Sequence[str]) -> None:
    """Some scores are undefined even for a perfect simulation."""
    spans = {"all": data.periods.steps["calibration"]}
    by_gauge = [GaugeScorer(data, each, spans, names).undefined() for each in data.fitted_gauges if each.is_flow]
    if undefined := [name for name in names if by_gauge and all(("all", name) in each for each in by_gauge)]:
        raise InputError(
            f"{data.where('calibrate', 'objectives')}: {listed(undefined)} is undefined for the discharge of the"
            " calibration years. Annual volumes take three whole years, and a bias takes a flow above 0."
        )


class Problem:
    def __init__(self, data: StudyData, workers: Workers, advance: Advance = ignore) -> None:
        self.space, _ = split_space(data)
        self.evaluations = 0
        self._data, self._workers, self._advance = data, workers, advance
        self._failed, self._first_failed = 0, np.empty((0, len(self.space)))
        spans, middle = {"calibration": data.periods.steps["calibration"]}, np.full((1, len(self.space)), 0.5)
        everything = Evaluator(data, spans, EVIDENCE_SCORES)
        self.objectives = Objectives(data, everything(self.space.members(middle), Workers(1)), everything.errors)
        _require_defined(data, self.objectives.names)
        self._evaluators = {
            with_map: Evaluator(data, spans, [*self.objectives.names, *[MAP_MISFIT] * with_map], for_search=True)
            for with_map in (False, True)
        }

    def __call__(self, points: Floats) -> Floats:
        return self.evaluate(points)[0]

    def evaluate(self, points: Floats, with_map: bool = False) -> tuple[Floats, dict[str, Floats]]:
        """The losses by (point, objective), and the scores that they are of."""
        self._advance(len(points))
        self.evaluations += len(points)
        scores = self._evaluators[with_map](self.space.members(points), self._workers)
        failed = np.isnan(scores[MEAN_FLOW])
        self._first_failed = self._first_failed if self._failed else points[failed][:1]
        self._failed += int(failed.sum())
        losses = np.column_stack([OBJECTIVES[name].loss(scores[name]) for name in self.objectives.names])
        return np.where(np.isfinite(losses).all(axis=1, keepdims=True), losses, np.inf), scores

    def failure_warnings(self) -> list[str]:
        if not self._failed:
            return []
        reason = first_failure(self._data, self.space.members(self._first_failed), np.ones(1, bool))
        return [f"{plural(self._failed, 'set')} failed, and the search went on without them. {reason}"]

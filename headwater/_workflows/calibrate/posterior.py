"""How plausible a set is, given the priors and the observations.

The likelihood is a rough one. docs/science/calibration.md says what it assumes, and how far that was checked.
"""

import numpy as np

from headwater._ensemble.gauges import LEAST_SHORTFALL, step_years
from headwater._methods.evidence_scores import BALANCE_MISFIT, MAP_MISFIT
from headwater._study.data import StudyData
from headwater._workflows.calibrate.problem import Problem
from headwater_core.base.typing import Floats

_GAUGES_CORRELATION = 0.5  # about the median among nested gauges, from benchmarks/nested_gauges.py
_WEIGHT_FOR_BEST = 2
"""Of the fit. The count that makes the sample wide enough would pull the best set too far toward the priors."""


def independent_observations(data: StudyData) -> float:
    """Gauges on one river share much of their error, so each further one adds less."""
    counts = []
    for own in map(data.seen_by, data.fitted_gauges):
        scored = data.periods.steps["calibration"] & ~np.isnan(own.scored_flow)
        counts.append(np.clip(step_years(own).days[scored].sum() / data.calibration.independent_days, 1, scored.sum()))
    return float(max(*counts, sum(counts) / (1 + _GAUGES_CORRELATION * (len(counts) - 1))))


class Posterior:
    """On the unit cube of the ranges."""

    def __init__(self, data: StudyData, problem: Problem) -> None:
        self._problem, self._priors, self.count = problem, data.priors, independent_observations(data)
        self.has_priors = any(data.priors.by_name.get(each.name) for each in problem.space.columns.values())

    def __call__(self, points: Floats) -> Floats:
        """The objectives' losses, and after them the squared distance from the priors, the map and the balances."""
        losses, squares = self._losses_and_misfits(points)
        members = self._problem.space.members(points)
        for column, each in self._problem.space.columns.items():
            if prior := self._priors.by_name.get(each.name):
                squares += prior.standardised(members.columns[column]) ** 2
        return np.column_stack([losses, squares])

    def _losses_and_misfits(self, points: Floats) -> tuple[Floats, Floats]:
        losses, scores = self._problem.evaluate(points, with_map=self._priors.are_used)
        counted = {MAP_MISFIT: self._priors.are_used, BALANCE_MISFIT: self._problem.objectives.weighs_balance}
        squares = sum(scores[name] ** 2 for name, counts in counted.items() if counts and name in scores)
        return losses, np.where(np.isfinite(losses[:, 0]), squares, np.inf)

    def _log_density(self, losses: Floats, squares: Floats, count: float) -> Floats:
        objectives = self._problem.objectives
        shortfall = np.maximum(objectives.shortfall(losses), LEAST_SHORTFALL)
        return np.asarray(-(count * np.log(shortfall) + objectives.squared_errors(losses) + squares) / 2)

    def log_likelihood(self, points: Floats) -> Floats:
        """With the share of each prior that an order leaves, which `Space.at_quantiles` has scaled up to 1."""
        of_order = self._problem.space.log_share_in_order(points, self._priors)
        return self._log_density(*self._losses_and_misfits(points), self.count) + of_order

    def loss(self, losses: Floats) -> Floats:
        """From what a call gives: the shortfall, on the scale of 1 − NSE, raised for all else that is implausible."""
        count = _WEIGHT_FOR_BEST * self.count
        with np.errstate(over="ignore"):
            return np.exp(-2 * self._log_density(losses[:, :-1], losses[:, -1], count) / count)

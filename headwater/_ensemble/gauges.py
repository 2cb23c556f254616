"""Scores at each gauge, and the one score that stands for several."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from headwater._methods.score import StepYears
from headwater._methods.scores import EFFICIENCIES, SCORES, Scorer, score_column, score_series
from headwater._study.data import StudyData
from headwater_core.base.typing import Flags, Floats
from headwater_core.component.model import VariableRef
from headwater_core.component.network import Gauge
from headwater_core.schema.shared import DISCHARGE_KEY

_WHOLE_YEAR_SHARE = 0.9
LEAST_SHORTFALL = 1e-12  # a synthetic record can be fitted exactly


def step_years(data: StudyData) -> StepYears:
    """A year counts if it is observed nearly as fully as the best, since a gauge may close each winter."""
    spans, days, periods = data.observed_spans, np.array(data.clock.days, float), data.periods
    labels, of_step = np.unique(periods.water_year, return_inverse=True)
    season_days = np.bincount(of_step, days * periods.eligible).max()
    elapsed = np.append(0, np.cumsum(days))
    days[spans.stops - 1] = elapsed[spans.stops] - elapsed[spans.firsts]
    observed_days = np.bincount(of_step, days * (periods.eligible & ~np.isnan(data.scored_flow)))
    enough = max(_WHOLE_YEAR_SHARE * observed_days.max(), season_days / 2)
    return StepYears(np.where(observed_days >= enough, labels, -1)[of_step], days)


def gauge_label(gauge: Gauge) -> str:
    """As a column or a message names it."""
    return gauge.site if gauge.kind == DISCHARGE_KEY else f"{gauge.site}_{gauge.kind}"


class GaugeScorer(Scorer):
    """The observer of one gauge. A level or a storage has no zero to speak of, so it only has an NSE."""

    def __init__(self, data: StudyData, gauge: Gauge, spans: Mapping[str, Flags], asked: Collection[str]) -> None:
        own, asked = data.seen_by(gauge), asked if gauge.is_flow else ()
        super().__init__(own.scored_flow, spans, asked, step_years(own))
        self.gauge, self._asked = gauge, asked
        self.refs: Sequence[VariableRef] = [gauge.output]
        self.needs_series = bool(self.of_series or len(gauge.spans))

    def by_span(self, spans: Sequence[str], sums: Floats, series: Floats | None) -> dict[str, dict[str, Floats]]:
        """For those spans that have observations. `series` is by (step, member), if it `needs_series`."""
        simulated = None if series is None else self.gauge.spans.means(series)
        if simulated is not None and len(self.gauge.spans):
            sums = np.where(np.isfinite(sums), self.sums_of(simulated), np.nan)
        found = {span: self.scores(sums, span, simulated) for span in spans if self.pairs(span)}
        return found if self.gauge.is_flow else {span: {"nse": own["nse"]} for span, own in found.items()}

    def undefined(self) -> set[tuple[str, str]]:
        """The spans and scores that even a perfect simulation would not have."""
        perfect = score_series(self._observed, np.nan_to_num(self._observed), self._spans, self._asked, self._years)
        return {(span, name) for span, own in perfect.items() for name, value in own.items() if np.isnan(value)}


class JointScores:
    """Each gauge counts by its number of observations. Those that are kept for validation do not count."""

    def __init__(self, scorers: Sequence[GaugeScorer], spans: Sequence[str], periods: Collection[str]) -> None:
        self._scorers, self._spans, self._periods = scorers, spans, periods
        self._is_joint = sum(each.gauge.record is not None for each in scorers) > 1
        self._undefined = [each.undefined() if self._is_joint else set() for each in scorers]

    def __call__(self, found: Sequence[Mapping[str, Mapping[str, Floats]]]) -> dict[str, dict[str, Floats]]:
        """By span and score, from what each scorer has found `by_span`."""
        joint = {}
        for span in self._spans:
            fitted = [n for n, each in enumerate(self._scorers) if each.gauge.is_fitted and span in found[n]]
            of_flow = [n for n in fitted if self._scorers[n].gauge.is_flow]
            scores = {}
            for name in found[of_flow[0]][span] if of_flow else EFFICIENCIES * bool(fitted):
                # The NSE of a level stands for each of the efficiencies.
                keys = {n: name if n in of_flow else "nse" for n in (fitted if name in EFFICIENCIES else of_flow)}
                counted = [n for n, key in keys.items() if (span, key) not in self._undefined[n]] or list(keys)
                weights = [self._scorers[n].pairs(span) for n in counted]
                scores[name] = _joined(name, weights, [found[n][span][keys[n]] for n in counted])
            if scores:
                joint[span] = scores
        return joint

    def of_each(self, found: Sequence[Mapping[str, Mapping[str, Floats]]]) -> dict[str, Floats]:
        """The columns with each gauge's own NSE, where there are several."""
        return {
            f"{score_column(span, 'nse')}_at_{gauge_label(scorer.gauge)}": own[span]["nse"]
            for scorer, own in zip(self._scorers, found, strict=True)
            for span in own
            if self._is_joint and span in self._periods
        }


def _joined(name: str, weights: Sequence[int], values: Sequence[Floats]) -> Floats:
    """Shortfalls from 1 have a geometric mean, as a product of likelihoods gives. Biases do not cancel."""
    if len(values) == 1:
        return values[0]

    def mean(terms: Sequence[Floats]) -> Floats:
        return np.asarray(sum(weight * each for weight, each in zip(weights, terms, strict=True)) / sum(weights))

    if SCORES[name].best == "highest":
        return np.asarray(1 - np.exp(mean([np.log(np.maximum(1 - each, LEAST_SHORTFALL)) for each in values])))
    return np.copysign(mean([abs(each) for each in values]), mean(values))

"""Scores for many members: of discharge on any spans, and of snow and glaciers against their observations."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from headwater._engine.workers import Job, Workers
from headwater._ensemble.evidence.glacier import GlacierScorer
from headwater._ensemble.evidence.profile import PROFILE_SCORE, ProfileScorer
from headwater._ensemble.evidence.snow import SnowScorer
from headwater._ensemble.evidence.sources import SHARE_COLUMNS, SourceTally
from headwater._methods.evidence_scores import GLACIER_SCORES, MAP_MISFIT
from headwater._methods.score import StepYears
from headwater._methods.scores import Scorer, score_column
from headwater._study.data import StudyData
from headwater_core.base.files import Advance, ignore
from headwater_core.base.typing import Flags, Floats
from headwater_core.component.engine import Engine
from headwater_core.component.members import Members
from headwater_core.component.model import VariableRef
from headwater_core.component.network import Gauge

MEAN_FLOW = "mean_discharge_m3s"
_WHOLE_YEAR_SHARE = 0.9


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


class GaugeScorer(Scorer):
    """The observer of one gauge."""

    def __init__(self, gauge: Gauge, spans: Mapping[str, Flags], asked: Collection[str], years: StepYears) -> None:
        super().__init__(gauge.spans.means(gauge.observed), spans, asked, years)
        self.refs: Sequence[VariableRef] = [gauge.output]


class Evaluator:
    def __init__(
        self,
        data: StudyData,
        spans: Mapping[str, Flags],
        asked: Collection[str] = (),
        only: Mapping[str, tuple[str, ...]] | None = None,
        for_search: bool = False,
    ) -> None:
        """`asked` names any of the scores that cost time. `only` limits the scores that are kept of some spans.

        `for_search`, only the scores `asked` of calibration are valid, and members stop once those are settled.
        """
        self._network, self._only = data.network, only or {}
        self.glacier = GlacierScorer(data)
        self._scores_glacier = not for_search or any(name in GLACIER_SCORES for name in asked)
        self._scores_map = bool(self.glacier.refs) and (not for_search or MAP_MISFIT in asked)
        self._steps = len(data.clock)
        if for_search and PROFILE_SCORE not in asked:
            self._steps = max(
                int(np.flatnonzero(data.periods.steps["calibration"])[-1]) + 1,
                self.glacier.steps_needed * self._scores_glacier,
                self.glacier.map.steps_needed * self._scores_map,
            )
        with_mean = {**spans, MEAN_FLOW: data.periods.after_warm_up}
        self._scorer = GaugeScorer(data.gauge, with_mean, asked, step_years(data))
        self._observed_spans = data.observed_spans
        self._needs_series = bool(self._scorer.of_series or len(data.observed_spans))
        self._spans = [span for span in spans if self._scorer.pairs(span)]
        self._outputs = list(self.glacier.refs) if self._scores_glacier else self.glacier.refs[1:] * self._scores_map
        self._outputs += [data.gauge.output] if self._needs_series else []
        snow, profile = [SnowScorer(data, kind) for kind in data.snow], ProfileScorer(data)
        self._tallies: list[SnowScorer | ProfileScorer | SourceTally] = [
            each for each in snow if each.periods and each.score in asked
        ]
        self._tallies += [profile] if profile.refs and PROFILE_SCORE in asked else []
        self._tallies += [sources] if SHARE_COLUMNS["rain"] in asked and (sources := SourceTally(data)).refs else []

    def __call__(self, members: Members, workers: Workers, advance: Advance = ignore) -> dict[str, Floats]:
        """By column, a value for each member. Each batch is reduced at once, so nothing else grows."""
        return workers.reduced(self._make_job, members, advance)

    def _make_job(self, members: Members) -> Job:
        engine = Engine(self._network, members, self._outputs, [self._scorer, *self._tallies])
        return Job(lambda part, _: self._scores(engine, part), engine.values_per_member)

    def _scores(self, engine: Engine, part: slice) -> dict[str, Floats]:
        masses = self.glacier.own.recorder()
        outcome = engine.run(part, self._steps, [masses] * self._scores_glacier)
        discharge = self._observed_spans.means(outcome.series[-1]) if self._needs_series else None
        sums, *tallies = outcome.sums
        if discharge is not None and len(self._observed_spans):
            sums = np.where(np.isfinite(sums), self._scorer.sums_of(discharge), np.nan)
        columns = {
            score_column(span, score): values
            for span in self._spans
            for score, values in self._scorer.scores(sums, span, discharge).items()
            if score in self._only.get(span, (score,))
        }
        evidence = self.glacier(outcome.series, masses.simulated()) if self._scores_glacier else {}
        if self._scores_map:
            evidence |= self.glacier.map.scores(outcome.series[self._outputs.index(self.glacier.refs[1])])
        for tally, tallied in zip(self._tallies, tallies, strict=True):
            evidence |= tally.scores(tallied)
        mean_flow = self._scorer.mean_flow(outcome.sums[0], MEAN_FLOW)
        evidence = {name: np.where(np.isnan(mean_flow), np.nan, values) for name, values in evidence.items()}
        return columns | evidence | {MEAN_FLOW: mean_flow}

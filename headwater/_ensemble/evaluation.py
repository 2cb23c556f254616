"""Scores for many members: of the gauges on any spans, and of snow and glaciers against their observations."""

import itertools
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from headwater._engine.workers import Job, Workers
from headwater._ensemble.evidence.glacier import GlacierScorer
from headwater._ensemble.evidence.profile import PROFILE_SCORE, ProfileScorer
from headwater._ensemble.evidence.snow import SnowScorer
from headwater._ensemble.evidence.sources import SHARE_COLUMNS, SourceTally
from headwater._ensemble.gauges import GaugeScorer, JointScores
from headwater._methods.evidence_scores import BALANCE_MISFIT, GLACIER_SCORES, MAP_MISFIT
from headwater._methods.scores import score_column
from headwater._study.data import StudyData
from headwater_core.base.files import Advance, ignore
from headwater_core.base.typing import Flags, Floats
from headwater_core.component.engine import Engine
from headwater_core.component.members import Members

MEAN_FLOW = "mean_discharge_m3s"
_OF_THE_WHOLE = ("mass_balance_mm_we", "area_change_percent_per_year", MAP_MISFIT)


class _Ground:
    """The snow and ice of the whole basin, or of one sub-basin."""

    def __init__(self, data: StudyData, asked: Collection[str], for_search: bool) -> None:
        self.glacier = glacier = GlacierScorer(data)
        self.scores_glacier = not for_search or any(name in GLACIER_SCORES for name in asked)
        self._scores_map = bool(glacier.refs) and (not for_search or MAP_MISFIT in asked)
        self.steps_needed = max(glacier.steps_needed * self.scores_glacier, glacier.map.steps_needed * self._scores_map)
        self.outputs = list(glacier.refs) if self.scores_glacier else glacier.refs[1:] * self._scores_map
        snow, profile = [SnowScorer(data, kind) for kind in data.snow], ProfileScorer(data)
        self.tallies: list[SnowScorer | ProfileScorer | SourceTally] = [
            each for each in snow if each.periods and each.score in asked
        ]
        self.tallies += [profile] if profile.refs and PROFILE_SCORE in asked else []

    def scores(self, series: Iterator[Floats], sums: Iterator[Floats], own: Floats | None) -> dict[str, Floats]:
        """It takes the `series` of its outputs and the `sums` of its tallies."""
        outputs = list(itertools.islice(series, len(self.outputs)))
        found = self.glacier(outputs, own) if self.scores_glacier else {}
        found |= self.glacier.map.scores(outputs[-1]) if self._scores_map else {}
        for tally in self.tallies:
            found |= tally.scores(next(sums))
        return found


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
        self._network, self._only, self._spans = data.network, only or {}, list(spans)
        self._grounds = [_Ground(each, asked, for_search) for each in (data, *data.observed_sub_basins.values())]
        if SHARE_COLUMNS["rain"] in asked and (sources := SourceTally(data)).refs:
            self._grounds[0].tallies.append(sources)
        glaciers = [each.glacier for each in self._grounds]
        self.compares_balance = any(each.observed_mean is not None for each in glaciers)
        errors = [each.errors for each in glaciers if each.can_compare] or [glaciers[0].errors]
        self.errors = {name: float(np.mean([e[name] for e in errors if name in e])) for e in errors for name in e}
        """The standard errors of the glaciers' observations, in the units of the scores that compare with them."""
        self._steps = len(data.clock)
        if for_search and PROFILE_SCORE not in asked:
            last = int(np.flatnonzero(data.periods.steps["calibration"])[-1])
            self._steps = max(last + 1, *(each.steps_needed for each in self._grounds))
        gauges = [each for each in data.gauges if each.is_fitted or not for_search or each is data.gauge]
        with_mean = {**spans, MEAN_FLOW: data.periods.after_warm_up}
        self._scorers = [GaugeScorer(data, each, with_mean, asked) for each in gauges]
        self._joint = JointScores(self._scorers, self._spans, () if for_search else data.periods.steps)

    def __call__(self, members: Members, workers: Workers, advance: Advance = ignore) -> dict[str, Floats]:
        """By column, a value for each member. Each batch is reduced at once, so nothing else grows."""
        return workers.reduced(self._make_job, members, advance)

    def _make_job(self, members: Members) -> Job:
        outputs = [each.gauge.output for each in self._scorers if each.needs_series]
        outputs += [ref for each in self._grounds for ref in each.outputs]
        tallies = [tally for each in self._grounds for tally in each.tallies]
        engine = Engine(self._network, members, outputs, [*self._scorers, *tallies])
        return Job(lambda part, _: self._scores(engine, part), engine.values_per_member)

    def _scores(self, engine: Engine, part: slice) -> dict[str, Floats]:
        masses = [each.glacier.own.recorder() for each in self._grounds]
        outcome = engine.run(part, self._steps, masses * self._grounds[0].scores_glacier)
        series, sums = iter(outcome.series), iter(outcome.sums)
        found = [e.by_span(self._spans, next(sums), next(series) if e.needs_series else None) for e in self._scorers]
        columns = {
            score_column(span, score): values
            for span, own in self._joint(found).items()
            for score, values in own.items()
            if score in self._only.get(span, (score,))
        }
        grounds = [e.scores(series, sums, own.simulated()) for e, own in zip(self._grounds, masses, strict=True)]
        mean_flow = self._scorers[-1].mean_flow(outcome.sums[len(self._scorers) - 1], MEAN_FLOW)
        columns |= self._joint.of_each(found) | _joined(grounds) | {MEAN_FLOW: mean_flow}
        return {name: np.where(np.isnan(mean_flow), np.nan, values) for name, values in columns.items()}


def _joined(grounds: Sequence[Mapping[str, Floats]]) -> dict[str, Floats]:
    """The whole basin's come first. Misfits add up as independent errors do, and the other comparisons have a mean."""
    found = {}
    for name in dict.fromkeys(name for each in grounds for name in each):
        values = [each[name] for each in grounds if name in each]
        if name in _OF_THE_WHOLE or len(values) == 1:
            found[name] = values[0]
        elif name == BALANCE_MISFIT:
            found[name] = np.sqrt(sum(each**2 for each in values))
        elif name == "mass_balance_bias_mm_we":
            found[name] = np.take_along_axis(np.array(values), np.abs(values).argmax(axis=0)[None], 0)[0]
        else:
            found[name] = np.asarray(sum(values) / len(values))
    return found

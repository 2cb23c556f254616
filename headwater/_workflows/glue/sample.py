"""A scored sample, and which of its sets are behavioural under each way of calibrating."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from headwater._engine.workers import Workers
from headwater._ensemble.evaluation import MEAN_FLOW, Evaluator
from headwater._ensemble.failures import failure_warnings
from headwater._ensemble.space import Space
from headwater._methods.evidence_scores import EVIDENCE_SCORES, SNOW_SCORES
from headwater._methods.quantiles import Weighting
from headwater._methods.sampling import sampler
from headwater._methods.scores import score_column
from headwater._runtime.progress import progress_bar
from headwater._study.data import StudyData
from headwater_core.base.diagnostics import InputError
from headwater_core.base.typing import Flags, Floats
from headwater_core.component.members import Members

MAX_INTERVAL_SETS = 100_000


@dataclass(frozen=True)
class Sample:
    data: StudyData
    members: Members
    scores: dict[str, Floats]
    years: tuple[int, ...]
    """The calibration years that were scored on their own."""

    def spans(self, calibration: str) -> list[str]:
        """The periods on which sets are judged separately: each year, or the whole calibration period."""
        return list(map(str, self.years)) if calibration == "yearly" else ["calibration"]

    def likelihood(self, span: str) -> Floats:
        return self.scores[score_column(span, self.data.glue.score)]

    def passes(self, span: str, threshold: float | None = None) -> Flags:
        """Whether each set passes every threshold. `threshold` replaces that of the likelihood."""
        settings, scores = self.data.glue, self.scores
        lowest = settings.lowest | ({} if threshold is None else {settings.score: threshold})
        tests = [scores[score_column(span, name)] >= value for name, value in lowest.items()]
        tests.append(abs(scores[score_column(span, "volume_error_percent")]) <= settings.volume_error_max_percent)
        if settings.mass_balance_error_max_mm_we is not None:
            tests.append(abs(scores["mass_balance_bias_mm_we"]) <= settings.mass_balance_error_max_mm_we)
        return np.asarray(np.all([*tests, *map(self.within_limit, settings.limits)], axis=0))

    def within_limit(self, name: str) -> Flags:
        score = EVIDENCE_SCORES[name]
        return np.asarray(score.loss(self.scores[name]) <= score.loss(np.array(self.data.glue.limits[name])))

    def weights(self, calibration: str, threshold: float | None = None) -> Floats:
        """The weights, of shape (span, member). A set that is not behavioural has 0."""
        settings = self.data.glue
        floor = min(0.0, settings.lowest[settings.score] if threshold is None else threshold)
        weights = np.zeros((len(self.spans(calibration)), self.members.count))
        for row, span in enumerate(self.spans(calibration)):
            weight = np.maximum(self.likelihood(span) - floor, 1e-12) if settings.weights == "likelihood" else 1.0
            np.copyto(weights[row], weight, where=self.passes(span, threshold))
        return weights

    def weighting(self, calibration: str, weights: Floats) -> Weighting:
        """A calibration year's interval uses its own sets, if it has any. Other steps use the sets of all years."""
        data = self.data
        row_of_step = np.zeros(len(data.clock), np.int64)
        if calibration == "yearly":
            for row, year in enumerate(self.years):
                row_of_step[data.periods.water_year == year] = (row + 1) * weights[row].any()
            weights = np.vstack([weights.sum(axis=0), weights])
        counts = np.count_nonzero(weights, axis=1)
        kept = weights > 0
        for row in np.flatnonzero(counts > MAX_INTERVAL_SETS).tolist():
            kept[row] &= self._thinning_draws < MAX_INTERVAL_SETS / counts[row]
        members = np.flatnonzero(kept.any(axis=0))
        kept_weights = weights[:, members] * kept[:, members]
        return Weighting(kept_weights, row_of_step, data.glue.weights == "equal", members, int(counts[0]))

    @cached_property
    def _thinning_draws(self) -> np.ndarray:
        """A draw for each set, the same for every interval, so that thinned intervals share most of their sets."""
        return np.random.default_rng(0).random(self.members.count, np.float32)

    def failure_warnings(self) -> list[str]:
        failed = np.isnan(self.scores[MEAN_FLOW])
        return failure_warnings(self.data, self.members, failed, "They have no scores and are not behavioural.")

    def thinning_notes(self, weightings: Sequence[Weighting]) -> list[str]:
        if all(each.behavioural <= MAX_INTERVAL_SETS for each in weightings):
            return []
        return [
            f"Where over {MAX_INTERVAL_SETS:,} sets are behavioural, an interval is from about that many, drawn at"
            " random. The levels of its bounds then have a standard error of 0.05 percentage points."
        ]


def scorable_years(data: StudyData) -> tuple[int, ...]:
    """Calibration years with at least half as many observations as the fullest. NSE on a few days means little."""
    periods = data.periods
    known = periods.steps["calibration"] & ~np.isnan(data.scored_flow)
    counts = {year: int((known & (periods.water_year == year)).sum()) for year in periods.years("calibration")}
    return tuple(year for year, count in counts.items() if count >= max(2, max(counts.values()) / 2))


def draw_sample(
    data: StudyData, space: Space, calibrations: Sequence[str], seed: int, workers: Workers, quiet: bool
) -> Sample:
    """Draw `samples` sets at a time, until each calibration has `behavioural_min` sets or `samples_max` are drawn."""
    settings, periods = data.glue, data.periods
    years = scorable_years(data) if "yearly" in calibrations else ()
    yearly = {str(year): periods.steps["calibration"] & (periods.water_year == year) for year in years}
    judged = (*settings.lowest, "volume_error_percent")
    asked = [*settings.lowest, *settings.limits, *SNOW_SCORES]
    evaluate = Evaluator(data, periods.steps | yearly, asked, dict.fromkeys(yearly, judged))
    if settings.mass_balance_error_max_mm_we is not None and not evaluate.compares_balance:
        raise InputError(
            f"{data.where('glue', 'mass_balance_error_max_mm_we')}: the run has no glacier in"
            " whole balance years, after its warm-up, for which a glacier-wide annual balance is observed. Extend the"
            " run, or remove this. `glue.limits` serves for the other kinds of balance."
        )
    if settings.limits:
        offered = evaluate(space.members(np.full((1, len(space)), 0.5)), Workers(1))
        if absent := [name for name in settings.limits if name not in offered]:
            raise InputError(
                f"{data.where('glue', 'limits', name)}: the run meets no such observations in the years that count."
                " Give them under `observed`, for a model that simulates them, or remove this."
                for name in absent
            )
    draw = sampler(settings.sampling, len(space), seed)
    rounds: list[Sample] = []
    drawn, kept = 0, dict.fromkeys(calibrations, 0)
    while not rounds or (min(kept.values()) < settings.behavioural_min and drawn < settings.samples_max):
        members = space.members(draw(min(settings.samples, settings.samples_max - drawn)))
        label = f"Scoring {members.count:,} " + (
            f"more sets ({min(kept.values()):,} behavioural)" if rounds else "sets"
        )
        with progress_bar(label, members.count, quiet) as advance:
            rounds.append(Sample(data, members, evaluate(members, workers, advance), years))
        drawn += members.count
        kept = {name: count + int(rounds[-1].weights(name).any(axis=0).sum()) for name, count in kept.items()}
    if len(rounds) == 1:
        return rounds[0]
    columns = {name: np.concatenate([sample.members.columns[name] for sample in rounds]) for name in members.columns}
    scores = {name: np.concatenate([sample.scores[name] for sample in rounds]) for name in rounds[0].scores}
    return Sample(data, Members(drawn, columns), scores, years)

"""The prediction interval of a calibrated simulation, with how well it holds in each period."""

import calendar

import numpy as np

from headwater._methods.interval_scores import coverage, interval_score
from headwater._methods.prediction import MIN_VALUES, most_months_pooled, prediction_interval, seasonal_interval
from headwater._results.flow_scores import review_skill
from headwater._results.parts import Part, merged
from headwater._study.data import StudyData
from headwater._summaries.uncertainty import PredictionScores
from headwater_core.base.diagnostics import percent
from headwater_core.base.seasons import month_numbers

_COLUMNS = {
    "prediction_lower_m3s": ("m3 s-1", "Lower bound of the 95 % prediction interval, which holds the whole error"),
    "prediction_upper_m3s": ("m3 s-1", "Upper bound of the 95 % prediction interval, which holds the whole error"),
    "outside_prediction": ("1", "−1 where the observation is below the prediction interval, 1 above, and 0 within"),
}
_MIN_COVERAGE = 0.85


def with_prediction(data: StudyData, run: Part) -> Part:
    """`run` is what `run_outputs` gave."""
    if not any(each is data.gauge for each in data.fitted_gauges):
        return merged(run, Part(notes=["There is no prediction interval, since no gauge at the outlet was fitted."]))
    series, observed, months = run.tables["series"], data.scored_flow, month_numbers(data.clock.dates)
    fitted = data.periods.steps["calibration"] & ~np.isnan(observed)
    simulated = data.observed_spans.means(series.frame["discharge_m3s"].to_numpy())
    lower, upper = prediction_interval(observed, simulated, months, data.periods.water_year, fitted)
    outside = np.where(np.isnan(observed), np.nan, 1.0 * (observed > upper) - (observed < lower))
    by_calendar = seasonal_interval(observed, months, fitted)
    scores: dict[str, PredictionScores] = {
        period: {
            "coverage": coverage(observed[steps], lower[steps], upper[steps]),
            "interval_score_m3s": interval_score(observed[steps], lower[steps], upper[steps]),
            "seasonal_interval_score_m3s": interval_score(observed[steps], *by_calendar[:, steps]),
        }
        for period, steps in data.periods.steps.items()
        if not np.isnan(observed[steps]).all()
    }
    warnings = list(review_skill(run.entries["scores"]))
    if fitted.sum() < MIN_VALUES:
        warnings.append(
            f"The prediction interval rests on {fitted.sum()} observations, and will hold fewer than 95 % of others."
        )
    elif (pooled := most_months_pooled(months[fitted])) > 3:
        warnings.append(
            f"With {fitted.sum()} observations, the prediction interval of each month also uses the errors of up to"
            f" {pooled - 1} other months. It is therefore too wide in the season of low flow."
        )
    if unseen := sorted(set(months[data.periods.after_warm_up].tolist()) - set(months[fitted].tolist())):
        warnings.append(
            f"No flow of {', '.join(calendar.month_name[month] for month in unseen)} was calibrated on. There the"
            " prediction interval has the errors of the nearest months, and may not hold."
        )
    if "validation" in scores and (held := scores["validation"]["coverage"]) < _MIN_COVERAGE:
        warnings.append(
            f"The 95 % prediction interval holds only {percent(held)} of the validation years' observations. The"
            " model's errors there are larger than in calibration."
        )
    if len(data.observed_spans):
        warnings.append(
            f"The prediction interval is for means over the spans of the observations. Single {data.clock.step}s vary"
            " more, also where nothing was observed."
        )
    columns = map(data.observed_spans.spread, (lower, upper, outside))
    series = series.with_columns(dict(zip(_COLUMNS, columns, strict=True)), _COLUMNS, "observed_m3s")
    return merged(run, Part({"prediction": scores}, {"series": series}, warnings))

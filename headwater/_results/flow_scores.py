"""A simulation's scores for each period and each year, beside those of the mean seasonal cycle."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from headwater._ensemble.gauges import step_years
from headwater._methods.prediction import calendar_mean
from headwater._methods.scores import SCORES, score_series
from headwater._results.parts import Part
from headwater._runtime.result_table import ResultTable
from headwater._study.data import StudyData
from headwater._summaries.summary import Entries
from headwater_core.base.seasons import days_of_year
from headwater_core.base.typing import Flags, Floats
from headwater_core.config.periods import describe_years

_YEARLY = ("nse", "kge", "pbias_percent")
_COLUMNS = {
    "period": ("", "calibration, validation, or other"),
    **{name: (SCORES[name].units, SCORES[name].description) for name in _YEARLY},
    "calendar_nse": ("1", "NSE of the mean seasonal cycle, from the other calibration years"),
    "pairs": ("1", "Number of steps with an observation"),
}
_MIN_SHARE = 0.9
OTHER_YEARS = "other"
"""The period of the observed years that lie in neither calibration nor validation."""
_FAR_BIAS_PERCENT = 25
_LEAST_ANNUAL_NSE = 0.3


def flow_scores(data: StudyData, discharge: Floats) -> Part:
    periods, observed, spans = data.periods, data.scored_flow, data.observed_spans
    discharge = spans.spread(spans.means(discharge))
    slots = days_of_year(data.clock.dates)
    slots[spans.stops - 1] = slots[spans.firsts]  # February's last span ends on either day
    typical = calendar_mean(observed, slots, periods.water_year, periods.steps["calibration"])
    by_period = periods.steps | {OTHER_YEARS: periods.eligible & ~periods.scored}
    scores, rows = score_series(observed, discharge, by_period, years=step_years(data)), {}
    for period in scores:
        steps = by_period[period]
        scores[period]["calendar_nse"] = _calendar_nse(observed, typical, steps)
        for year in np.unique(periods.water_year[steps]).tolist():
            own = steps & (periods.water_year == year)
            for found in score_series(observed[own], discharge[own], {"year": own[own]}, _YEARLY).values():
                rows[year] = {**found, "period": period, "calendar_nse": _calendar_nse(observed, typical, own)}
    frame = pd.DataFrame(rows.values(), pd.Index(rows, name="year"), list(_COLUMNS)).sort_index()
    entries: Entries = {"scores": scores}
    if len(spans):
        entries["observation_days"] = _usual_days(data)
    warnings = []
    if abs(bias := scores.get(OTHER_YEARS, {}).get("pbias_percent", 0)) > _FAR_BIAS_PERCENT:
        years = describe_years(frame.index[frame["period"] == OTHER_YEARS].tolist())
        warnings.append(f"In the observed years of neither period ({years}), the flow has a bias of {bias:+.0f} %.")
    return Part(entries, {"yearly_scores": ResultTable(frame, _COLUMNS)} if rows else {}, warnings)


def _usual_days(data: StudyData) -> float:
    """The median length of the scored observations."""
    days = step_years(data).days
    known = ~np.isnan(data.scored_flow)
    return round(float(np.median(days[known] if known.any() else days)), 3)


def _calendar_nse(observed: Floats, typical: Floats, steps: Flags) -> float:
    """Undefined unless other years have observations on nearly all of these days."""
    known = steps & ~np.isnan(observed)
    both = known & ~np.isnan(typical)
    if both.sum() < _MIN_SHARE * known.sum():
        return np.nan
    return score_series(observed[both], typical[both], {"all": both[both]}, ())["all"]["nse"]


def review_skill(scores: Mapping[str, Mapping[str, float]]) -> Iterator[str]:
    """For parameters that were fitted to the calibration years."""
    nse, by_calendar = scores["calibration"]["nse"], scores["calibration"]["calendar_nse"]
    if not nse >= np.fmax(by_calendar, 0):
        rival = f"the mean seasonal cycle scores {by_calendar:.2f}" if by_calendar > 0 else "the mean flow scores 0"
        yield (
            f"The model has no skill here: its calibration NSE is {nse:.2f}, where {rival}. Check the inputs, the"
            " ranges and any other objective before you use it."
        )
        return
    for period in (period for period in ("validation", "calibration") if period in scores):
        if (annual := scores[period]["annual_nse"]) < _LEAST_ANNUAL_NSE:
            yield (
                f"The NSE of the water years' volumes is only {annual:.2f} in {period}, although that of the flow is"
                f" {scores[period]['nse']:.2f}. Either the model hardly tells wet years from dry ones, or its bias of"
                f" {scores[period]['pbias_percent']:+.0f} % is as large as their differences. Check the precipitation"
                " and the gauge for a drift."
            )
            return

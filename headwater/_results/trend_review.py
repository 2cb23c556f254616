"""Whether a simulated trend of runoff is the river's: it may contradict the gauge, or come from the run's start."""

from collections.abc import Iterator, Mapping

import numpy as np

from headwater._methods.trends import SIGNIFICANCE, least_squares_slope, mann_kendall
from headwater._study.data import StudyData
from headwater._summaries.analysis import ObservedTrend
from headwater_core.base.clock import whole_years
from headwater_core.base.diagnostics import Finding
from headwater_core.base.typing import Floats, Integers
from headwater_core.base.units import runoff_depth

MIN_YEARS = 3
_YEARS_TO_COMPARE = 10
_START_SHARE, _START_SLOPE_MM = 0.25, 0.2


def counted_years(data: StudyData) -> Integers:
    """The whole water years that the warm-up does not touch."""
    whole = np.array(whole_years(data.clock, data.config.water_year_start), np.int64)
    return np.setdiff1d(whole, data.periods.water_year[~data.periods.after_warm_up])


def _totals(data: StudyData, depths: Floats) -> Floats:
    return np.array([depths[data.periods.water_year == year].sum() for year in counted_years(data)])


def observed_trend(data: StudyData, runoff_mm: Floats) -> ObservedTrend | None:
    """Beside that of a simulation, in the years without a gap."""
    observed = _totals(data, runoff_depth(data.observed, data.bands.total_area) * data.clock.days)
    known = ~np.isnan(observed)
    if known.sum() < MIN_YEARS:
        return None
    years, observed, simulated = counted_years(data)[known], observed[known], _totals(data, runoff_mm)[known]
    times = years.astype(np.float64)
    slope, own_slope = (float(least_squares_slope(times, each)) for each in (observed, simulated))
    p_value, own_p_value, p_of_error = (
        mann_kendall(times, each) for each in (observed, simulated, simulated - observed)
    )
    is_opposite = slope * own_slope < 0 and min(p_value, own_p_value) < SIGNIFICANCE
    return {
        "years": years.tolist(),
        "slope_mm_per_year": slope,
        "p_value": p_value,
        "model_slope_mm_per_year": own_slope,
        "differs_from_model": len(years) >= _YEARS_TO_COMPARE and (p_of_error < SIGNIFICANCE or is_opposite),
    }


def review_trend(data: StudyData, series: Mapping[str, Floats]) -> Iterator[Finding]:
    observed = observed_trend(data, series["runoff_mm"])
    if observed and observed["differs_from_model"]:
        yield Finding(
            "observed trend",
            f"The model's trend, {observed['model_slope_mm_per_year']:+.1f} mm yr⁻², differs significantly from the"
            f" observed {observed['slope_mm_per_year']:+.1f}. The changes found here are the model's, and may not be"
            " the river's.",
        )
    years = counted_years(data).astype(np.float64)
    if len(years) < MIN_YEARS or "runoff_initial_mm" not in series:
        return
    total, start = (
        float(least_squares_slope(years, _totals(data, series[name]))) for name in ("runoff_mm", "runoff_initial_mm")
    )
    if abs(start) > max(_START_SHARE * abs(total), _START_SLOPE_MM):
        yield Finding(
            "trend from the start",
            f"Water that was stored at the start gives runoff a trend of {start:+.1f} mm yr⁻², beside {total:+.1f} in"
            " all. That part is no effect of the climate, though newer water may make up for it. Raise"
            " `warm_up_years`.",
        )

"""What a forecast adds to its quantiles: chances, traces, the water of updating, and the present against the past."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from headwater._methods.forecast.periods import same_day_in
from headwater._runtime.result_table import ResultTable
from headwater._workflows.forecast.archive import MOST_YEARS
from headwater._workflows.forecast.forecaster import Issue
from headwater._workflows.forecast.gauge import GaugeRecord
from headwater._workflows.forecast.measures import earlier_flows
from headwater_core.base.clock import DAY
from headwater_core.base.diagnostics import percent
from headwater_core.base.typing import Floats
from headwater_core.base.units import HM3_PER_M3S_DAY

_RECENT_DAYS, _SNOW_DAYS_BEFORE, _SNOW_DAYS_AFTER = 90, 240, 124
_FLOW = "m3 s-1"
_USUAL = (0.1, 0.5, 0.9)


def _by_date(issue: Issue, first: int, columns: dict[str, tuple[Floats, str, str]]) -> ResultTable:
    """`first` counts from the issue date."""
    frame = pd.DataFrame({name: values for name, (values, *_) in columns.items()})
    frame.index = pd.Index((issue.date + (first + np.arange(len(frame))) * DAY).astype("M8[s]"), name="date")
    return ResultTable(frame, {name: (units, text) for name, (_, units, text) in columns.items()})


def _usual(ordered: Floats, name: str, units: str, what: str) -> dict[str, tuple[Floats, str, str]]:
    """From (day, year), with NaN where a year has none."""
    levels = pd.DataFrame(ordered).quantile(list(_USUAL), axis=1).to_numpy()
    return {
        name.format(f"q{100 * level:.0f}"): (
            values,
            units,
            f"The {what} that {percent(level)} of earlier years stayed below",
        )
        for level, values in zip(_USUAL, levels, strict=True)
    }


def chances(issue: Issue, days: int, thresholds: Sequence[float]) -> ResultTable:
    traces, dates = issue.traces[:, :days], (issue.date + np.arange(days)).astype("M8[s]")
    highest = np.maximum.accumulate(traces, axis=1)
    frames = [
        pd.DataFrame(
            {
                "threshold_m3s": threshold,
                "date": dates,
                "lead_days": np.arange(1, days + 1),
                "chance": (traces > threshold).mean(axis=0),
                "chance_by_then": (highest > threshold).mean(axis=0),
            }
        )
        for threshold in thresholds
    ]
    meanings = {
        "threshold_m3s": (_FLOW, "One of the study's thresholds"),
        "date": ("", "The day that is forecast"),
        "lead_days": ("d", "1 on the issue date"),
        "chance": ("1", "Probability that the day's mean flow is above the threshold"),
        "chance_by_then": ("1", "The same for at least one day from the issue date to this one"),
    }
    return ResultTable(pd.concat(frames, ignore_index=True), meanings)


def traces(issue: Issue) -> ResultTable:
    meaning = "Daily mean discharge of one trace. All are equally likely"
    return _by_date(issue, 0, {f"trace_{n}_m3s": (each, _FLOW, meaning) for n, each in enumerate(issue.traces, 1)})


def flows(issue: Issue, gauge: GaugeRecord) -> ResultTable:
    """From some months before the issue date to the end of the traces."""
    past, ahead = issue.past, np.full(issue.traces.shape[1], np.nan)
    before = min(_RECENT_DAYS, len(past.observed))
    behind, leads = np.full(before, np.nan), np.arange(-before, len(ahead))
    mean = issue.traces.mean(axis=0)
    columns = {
        "observed_m3s": (np.append(past.observed[-before:], ahead), _FLOW, "The flow that was observed by the eve"),
        "simulated_m3s": (np.append(past.simulated[-before:], issue.simulated), _FLOW, "The model's mean, as it runs"),
        "updating_m3s": (np.append(behind, mean - issue.simulated), _FLOW, "What updating adds to that, or takes away"),
        "forecast_mean_m3s": (np.append(behind, mean), _FLOW, "The mean of the traces: the sum of those two"),
    }
    usual = _usual(earlier_flows(gauge, issue.date, leads), "earlier_{}_m3s", _FLOW, "flow")
    return _by_date(issue, -before, columns | usual)


def water(issue: Issue) -> dict[str, float]:
    simulated, mean = (HM3_PER_M3S_DAY * each.sum() for each in (issue.simulated, issue.traces.mean(axis=0)))
    return {"simulated_hm3": simulated, "updating_hm3": mean - simulated, "forecast_mean_hm3": mean}


def snow(issue: Issue, warm_up_days: int) -> tuple[ResultTable, dict[str, float]] | None:
    """The simulated SWE of this winter and of earlier ones, which is known even where none is observed."""
    if issue.snow is None or not issue.snow.any():
        return None
    known = np.append(issue.snow, np.nan)
    known[: min(warm_up_days, len(known) - _SNOW_DAYS_BEFORE - 1)] = np.nan
    starts = (same_day_in(-np.arange(MOST_YEARS + 1), issue.date) - issue.date) // DAY + len(issue.snow)
    rows = np.arange(-_SNOW_DAYS_BEFORE, _SNOW_DAYS_AFTER)[:, None] + starts
    by_year = known[np.where((rows >= 0) & (rows < len(known)), rows, -1)]
    columns = {"swe_mm": (by_year[:, 0], "mm", "The basin's simulated snow water equivalent")}
    table = _by_date(issue, -_SNOW_DAYS_BEFORE, columns | _usual(by_year[:, 1:], "earlier_{}_mm", "mm", "SWE"))
    now, *others = by_year[_SNOW_DAYS_BEFORE - 1]
    earlier = np.array(others)[~np.isnan(others)]
    normal = float(np.median(earlier)) if len(earlier) else np.nan
    return table, {"swe_mm": now, "normal_mm": normal, "years": len(earlier), "years_with_less": (earlier < now).sum()}

"""What the hydrograph shows, both as a figure and as the report's chart that zooms."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from headwater._report import style
from headwater._summaries.summary import Summary

PRECIPITATION = "precipitation_mm"
_CLOSE_YEARS = {"day": 3, "month": 10}
_STEPS = {"hour": "an hour", "day": "a day", "month": "a month"}


class Band(NamedTuple):
    lower: str
    upper: str
    label: str
    colour: str


class Period(NamedTuple):
    label: str
    start: pd.Timestamp
    end: pd.Timestamp
    colour: str


def simulated_label(summary: Summary) -> str:
    return "Best set" if "glue" in summary else "Simulated"


def precipitation_unit(summary: Summary) -> str:
    return f"mm {_STEPS[summary['study']['step']]}"


def bands(series: pd.DataFrame) -> list[Band]:
    """The wider first, so that it does not hide the other."""
    every = (
        Band("prediction_lower_m3s", "prediction_upper_m3s", "95 % prediction interval", style.PREDICTION),
        Band("lower_m3s", "upper_m3s", "GLUE's 95 % interval", style.INTERVAL),
        Band("q05_m3s", "q95_m3s", "90 % range", style.PREDICTION),
    )
    present = (band for band in every if band.lower in series)
    return sorted(present, key=lambda band: (series[band.lower] - series[band.upper]).mean())


def band_captions(series: pd.DataFrame) -> str:
    texts = {
        "prediction_lower_m3s": "The prediction interval covers all errors, so about 5 % of the observations should"
        " lie outside it.",
        "lower_m3s": "GLUE's interval covers only the uncertainty of the sampled parameters.",
        "q05_m3s": "The line is the mean of the sets' simulations. The range is for the flow of a single time step.",
    }
    return " ".join(text for column, text in texts.items() if column in series)


def close_up(summary: Summary, series: pd.DataFrame) -> pd.DataFrame:
    """The last few years that have observations, or the whole of a short run."""
    dates = pd.DatetimeIndex(series.index)
    end = dates[series["observed_m3s"].notna()].max() if series["observed_m3s"].notna().any() else dates[-1]
    length = pd.DateOffset(years=_CLOSE_YEARS.get(summary["study"]["step"], 1))
    start = max(end - length, dates[0] - pd.Timedelta(seconds=1))
    close = series[(dates > start) & (dates <= start + length)]
    return close if len(series) > 1.5 * len(close) else series


def periods(summary: Summary, dates: pd.DatetimeIndex) -> Iterator[Period]:
    """Each unbroken run of warm-up, calibration or validation years."""
    scored, first_month = summary["periods"], summary["study"]["basin"]["water_year_start"]
    warming = np.asarray(dates < pd.Timestamp(scored["scored_from"]))
    years = dates.year + ((dates.month >= first_month) & (first_month > 1))
    kinds = [("Warm-up", warming, style.WARM_UP)]
    if summary.get("scores") and "transfer" not in summary:
        kinds += [
            ("Calibration", np.isin(years, scored.get("calibration", [])) & ~warming, "#ffffff"),
            ("Validation", np.isin(years, scored.get("validation", [])) & ~warming, style.VALIDATION),
        ]
    for label, steps, colour in kinds:
        edges = np.flatnonzero(np.diff(steps, prepend=False, append=False))
        for first, after in edges.reshape(-1, 2).tolist():
            yield Period(label, dates[first], dates[min(after, len(dates) - 1)], colour)

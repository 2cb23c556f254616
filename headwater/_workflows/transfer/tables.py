"""The tables and the summary of a transfer."""

import numpy as np
import pandas as pd

from headwater._engine.columns import result_columns
from headwater._engine.workers import Workers
from headwater._ensemble.series import series_by_window
from headwater._methods import transfer_range
from headwater._methods.transfer_range import EXCEEDED_PERCENT, Errors, duration_curve
from headwater._results.flow_scores import flow_scores
from headwater._results.parts import Part, merged
from headwater._results.run_outputs import series_table
from headwater._runtime.result_table import ResultTable, rows_of
from headwater._study.data import StudyData
from headwater._summaries.run import Row
from headwater._summaries.transfer import LeaveOneOut, TransferSummary
from headwater._workflows.transfer.choice import Choice
from headwater._workflows.transfer.likeness import TRAITS, Basin, difference, storm_correlation
from headwater_core.base.typing import Floats
from headwater_core.component.members import Members

_RANGE = {"q05_m3s": ("m3 s-1", "Lower end of the 90 % range"), "q95_m3s": ("m3 s-1", "Upper end of the 90 % range")}
_MEANINGS = {
    **_RANGE,
    **{name: (each.units, f"The basin's {each.label}") for name, each in TRAITS.items()},
    "exceeded_percent": ("percent", "Share of the steps after the warm-up in which the flow is exceeded"),
    "discharge_m3s": ("m3 s-1", "Discharge"),
    "observed_m3s": ("m3 s-1", "Observed discharge, if nine steps in ten have their own observation"),
    "donor": ("", "The donor's folder in the batch"),
    "name": ("", "The name of its study"),
    "difference": ("1", "How far it is from the basin: 0 is the same, and above 2 is unlike"),
    "storm_correlation": ("1", "Correlation of its precipitation with the basin's"),
    "calibration_nse": ("1", "NSE of its own calibration"),
    "nse": ("1", "NSE with the other donors' sets, in its calibration and validation years"),
    "pbias_percent": ("percent", "Bias with the other donors' sets"),
    "uncalibrated_nse": ("1", "NSE with the defaults in place of its calibrated values"),
    "nested": ("", "The donors that were left out with it"),
    "held": ("1", "Whether the 90 % range held its observed mean flow"),
}
_OBSERVED_SHARE = 0.9
_IN_SUMMARY = (5, 25, 50, 75, 95)


def mean_series(data: StudyData, members: Members, workers: Workers) -> dict[str, Floats]:
    columns = result_columns(data.network)
    windows = series_by_window(data, members, list(columns.values()), workers)
    means = np.hstack([values.mean(axis=2) for _, values in windows])
    return {
        name: mean * (data.clock.days if ref.variable.is_rate else 1.0)
        for (name, ref), mean in zip(columns.items(), means, strict=True)
    }


def outputs(
    target: Basin,
    choice: Choice,
    series: dict[str, Floats],
    trials: list[Row],
    widths: Errors,
    samples: list[Floats],
    is_tested: bool,
) -> Part:
    """`samples` has the flows, by (step, set), of each group of sets that the range must span."""
    data, flow, steps = target.data, series["discharge_m3s"], target.data.periods.after_warm_up
    counted, days, observed = [each[steps] for each in samples], data.clock.days[steps], data.observed[steps]
    bounds = dict(zip(_RANGE, transfer_range.step_range(flow, flow[steps], widths, samples), strict=True))
    is_observed = np.isfinite(observed).mean() >= _OBSERVED_SHARE and not len(data.observed_spans)
    duration = pd.DataFrame(
        {
            "exceeded_percent": EXCEEDED_PERCENT,
            "discharge_m3s": duration_curve(flow[steps]),
            **dict(zip(_RANGE, transfer_range.duration_range(flow[steps], widths, counted), strict=True)),
            "observed_m3s": duration_curve(observed[np.isfinite(observed)]) if is_observed else np.nan,
        }
    )
    donors = [
        {
            "donor": each.folder,
            "name": each.data.config.name,
            "difference": difference(target, each),
            "storm_correlation": storm_correlation(target, each),
            **each.traits,
            "calibration_nse": each.nse,
        }
        for each in choice.chosen
    ]
    summary: TransferSummary = {
        "mean_m3s": float(np.average(flow[steps], weights=days)),
        "mean_range_m3s": transfer_range.mean_range(flow[steps], days, widths, counted).tolist(),
        "range_is_tested": is_tested,
        "basin": target.traits,
        "donors": donors,
        "left_out": [{"donor": name, "reason": why} for name, why in choice.left_out.items()],
        "leave_one_out": _skill(pd.DataFrame(trials)) if trials else None,
        "duration": rows_of(duration[duration["exceeded_percent"].isin(_IN_SUMMARY)]),
    }
    frames = {"duration": duration, "donors": pd.DataFrame(donors), "leave_one_out": pd.DataFrame(trials)}
    tables = {"series": series_table(data, series).with_columns(bounds, _RANGE, "observed_m3s")}
    tables |= {name: ResultTable(frame, _MEANINGS) for name, frame in frames.items() if len(frame)}
    return merged(Part({"transfer": summary}, tables), flow_scores(data, flow))


def _skill(trials: pd.DataFrame) -> LeaveOneOut:
    return {
        "basins": len(trials),
        "median_nse": trials["nse"].median(),
        "median_uncalibrated_nse": trials["uncalibrated_nse"].median(),
        "median_volume_error_percent": trials["pbias_percent"].abs().median(),
        "held": int(trials["held"].sum()),
    }

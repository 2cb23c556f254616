"""Generalised likelihood uncertainty estimation."""

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from headwater._ensemble import gather_sums
from headwater._glue_advice import explain_no_behavioural_set, review_sample
from headwater._intervals import discharge_interval, interval_indices
from headwater._members import Members
from headwater._presentation import overridden_warnings, present, uncalibrated_warnings
from headwater._progress import progress_bar
from headwater._provenance import summary_head
from headwater._result import Result, finish
from headwater._scores import SCORES, Scorer, score_columns
from headwater._simulation import simulate_in_full
from headwater._study import Case, Study, case_of, require_calibration_data
from headwater._table import Table
from headwater._threads import thread_count
from headwater_core.arrays import Floats
from headwater_core.findings import InputError, show

_BOUNDS = {
    "lower_m3s": ("m3 s-1", "2.5 % quantile of the behavioural sets' discharge"),
    "median_m3s": ("m3 s-1", "Median of the behavioural sets' discharge"),
    "upper_m3s": ("m3 s-1", "97.5 % quantile of the behavioural sets' discharge"),
}


def glue(study: Study, *, seed: int | None = None, threads: int | None = None, quiet: bool = False) -> Result:
    """Sample the study's ranges, keep the behavioural sets, and give their 95 % interval of discharge.

    The result's series, scores and budget are those of the best behavioural set. If there is none,
    they are those of the best set, `summary["glue"]["behavioural"]` is 0, and a warning says what to try.
    """
    case, threads = case_of(study), thread_count(threads)
    require_calibration_data(case, "GLUE")
    if not case.ranges:
        raise InputError(f"{case.config.root.where('ranges')}: missing. Give the parameters that GLUE is to vary.")
    seed = chosen_seed(case, seed)
    members = sample(case, seed)
    scorer = Scorer(case.observed, case.periods.steps)
    with progress_bar(f"Scoring {members.count:,} sets", members.count, quiet) as advance:
        sums = gather_sums(case, members, scorer.scoring, threads, advance)
    table = _members_table(case, members, scorer, sums)
    frame = table.frame
    kept = np.flatnonzero(frame["behavioural"])
    best = int(kept[frame["nse"].iloc[kept].argmax()] if len(kept) else frame["nse"].fillna(-np.inf).argmax())

    summary = summary_head(case, "glue", seed)
    summary["warnings"] += uncalibrated_warnings(case, members) + overridden_warnings(case)
    tables = present(case, simulate_in_full(case, members.take([best])), summary) | {"members": table}
    summary["glue"] = {
        "samples": members.count,
        "behavioural": len(kept),
        "failed": int(frame["nse"].isna().sum()),
        "best_nse": float(frame["nse"].max()),
        "best_member": best,
        "best_parameters": {column: float(values[best]) for column, values in members.columns.items()},
        **dict.fromkeys(("aril", "pci", "puci")),
    }
    if len(kept):
        with progress_bar(f"Interval of {len(kept):,} behavioural sets", len(kept), quiet) as advance:
            bounds = discharge_interval(case, members.take(kept), threads, advance)
        tables["series"] = tables["series"].with_columns(
            dict(zip(_BOUNDS, bounds, strict=True)), _BOUNDS, after="observed_m3s"
        )
        summary["glue"] |= _indices(case, bounds)
        summary["warnings"] += review_sample(frame)
    else:
        summary["glue"]["advice"] = explain_no_behavioural_set(case, frame)
        summary["warnings"].append(summary["glue"]["advice"])
    return finish(case, summary, tables)


def chosen_seed(case: Case, seed: int | None) -> int:
    if seed is not None and not (isinstance(seed, Integral) and 0 <= seed < 2**63):
        raise InputError(f"seed is {show(seed)}. Give a whole number from 0 to 2^63 − 1.")
    return case.config.seed if seed is None else int(seed)


def sample(case: Case, seed: int) -> Members:
    """Uniform and independent. A larger sample with the same seed starts with the smaller one."""
    unit = np.random.default_rng(seed).random((case.glue.samples, len(case.ranges)))
    return Members(len(unit), {each.name: each.scale(unit[:, n]) for n, each in enumerate(case.ranges)})


def _members_table(case: Case, members: Members, scorer: Scorer, sums: Floats) -> Table:
    periods = [period for period in case.periods.steps if scorer.pairs(period)]
    scores = {period: scorer.scores(sums, period) for period in periods}
    columns: dict[str, Any] = dict(members.columns)
    meanings = {each.name: (each.parameter.units, each.parameter.description) for each in case.ranges}
    for column, (period, score) in score_columns(periods).items():
        columns[column] = scores[period][score]
        meanings[column] = (SCORES[score][0], f"{SCORES[score][1]} ({period})")
    fits = columns["nse"] >= case.glue.nse_min
    columns["behavioural"] = fits & (abs(columns["volume_error_percent"]) <= case.glue.volume_error_max_percent)
    meanings["behavioural"] = ("1", "Whether the set passes every threshold")
    return Table(pd.DataFrame(columns), meanings, row="member")


def _indices(case: Case, bounds: Floats) -> dict[str, Any]:
    lower, _, upper = bounds
    steps = case.periods.steps
    scored = np.any(list(steps.values()), axis=0)
    by_period = {period: interval_indices(case.observed[on], lower[on], upper[on]) for period, on in steps.items()}
    return {**interval_indices(case.observed[scored], lower[scored], upper[scored]), **by_period}

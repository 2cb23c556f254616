"""The method tried on the donors: each is simulated as if it had no gauge, without those that are nested with it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from headwater._engine.workers import Workers
from headwater._ensemble.series import series_by_window
from headwater._methods.scores import score_series
from headwater._methods.transfer_range import Errors, errors_of, half_widths, mean_range
from headwater._runtime.progress import progress_bar
from headwater._study.data import StudyData
from headwater._summaries.run import Row
from headwater._workflows.transfer.donors import Donor
from headwater._workflows.transfer.likeness import Basin, difference
from headwater._workflows.transfer.nesting import Nesting
from headwater._workflows.transfer.sets import carry
from headwater_core.base.diagnostics import InputError, listed
from headwater_core.base.typing import Floats
from headwater_core.component.members import AS_GIVEN, Members

DONORS = 5
_MOST_TESTED = 60
_FEWEST_OBSERVATIONS = 12


class Trial(NamedTuple):
    row: Row
    errors: Errors
    by_set: Floats
    """The mean flow with each of its donors' sets."""


def by_likeness(basin: Basin, donors: Sequence[Donor]) -> list[Donor]:
    return sorted(donors, key=lambda each: (difference(basin, each), each.folder))


def flows_of(data: StudyData, members: Members, workers: Workers) -> Floats:
    """By (step, member)."""
    return np.vstack([each[0].copy() for _, each in series_by_window(data, members, [data.gauge.output], workers)])


def leave_one_out(
    donors: Sequence[Donor], nesting: Nesting, workers: Workers, quiet: bool
) -> tuple[list[Row], list[Errors]]:
    """Of a large batch, only the first are tested: those most like the target."""
    trials = []
    with progress_bar("Leaving each donor out", min(len(donors), _MOST_TESTED), quiet) as advance:
        for basin in donors[:_MOST_TESTED]:
            if trial := _trial(basin, [each for each in donors if each is not basin], nesting, workers):
                trials.append(trial)
            advance(1)
    return [each.row | {"held": _is_held(each, trials)} for each in trials], [each.errors for each in trials]


def _trial(basin: Donor, others: Sequence[Donor], nesting: Nesting, workers: Workers) -> Trial | None:
    nested = [each.folder for each in others if nesting.among_donors(basin, each)]
    data, ranked = basin.data, by_likeness(basin, [each for each in others if each.folder not in nested])
    steps = data.periods.scored & ~np.isnan(data.scored_flow)
    if not ranked or steps.sum() < _FEWEST_OBSERVATIONS:
        return None
    try:
        members = carry(data, [each.parameters for each in ranked], min(DONORS, len(ranked))).members
    except InputError:  # the other sets have what this study cannot take
        return None
    flows, uncalibrated = (
        data.observed_spans.means(flows_of(data, each, workers))[steps] for each in (members, AS_GIVEN)
    )
    observed, flows = data.scored_flow[steps], flows[:, np.isfinite(flows).all(axis=0)]
    if not flows.any():
        return None
    scores, plain = (
        score_series(observed, each.mean(axis=1), {"all": steps[steps]}, ())["all"] for each in (flows, uncalibrated)
    )
    row = {
        "donor": basin.folder,
        "nse": scores["nse"],
        "pbias_percent": scores["pbias_percent"],
        "uncalibrated_nse": plain["nse"],
        "calibration_nse": basin.nse,
        "nested": listed(sorted(nested), len(nested)),
    }
    return Trial(row, errors_of(observed, flows.mean(axis=1)), flows.mean(axis=0))


def _is_held(trial: Trial, trials: Sequence[Trial]) -> bool:
    """Whether the range that the other basins' errors give holds its mean flow."""
    if not (others := [each.errors for each in trials if each is not trial]):
        return False
    mean = trial.by_set.mean(keepdims=True)
    low, high = mean_range(mean, np.ones(1), half_widths(others), [trial.by_set[None]])
    return bool(low <= mean[0] * np.exp(trial.errors.mean[0]) <= high)

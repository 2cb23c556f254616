"""Uncertainty intervals across members, and how good they are."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from headwater._chain import result_columns
from headwater._ensemble import series_by_window
from headwater._members import Members
from headwater._progress import progress_bar
from headwater._study import Case
from headwater._threads import for_each
from headwater._workers import Workers
from headwater_core.arrays import Flags, Floats, Integers
from headwater_core.jit import equation, kernel

CONFIDENCE = 0.95
LEVELS = (0.025, 0.5, 0.975)
_ROWS_SORTED_AT_ONCE = 16


class Weighting(NamedTuple):
    """Which members make an interval in which steps. In a step that no row covers, there is none."""

    weights: Floats  # (row, member)
    row_of_step: Integers  # negative for none
    counted: bool
    """The weights say how often each member counts, as if it were repeated."""
    members: Integers = np.empty(0, np.int64)
    """The sample's members that the weights are of."""
    behavioural: int = 0
    """How many the first row had, before any thinning."""


def quantiles(values: Floats, levels: Sequence[float], weights: Floats | None = None) -> Floats:
    """(level, row) for (row, member). They are NumPy's: linear, or with weights its `inverted_cdf`."""
    row = np.ones((1, values.shape[1])) if weights is None else np.asarray(weights, np.float64)[None]
    weighting = Weighting(row, np.zeros(len(values), np.int64), counted=weights is None)
    result = np.empty((len(levels), len(values)))
    _fill(np.ascontiguousarray(values, np.float64), [weighting], slice(0, len(values)), [levels], [result])
    return result


def discharge_intervals(
    case: Case, members: Members, weightings: Sequence[Weighting], workers: Workers, quiet: bool, medians: int = 1
) -> list[Floats]:
    """For each weighting, (lower, median, upper) by step. Only the first few get a median."""
    return list(workers.once(lambda: {"": _intervals(case, members, weightings, workers, quiet, medians)})[""])


def _intervals(
    case: Case, members: Members, weightings: Sequence[Weighting], workers: Workers, quiet: bool, medians: int
) -> Floats:
    used = np.unique(np.concatenate([each.members for each in weightings]))
    weightings = [_spread_over(each, used) for each in weightings]
    bounds = np.full((len(weightings), len(LEVELS), len(case.clock)), np.nan)
    if not len(used):
        return bounds
    picks = [slice(None, None, 1 if position < medians else 2) for position in range(len(weightings))]
    levels, targets = (
        [list(LEVELS)[pick] for pick in picks],
        [each[pick] for each, pick in zip(bounds, picks, strict=True)],
    )
    discharge = result_columns(case.stages)["discharge_m3s"]

    def reduce(task: tuple[Floats, int]) -> None:
        rows, first = task
        _fill(rows, weightings, slice(first, first + len(rows)), levels, targets)

    with progress_bar(f"Intervals from {len(used):,} sets", len(used), quiet) as advance:
        for times, (values,) in series_by_window(case, members.take(used), [discharge], workers, advance):
            firsts = range(0, len(values), _ROWS_SORTED_AT_ONCE)
            for_each(reduce, ((values[n : n + _ROWS_SORTED_AT_ONCE], times.start + n) for n in firsts), workers.threads)
    return bounds


def _spread_over(weighting: Weighting, members: Integers) -> Weighting:
    weights = np.zeros((len(weighting.weights), len(members)))
    weights[:, np.searchsorted(members, weighting.members)] = weighting.weights
    return weighting._replace(weights=weights, members=members)


def _fill(
    values: Floats,
    weightings: Sequence[Weighting],
    steps: slice,
    levels: Sequence[Sequence[float]],
    targets: Sequence[Floats],
) -> None:
    order = np.argsort(values, axis=1)  # once for all weightings
    for weighting, wanted, target in zip(weightings, levels, targets, strict=True):
        found = np.full((len(wanted), len(values)), np.nan)
        rows = weighting.row_of_step[steps]
        totals = np.zeros(len(weighting.weights))
        for row in np.unique(rows[rows >= 0]):
            totals[row] = weighting.weights[row].sum()
        _scan(values, order, weighting.weights, totals, rows, weighting.counted, np.array(wanted, np.float64), found)
        target[:, steps] = found


@kernel
def _scan(
    values: Floats,
    order: Integers,
    weights: Floats,
    totals: Floats,
    rows: Integers,
    counted: bool,
    levels: Floats,
    found: Floats,
) -> None:
    for step in range(len(values)):
        row = rows[step]
        if row < 0 or totals[row] == 0 or np.isnan(values[step, order[step, -1]]):
            continue
        for entry in range(len(levels)):
            level, total = levels[entry], totals[row]
            if counted:
                position = level * (total - 1)
                below = np.floor(position)
                low = values[step, _reaching(order[step], weights[row], below + 1, total)]
                high = values[step, _reaching(order[step], weights[row], min(below + 2, total), total)]
                found[entry, step] = low + (high - low) * (position - below)
            else:
                found[entry, step] = values[step, _reaching(order[step], weights[row], level * total, total)]


@equation
def _reaching(order: Integers, weights: Floats, wanted: float, total: float) -> int:
    """The first member in the order at which the summed weight reaches `wanted`. Sums start from the nearer end."""
    summed, member = 0.0, order[0]
    if wanted <= total / 2:
        for member in order:
            summed += weights[member]
            if summed >= wanted and summed > 0:
                break
    else:
        for member in order[::-1]:
            summed += weights[member]
            if summed > total - wanted:
                break
    return int(member)


def puci(aril: float, pci: float) -> float:
    """(1 − |PCI − 0.95|)/ARIL. Undefined for an interval of no width."""
    return (1 - abs(pci - CONFIDENCE)) / aril if aril > 0 else np.nan


def interval_indices(observed: Floats, lower: Floats, upper: Floats) -> dict[str, float]:
    """ARIL, PCI and PUCI over the steps with an observation. ARIL leaves out zero flows, and counts them."""
    known = ~np.isnan(observed + lower)
    observed, lower, upper = observed[known], lower[known], upper[known]
    flowing = observed > 0
    aril = float(np.mean((upper - lower)[flowing] / observed[flowing])) if flowing.any() else np.nan
    pci = float(np.mean((lower <= observed) & (observed <= upper))) if len(observed) else np.nan
    return {"aril": aril, "pci": pci, "puci": puci(aril, pci), "zero_flow_steps": int((~flowing).sum())}


def indices_on(case: Case, bounds: Floats, steps: Flags) -> dict[str, float]:
    return interval_indices(case.observed[steps], bounds[0, steps], bounds[-1, steps])

"""Uncertainty intervals across members, and how good they are."""

from collections.abc import Sequence

import numpy as np

from headwater._chain import result_columns
from headwater._ensemble import series_by_window
from headwater._members import Members
from headwater._progress import Advance, ignore
from headwater._study import Case
from headwater._threads import for_each
from headwater_core.arrays import Floats

CONFIDENCE = 0.95
LEVELS = (0.025, 0.5, 0.975)


def quantiles(values: Floats, levels: Sequence[float]) -> Floats:
    """(level, row) for (row, member), interpolated linearly like NumPy's. Sorts `values` in place."""
    values.sort(axis=1)
    position = np.array(levels) * (values.shape[1] - 1)
    below = np.floor(position).astype(int)
    above = np.minimum(below + 1, values.shape[1] - 1)
    between = values[:, below] + (values[:, above] - values[:, below]) * (position - below)
    return np.where(np.isnan(values[:, -1:]), np.nan, between).T


def discharge_interval(case: Case, members: Members, threads: int, advance: Advance = ignore) -> Floats:
    """The lower bound, the median and the upper bound in each step, exact for any number of members."""
    bounds = np.empty((len(LEVELS), len(case.clock)))
    discharge = result_columns(case.stages)["discharge_m3s"]

    def reduce(task: tuple[Floats, Floats]) -> None:
        rows, target = task
        target[:] = quantiles(rows, LEVELS)

    for times, values in series_by_window(case, members, [discharge], threads, advance):
        parts = np.array_split(values[0], threads), np.array_split(bounds[:, times], threads, axis=1)
        for_each(reduce, zip(*parts, strict=True), threads)
    return bounds


def puci(aril: float, pci: float) -> float:
    """(1 − |PCI − 0.95|)/ARIL. Undefined for an interval of no width."""
    return (1 - abs(pci - CONFIDENCE)) / aril if aril > 0 else np.nan


def interval_indices(observed: Floats, lower: Floats, upper: Floats) -> dict[str, float]:
    """ARIL, PCI and PUCI over the steps with an observation. ARIL leaves out zero flows, and counts them."""
    known = ~np.isnan(observed)
    observed, lower, upper = observed[known], lower[known], upper[known]
    flowing = observed > 0
    aril = float(np.mean((upper - lower)[flowing] / observed[flowing])) if flowing.any() else np.nan
    pci = float(np.mean((lower <= observed) & (observed <= upper))) if len(observed) else np.nan
    return {"aril": aril, "pci": pci, "puci": puci(aril, pci), "zero_flow_steps": int((~flowing).sum())}

"""The lake's step, for the first n members of a block. Each member divides the step as it needs to."""

import math

from bmi_lake import _equations as eq
from headwater_core.base.typing import Cell, Grid, Grids
from headwater_core.base.units import HM3_PER_M3S_DAY, MM_PER_M
from headwater_core.kernel.jit import inline, routine
from headwater_core.kernel.lanes import any_nonzero
from headwater_core.kernel.river import report_pool, start_shares
from headwater_core.kernel.simd_math import pow_inplace

_MOST_CHANGE = 0.1  # of the volume in one part of a step, as a share of itself and the balanced one together
_MOST_CHANGE_BY_TABLE = 0.02  # its kinks cost the method its order
_SETTLED_M = 1e-6
_ROUNDING = 1e-9
_MOST_PARTS = 2000


@inline
def _sill(grids: Grids, m: int) -> float:
    return grids[0][0].lowest_row if len(grids[1]) > 1 else grids[0][0].sill_m[m]


@routine
def start(grids: Grids, n: int) -> None:
    basin = grids[0][0]
    for m in range(n):
        head = basin.initial_level_m[m] - _sill(grids, m)
        basin.volume[m] = head * basin.area_km2[m] if head > 0.0 else 0.0
    start_shares(basin.volume_shares, n)


@routine
def update_derived(_grids: Grids, _n: int) -> None:
    """Nothing follows from the parameters alone."""


@routine
def step(grids: Grids, n: int) -> None:
    basin, rating = grids[0][0], grids[1]
    _find_balance(basin, rating, n)
    for part in range(_MOST_PARTS):
        _take_part(basin, rating, n, part + 1 == _MOST_PARTS)
        if not any_nonzero(basin.days_left, n):
            break
    to_volume = basin.days * HM3_PER_M3S_DAY
    for m in range(n):
        basin.volume_before[m] = basin.volume[m]
        available = basin.volume[m] + basin.inflow[m] * to_volume
        basin.volume[m] = min(max(basin.balanced[m] + basin.gap[m], 0.0), available)
        basin.discharge[m] = (available - basin.volume[m]) / to_volume
        mean_volume = basin.balanced[m] + basin.gap_days[m] / basin.days
        basin.mean_level[m] = _sill(grids, m) + mean_volume / basin.area_km2[m]
    if basin.with_diagnostics:
        report_pool(basin, n)


@routine
def _find_balance(basin: Cell, rating: Grid, n: int) -> None:
    for m in range(n):
        basin.power[m], basin.raised_to[m] = basin.inflow[m] / basin.coefficient[m], 1.0 / basin.exponent[m]
    pow_inplace(basin.power, basin.raised_to, n)
    for row in range(len(rating) - 1):
        low, high = rating[row], rating[row + 1]
        for m in range(n):
            head = eq.on_line(basin.inflow[m], low.rated_flow, high.rated_flow, low.rated_head, high.rated_head)
            basin.power[m] = head if basin.inflow[m] >= low.rated_flow else basin.power[m]
    for m in range(n):
        basin.balanced[m] = basin.power[m] * basin.area_km2[m] if basin.inflow[m] > 0.0 else 0.0
        basin.gap[m], basin.gap_days[m], basin.days_left[m] = basin.volume[m] - basin.balanced[m], 0.0, basin.days


@routine
def _find_rate(basin: Cell, rating: Grid, n: int) -> None:
    """Where the `remaining` share of the gap is left."""
    for m in range(n):
        head = max(basin.balanced[m] + basin.gap[m] * basin.remaining[m], 0.0) / basin.area_km2[m]
        basin.power[m], basin.raised_to[m] = head, head
    pow_inplace(basin.power, basin.exponent, n)
    for m in range(n):
        basin.power[m] *= basin.coefficient[m]
    for row in range(len(rating) - 1):
        low, high = rating[row], rating[row + 1]
        for m in range(n):
            flow = eq.on_line(basin.raised_to[m], low.rated_head, high.rated_head, low.rated_flow, high.rated_flow)
            basin.power[m] = flow if basin.raised_to[m] >= low.rated_head else basin.power[m]
    for m in range(n):
        gap = basin.gap[m] * basin.remaining[m]
        is_rounding = abs(gap) < _ROUNDING * basin.balanced[m]  # the rate of the trial before then stands
        basin.rate[m] = basin.rate[m] if is_rounding else eq.closing_rate(basin.power[m], basin.inflow[m], gap)


@routine
def _find_remaining(basin: Cell, rate: Cell, share_of_part: float, n: int) -> None:
    for m in range(n):
        basin.remaining[m], basin.raised_to[m] = math.e, -min(rate[m] * basin.part[m] * share_of_part, 100.0)
    pow_inplace(basin.remaining, basin.raised_to, n)


@routine
def _take_part(basin: Cell, rating: Grid, n: int, is_last: bool) -> None:
    """By the classical Runge-Kutta method, on the logarithm of the gap. A member with no time left stays as it is."""
    for m in range(n):
        basin.remaining[m], basin.rate[m] = 1.0, 0.0
    _find_rate(basin, rating, n)
    most = _MOST_CHANGE_BY_TABLE if len(rating) > 1 else _MOST_CHANGE
    for m in range(n):
        gap, size = abs(basin.gap[m]), 2.0 * basin.balanced[m] + basin.gap[m]
        is_slow = basin.rate[m] * gap * basin.days_left[m] <= most * size
        is_whole = is_slow | is_last | (gap < _SETTLED_M * basin.area_km2[m])
        basin.part[m] = basin.days_left[m] if is_whole else most * size / (basin.rate[m] * gap)
        basin.first_rate[m], basin.mean_rate[m] = basin.rate[m], basin.rate[m] / 6.0
    for stage in range(3):
        _find_remaining(basin, basin.rate, 0.5 if stage < 2 else 1.0, n)
        _find_rate(basin, rating, n)
        for m in range(n):
            basin.mean_rate[m] += basin.rate[m] / (3.0 if stage < 2 else 6.0)
    for m in range(n):  # the rate of the early part weighs more in the mean gap
        basin.rate[m] = (basin.first_rate[m] + 2.0 * basin.mean_rate[m]) / 3.0
    _find_remaining(basin, basin.rate, 1.0, n)
    for m in range(n):
        closed = basin.rate[m] * basin.part[m]
        mean_share = (1.0 - basin.remaining[m]) / closed if closed > 1e-6 else 1.0
        basin.gap_days[m] += basin.gap[m] * mean_share * basin.part[m]
    _find_remaining(basin, basin.mean_rate, 1.0, n)
    for m in range(n):
        basin.gap[m] *= basin.remaining[m] if basin.part[m] > 0.0 else 1.0
        basin.days_left[m] -= basin.part[m]


@routine
def summarise(grids: Grids, n: int) -> None:
    basin = grids[0][0]
    for m in range(n):
        basin.level[m] = _sill(grids, m) + basin.volume[m] / basin.area_km2[m]
        basin.storage[m] = basin.volume[m] * MM_PER_M / basin.area

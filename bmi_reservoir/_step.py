"""The reservoir's step, for the first n members of a block."""

import math

from bmi_reservoir import _equations as eq
from headwater_core.base.typing import Grids
from headwater_core.base.units import HM3_PER_M3S_DAY, MM_PER_M
from headwater_core.kernel.jit import routine
from headwater_core.kernel.river import report_pool, start_shares


@routine
def start(grids: Grids, n: int) -> None:
    basin = grids[0][0]
    for m in range(n):
        given = basin.initial_storage_hm3[m]
        usual = basin.target if basin.has_target else basin.capacity_hm3[m] / 2
        basin.volume[m] = min(usual if math.isnan(given) else given, basin.capacity_hm3[m])
    start_shares(basin.volume_shares, n)


@routine
def update_derived(_grids: Grids, _n: int) -> None:
    """Nothing follows from the parameters alone."""


@routine
def step(grids: Grids, n: int) -> None:
    basin = grids[0][0]
    to_volume = basin.days * HM3_PER_M3S_DAY
    for m in range(n):
        before = basin.volume_before[m] = basin.volume[m]
        wanted = basin.given_release[m]
        if basin.has_target:
            days = max(basin.adjustment_days[m], basin.days)
            wanted = eq.release_to_target(basin.inflow[m], before, basin.target, days, basin.max_release_m3s[m])
        available, lowest = before + basin.inflow[m] * to_volume, basin.min_release_m3s[m] * to_volume
        released = eq.released_volume(wanted * to_volume, lowest, available)
        basin.volume[m] = min(available - released, basin.capacity_hm3[m])
        basin.spill[m] = ((available - released) - basin.volume[m]) / to_volume
        basin.discharge[m] = released / to_volume + basin.spill[m]
        owed = lowest if basin.has_target else max(wanted * to_volume, lowest)
        basin.shortfall[m] = max(owed - released, 0.0) / to_volume
    if basin.with_diagnostics:
        report_pool(basin, n)


@routine
def summarise(grids: Grids, n: int) -> None:
    basin = grids[0][0]
    for m in range(n):
        basin.storage[m] = basin.volume[m] * MM_PER_M / basin.area

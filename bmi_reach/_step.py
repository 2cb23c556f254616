"""The order of the reach's processes, for the first n members of a block."""

import math

from bmi_reach import _equations as eq
from bmi_reach import _tracers as tracers
from headwater_core.base.typing import Cell, Grid, Grids
from headwater_core.base.units import HM3_PER_M3S_DAY, MM_PER_M
from headwater_core.kernel.jit import inline, routine
from headwater_core.kernel.lanes import any_nonzero
from headwater_core.kernel.river import start_shares


@routine
def start(grids: Grids, n: int) -> None:
    basin, ages = grids[0][0], grids[1]
    start_shares(basin.volume_shares, n)
    for m in range(n):
        basin.volume[m] = 0.0
    for age in range(len(ages)):
        start_shares(ages[age].transit_shares, n)
        for m in range(n):
            ages[age].transit[m] = 0.0


@routine
def update_derived(grids: Grids, n: int) -> None:
    basin, ages = grids[0][0], grids[1]
    used = 0
    for m in range(n):
        steps = basin.travel_days[m] / basin.days
        delay, storage_time = steps * (1.0 - basin.attenuation[m]), steps * basin.attenuation[m]
        basin.delay[m], first_part = math.floor(delay), delay - math.floor(delay)
        basin.keeps[m] = eq.retained_share(0.0, 1.0, storage_time)
        basin.keeps_early[m] = eq.retained_share(first_part, 1.0 - first_part, storage_time)
        basin.keeps_late[m] = eq.retained_share(1.0 - first_part, 0.0, storage_time)
        used = max(used, math.ceil(delay) + 1)
        for age in range(len(ages)):
            ages[age].releases[m] = eq.released_share(age, delay)
    for age in range(len(ages)):  # an earlier travel time may have left older water
        if any_nonzero(ages[age].transit, n):
            used = max(used, age + 2)
    basin.ages_used, basin.known_days = min(used, len(ages)), basin.days


@routine
def step(grids: Grids, n: int) -> None:
    basin, ages = grids[0][0], grids[1]
    if basin.days != basin.known_days:
        update_derived(grids, n)
    for m in range(n):
        entering = basin.inflow[m] + basin.inflow_factor[m] * basin.given_inflow
        basin.entering[m] = entering * (basin.days * HM3_PER_M3S_DAY)
    if basin.with_diagnostics:
        tracers.grow_older(basin, ages, n)
    _grow_older(basin, ages, n)
    if basin.with_diagnostics:
        tracers.join_reservoir(basin, ages, n)
    _release(basin, ages, n)
    _attenuate(basin, n)
    if basin.with_diagnostics:
        tracers.report_outflow(basin, n)


@inline
def _grow_older(basin: Cell, ages: Grid, n: int) -> None:
    """The oldest cell keeps what it has, so that no water is lost."""
    oldest = int(basin.ages_used) - 1
    for age in range(oldest, 0, -1):
        for m in range(n):
            ages[age].transit[m] = (ages[age].transit[m] if age == oldest else 0.0) + ages[age - 1].transit[m]
    for m in range(n):
        ages[0].transit[m] = (ages[0].transit[m] if oldest == 0 else 0.0) + basin.entering[m]


@inline
def _release(basin: Cell, ages: Grid, n: int) -> None:
    for m in range(n):
        basin.early[m] = basin.late[m] = 0.0
    for age in range(int(basin.ages_used)):
        cell = ages[age]
        for m in range(n):
            released = cell.transit[m] * cell.releases[m]
            cell.transit[m] -= released
            basin.early[m] += released if age > basin.delay[m] else 0.0
            basin.late[m] += 0.0 if age > basin.delay[m] else released


@inline
def _attenuate(basin: Cell, n: int) -> None:
    for m in range(n):
        before, early, late = basin.volume[m], basin.early[m], basin.late[m]
        basin.volume[m] = before * basin.keeps[m] + early * basin.keeps_early[m] + late * basin.keeps_late[m]
        basin.passed[m] = max((before + early + late) - basin.volume[m], 0.0) / (basin.days * HM3_PER_M3S_DAY)
        basin.discharge[m] = basin.passed[m] + basin.local[m]


@routine
def summarise(grids: Grids, n: int) -> None:
    basin, ages = grids[0][0], grids[1]
    for m in range(n):
        basin.storage[m] = basin.volume[m]
    for age in range(len(ages)):
        for m in range(n):
            basin.storage[m] += ages[age].transit[m]
    for m in range(n):
        basin.storage[m] *= MM_PER_M / basin.area

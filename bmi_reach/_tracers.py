"""The sources of the water in a reach. They pass through the delay unmixed, and mix in the reservoir."""

from headwater_core.base.typing import Cell, Grid
from headwater_core.base.units import HM3_PER_M3S_DAY
from headwater_core.kernel.jit import routine
from headwater_core.kernel.river import SOURCE_COUNT, UNTRACED, as_depth, find_shares, report
from headwater_core.kernel.tracers import mix


@routine
def grow_older(basin: Cell, ages: Grid, n: int) -> None:
    """Call this before the water itself moves."""
    find_shares(basin.inflow, basin.inflow_parts, basin.inflow_shares, n)
    oldest = int(basin.ages_used) - 1
    for source in range(SOURCE_COUNT):
        for age in range(oldest, -1, -1):
            cell, younger = ages[age], ages[max(age - 1, 0)]
            for m in range(n):
                if age:
                    coming, own = younger.transit[m], younger.transit_shares[source, m] * younger.transit[m]
                else:
                    given = basin.inflow_factor[m] * basin.given_inflow if source == UNTRACED else 0.0
                    own = (basin.inflow_shares[source, m] * basin.inflow[m] + given) * (basin.days * HM3_PER_M3S_DAY)
                    coming = basin.entering[m]
                staying = cell.transit[m] if age == oldest else 0.0
                cell.transit_shares[source, m] = mix(cell.transit_shares[source, m], staying, own, coming)


@routine
def join_reservoir(basin: Cell, ages: Grid, n: int) -> None:
    """Call this before the delay releases its water."""
    for source in range(SOURCE_COUNT):
        for m in range(n):
            own = coming = 0.0
            for age in range(int(basin.ages_used)):
                released = ages[age].transit[m] * ages[age].releases[m]
                own, coming = own + ages[age].transit_shares[source, m] * released, coming + released
            basin.volume_shares[source, m] = mix(basin.volume_shares[source, m], basin.volume[m], own, coming)


@routine
def report_outflow(basin: Cell, n: int) -> None:
    find_shares(basin.local, basin.local_parts, basin.local_shares, n)
    for source in range(SOURCE_COUNT):
        for m in range(n):
            local = basin.local[m]
            basin.outflow_shares[source, m] = mix(
                basin.volume_shares[source, m], basin.passed[m], basin.local_shares[source, m] * local, local
            )
    for m in range(n):
        basin.local_depth[m] = as_depth(basin, basin.local[m])
        basin.given_depth[m] = as_depth(basin, basin.inflow_factor[m] * basin.given_inflow)
    report(basin, basin.outflow_shares, n)

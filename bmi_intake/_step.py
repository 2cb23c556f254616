"""The intake's step, for the first n members of a block. It holds no water."""

from bmi_intake import _equations as eq
from headwater_core.base.typing import Grids
from headwater_core.kernel.jit import routine
from headwater_core.kernel.river import SOURCE_COUNT, as_depth, find_shares, report


@routine
def _nothing(_grids: Grids, _n: int) -> None:
    """With no store, there is nothing to start, derive or add up."""


start = update_derived = summarise = _nothing


@routine
def step(grids: Grids, n: int) -> None:
    basin = grids[0][0]
    for m in range(n):
        basin.diverted[m] = eq.diverted_flow(basin.inflow[m], basin.residual_m3s[m], basin.capacity_m3s[m])
        basin.discharge[m] = basin.inflow[m] - basin.diverted[m]
    if basin.with_diagnostics:
        find_shares(basin.inflow, basin.inflow_parts, basin.inflow_shares, n)
        report(basin, basin.inflow_shares, n)
        for m in range(n):
            basin.taken[m] = as_depth(basin, basin.diverted[m])
            for source in range(SOURCE_COUNT):
                basin.taken_by_source[source, m] = basin.inflow_shares[source, m] * basin.taken[m]

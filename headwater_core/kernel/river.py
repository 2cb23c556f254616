"""What the kernels of a river's components share: the sources of what enters, and the depths of what leaves."""

from headwater_core.base.typing import Cell
from headwater_core.base.units import HM3_PER_M3S_DAY, MM_KM2_PER_DAY_IN_M3S
from headwater_core.kernel.jit import inline, routine
from headwater_core.kernel.tracers import mix
from headwater_core.schema.river import ORIGINS

SOURCE_COUNT = len(ORIGINS)
INITIAL, UNTRACED = list(ORIGINS).index("initial"), SOURCE_COUNT - 1


@inline
def as_depth(basin: Cell, flow_m3s: float) -> float:
    """In mm a day over the catchment."""
    return flow_m3s / (basin.area * MM_KM2_PER_DAY_IN_M3S)


@routine
def find_shares(flow: Cell, parts: Cell, shares: Cell, n: int) -> None:
    """By (source, member). What the traced parts leave of the flow has no known source."""
    for m in range(n):
        traced = 0.0
        for source in range(UNTRACED):
            traced += max(parts[source, m], 0.0)
        whole = max(flow[m], traced)
        for source in range(UNTRACED):
            shares[source, m] = max(parts[source, m], 0.0) / whole if whole > 0.0 else 0.0
        shares[UNTRACED, m] = (whole - traced) / whole if whole > 0.0 else 1.0


@routine
def start_shares(shares: Cell, n: int) -> None:
    for source in range(SOURCE_COUNT):
        for m in range(n):
            shares[source, m] = 1.0 if source == INITIAL else 0.0


@routine
def report(basin: Cell, shares: Cell, n: int) -> None:
    """The terms of the budget that every such component has. `shares` are those of the discharge."""
    for m in range(n):
        basin.inflow_depth[m], basin.runoff[m] = as_depth(basin, basin.inflow[m]), as_depth(basin, basin.discharge[m])
    for source in range(SOURCE_COUNT):
        for m in range(n):
            basin.runoff_by_source[source, m] = shares[source, m] * basin.runoff[m]


@routine
def report_pool(basin: Cell, n: int) -> None:
    """For one well-mixed store, which the step's inflow joins before any water leaves."""
    find_shares(basin.inflow, basin.inflow_parts, basin.inflow_shares, n)
    for source in range(SOURCE_COUNT):
        for m in range(n):
            added = basin.inflow[m] * basin.days * HM3_PER_M3S_DAY
            basin.volume_shares[source, m] = mix(
                basin.volume_shares[source, m], basin.volume_before[m], basin.inflow_shares[source, m] * added, added
            )
    report(basin, basin.volume_shares, n)

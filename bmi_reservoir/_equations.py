"""The rules of a reservoir. Flows are steady within each step."""

from headwater_core.base.units import HM3_PER_M3S_DAY
from headwater_core.kernel.jit import equation


@equation
def release_to_target(inflow: float, storage: float, target: float, days: float, highest: float) -> float:
    """The release that would bring the storage to its target in so many days, within the outlet's capacity.

    R = min(I + (S − T)/τ, R_max)

    Parameters
    ----------
    inflow, highest : m3 s-1
    storage, target : hm3
    days : d

    References
    ----------
    Operation by a guide curve; Loucks and van Beek (2017), chapter 11.

    Examples
    --------
    >>> round(release_to_target(10.0, 50.864, 50.0, 2.0, 100.0), 6)
    15.0
    """
    return min(inflow + (storage - target) / (days * HM3_PER_M3S_DAY), highest)


@equation
def released_volume(wanted: float, lowest: float, available: float) -> float:
    """The minimum release comes before any other wish, and no more can leave than there is.

    V = min(max(W, W_min), S + I·Δt)

    Parameters
    ----------
    wanted, lowest, available : hm3

    References
    ----------
    The standard operating policy; Loucks and van Beek (2017), chapter 11.

    Examples
    --------
    >>> released_volume(-3.0, 1.0, 5.0), released_volume(8.0, 1.0, 5.0)
    (1.0, 5.0)
    """
    return min(max(wanted, lowest), available)

"""What an intake takes."""

from headwater_core.kernel.jit import equation


@equation
def diverted_flow(inflow: float, residual: float, capacity: float) -> float:
    """The residual flow is served first.

    D = min(max(I − R, 0), C)

    Parameters
    ----------
    inflow, residual, capacity : m3 s-1

    References
    ----------
    A diversion with a minimum instream flow; Loucks and van Beek (2017), chapter 11.

    Examples
    --------
    >>> [diverted_flow(inflow, 1.0, 6.0) for inflow in (0.5, 4.0, 10.0)]
    [0.0, 3.0, 6.0]
    """
    return min(max(inflow - residual, 0.0), capacity)

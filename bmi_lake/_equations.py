"""A level pool: dV/dt = I − Q(V), with an inflow that is steady within each step.

The volume approaches the one at which outflow equals inflow, and never passes it. So the kernel integrates the
logarithm of the gap between the two, which is stable at any step, and exact for a linear lake.
"""

from headwater_core.base.units import HM3_PER_M3S_DAY
from headwater_core.kernel.jit import equation


@equation
def closing_rate(outflow: float, inflow: float, gap: float) -> float:
    """The share of the gap to the balanced volume that closes in a day, at this moment.

    r = −d ln|V − V*|/dt = (Q − I)/(V − V*)

    Parameters
    ----------
    outflow, inflow : m3 s-1
    gap : hm3

    References
    ----------
    Level-pool routing; Fenton (1992).

    Examples
    --------
    >>> round(closing_rate(30.0, 10.0, 8.64), 6)
    0.2
    """
    return max((outflow - inflow) * HM3_PER_M3S_DAY / gap, 0.0) if gap != 0.0 else 0.0


@equation
def on_line(x: float, x0: float, x1: float, y0: float, y1: float) -> float:
    """Between two rows of a rating, or beyond the last two.

    y = y₀ + (y₁ − y₀)·(x − x₀)/(x₁ − x₀)

    Parameters
    ----------
    x, x0, x1 : m, or m3 s-1
    y0, y1 : m3 s-1, or m

    References
    ----------
    Linear interpolation.

    Examples
    --------
    >>> on_line(1.5, 1.0, 2.0, 10.0, 30.0)
    20.0
    """
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)

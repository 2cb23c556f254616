"""A reach as a pure delay, followed by a linear reservoir: lag and route. Inflow is steady within each step."""

import math

from headwater_core.kernel.jit import equation


@equation
def released_share(age: float, delay: float) -> float:
    """The share of what is left of an earlier step's inflow that the delay lets out in this step.

    r = 0 below the age ⌊L⌋, 1 − (L − ⌊L⌋) at that age, and 1 above it

    Parameters
    ----------
    age, delay : steps

    References
    ----------
    The linear channel of Dooge (1959).

    Examples
    --------
    >>> [released_share(age, 1.25) for age in (0, 1, 2)]
    [0.0, 0.75, 1.0]
    """
    whole = math.floor(delay)
    return 0.0 if age < whole else 1.0 - (delay - whole) if age == whole else 1.0


@equation
def retained_share(duration: float, since: float, storage_time: float) -> float:
    """The share that a linear reservoir still holds of an inflow that was steady for a while, some time ago.

    s = (K/d)·(1 − exp(−d/K))·exp(−t/K)

    Parameters
    ----------
    duration, since, storage_time : steps

    References
    ----------
    The solution of dS/dt = I − S/K; Dooge (1959).

    Examples
    --------
    >>> round(retained_share(1.0, 0.0, 1.0), 4), round(retained_share(0.0, 1.0, 1.0), 4)
    (0.6321, 0.3679)
    """
    if storage_time <= 0.0:
        return 0.0
    ratio = duration / storage_time
    return (-math.expm1(-ratio) / ratio if ratio > 0.0 else 1.0) * math.exp(-since / storage_time)

"""SRM with a lag of one day, as a competent user would write it without Headwater."""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
_CHUNK = 4096  # members; keeps NumPy's arrays in the cache


class Case(NamedTuple):
    temperature: Floats
    precip: Floats
    cover: Floats  # (day, zone)
    t_crit: Floats
    rca: Floats
    rise: Floats  # hundreds of metres above the weather
    area: Floats
    observed: Floats  # NaN where not scored
    ddf: float
    lapse_rate: float
    x: float
    y: float
    initial: float


@numba.njit(cache=True)
def _flows(case: Case, c_snow: float, c_rain: float, ddf: float, lapse_rate: float, t_crit: Floats) -> Floats:
    """The whole model for one member."""
    flows, new_snow = np.empty(len(case.precip)), np.zeros(len(case.area))
    flow = lagged = case.initial
    for day in range(len(case.precip)):
        inflow = 0.0
        for zone in range(len(case.area)):
            temperature = case.temperature[day] - lapse_rate * case.rise[zone]
            melt, cover, rain = ddf * max(temperature, 0.0), case.cover[day, zone], 0.0
            if temperature > t_crit[day]:
                rain = case.precip[day] * (1.0 if case.rca[day] == 1 else 1 - cover)
            else:
                new_snow[zone] += case.precip[day]
            new_melt = min(new_snow[zone], melt)
            new_snow[zone] -= new_melt
            inflow += (c_snow * melt * cover + c_rain * (rain + new_melt * (1 - cover))) * case.area[zone]
        k = min(0.99, case.x * flow**-case.y)
        flow, lagged = (1 - k) * lagged + k * flow, inflow / 86.4
        flows[day] = flow
    return flows


def plain_series(case: Case, c_snow: float, c_rain: float) -> Floats:
    return _flows(case, c_snow, c_rain, case.ddf, case.lapse_rate, case.t_crit)


@numba.njit(cache=True)
def plain_numba(case: Case, sets: Floats) -> Floats:
    """Each member's sum of squared errors, for rows of c_snow, c_rain, ddf, lapse rate and t_crit."""
    squares = np.zeros(len(sets))
    for member in range(len(sets)):
        c_snow, c_rain, ddf, lapse_rate, t_crit = sets[member]
        flows = _flows(case, c_snow, c_rain, ddf, lapse_rate, np.full(len(case.precip), t_crit))
        for day in range(len(flows)):
            if not np.isnan(case.observed[day]):
                squares[member] += (flows[day] - case.observed[day]) ** 2
    return squares


def shared_inputs(case: Case) -> tuple[Floats, Floats]:
    """The melt and the rain that all members share, in m³/s before their coefficients."""
    temperature = case.temperature[:, None] - case.lapse_rate * case.rise
    melt = case.ddf * np.maximum(temperature, 0)
    rain = np.where(temperature > case.t_crit[:, None], case.precip[:, None], 0)
    snowfall, new_melt, new_snow = case.precip[:, None] - rain, np.empty_like(melt), np.zeros(len(case.area))
    for day in range(len(melt)):
        new_melt[day] = np.minimum(new_snow + snowfall[day], melt[day])
        new_snow += snowfall[day] - new_melt[day]
    rain *= np.where(case.rca[:, None] == 1, 1, 1 - case.cover)
    return (melt * case.cover) @ case.area / 86.4, (rain + new_melt * (1 - case.cover)) @ case.area / 86.4


def numpy_across_members(
    case: Case, shared: tuple[Floats, Floats], c_snow: Floats, c_rain: Floats
) -> tuple[Floats, Floats]:
    """Only the recession and the scores: `shared` is computed outside the timing."""
    squares, volume = np.zeros(len(c_snow)), np.zeros(len(c_snow))
    for first in range(0, len(c_snow), _CHUNK):
        part = slice(first, first + _CHUNK)
        flow = lagged = np.full(len(c_snow[part]), case.initial)
        for melt, rain, observed in zip(*shared, case.observed, strict=True):
            k = np.minimum(0.99, case.x * flow**-case.y)
            flow, lagged = lagged + k * (flow - lagged), c_snow[part] * melt + c_rain[part] * rain
            if not np.isnan(observed):
                squares[part] += (flow - observed) ** 2
                volume[part] += flow
    return squares, volume

"""Floods and low flows from a few decades of days. docs/science/climate.md has the method."""

from functools import lru_cache

import numpy as np
from scipy.special import gamma

from headwater_core.base.typing import Floats, Integers

RETURN_YEARS = (2, 10, 20, 50, 100)
FEWEST_YEARS = 5
DRAWS = 2000
_TRIED = 20 * DRAWS
_SHAPE_PRIOR = (6, 9)  # a beta distribution from −0.5 to 0.5 (Martins and Stedinger 2000)
_LOW_FLOW_DAYS = 7


def annual_extremes(flow: Floats, years: list[Integers], is_flood: bool) -> Floats:
    """From (day, member) to (year, member): the highest day, or the lowest mean of seven. A gap is passed over."""
    found = []
    for days in years:
        own = flow[days]
        if not is_flood:
            own = sum(own[first : len(own) - _LOW_FLOW_DAYS + 1 + first] for first in range(_LOW_FLOW_DAYS))  # type: ignore[assignment]
        found.append(np.fmax.reduce(own, axis=0) if is_flood else np.fmin.reduce(own, axis=0) / _LOW_FLOW_DAYS)
    return np.reshape(found, (len(years), flow.shape[1]))


def l_moments(values: Floats) -> tuple[Floats, Floats, Floats]:
    """The first three of the values on the first axis (Hosking 1990)."""
    ordered, count = np.sort(values, axis=0), len(values)
    rank = np.arange(count).reshape(-1, *[1] * (values.ndim - 1))
    first, second = rank / (count - 1), rank * (rank - 1) / ((count - 1) * (count - 2))
    b0, b1, b2 = (np.cumsum(ordered * weight, axis=0)[-1] / count for weight in (1, first, second))
    return b0, 2 * b1 - b0, 6 * b2 - 6 * b1 + b0


def _standard(shape: Floats | float, probability: Floats) -> Floats:
    """The generalised extreme value with a location of 0 and a scale of 1. A negative shape gives a heavy tail."""
    return np.asarray(-np.expm1(shape * np.log(-np.log(probability))) / shape)


_PROBABILITIES = 1 - 1 / np.array(RETURN_YEARS, np.float64)[:, None]


@lru_cache(maxsize=8)
def _standard_records(years: int) -> tuple[Floats, Floats, Floats, Floats]:
    """Each has a shape from the prior, and its three L-moments."""
    generator = np.random.default_rng(years)
    shape = generator.beta(*_SHAPE_PRIOR, _TRIED) - 0.5
    return shape, *l_moments(_standard(shape, generator.random((years, _TRIED))))


def return_levels(floods: Floats) -> tuple[Floats, float]:
    """Equally likely levels by (return period, draw), given one record's annual floods; and their median shape.

    Of many standard records, those with the nearest L-skewness are shifted and stretched to be like this one.
    """
    (mean, scale, third), (shape, means, scales, thirds) = l_moments(floods), _standard_records(len(floods))
    near = np.argsort(abs(thirds / scales - third / (scale or np.inf)), kind="stable")[:DRAWS]
    near = np.sort(near)
    levels = mean + scale * (_standard(shape[near], _PROBABILITIES) - means[near]) / scales[near]
    return levels.clip(0), float(np.median(shape[near]))


def levels_of_shape(floods: Floats, shape: float) -> Floats:
    """From (year, member) to (return period, member), by L-moments."""
    mean, scale, _ = l_moments(floods)
    own_mean, own_scale = (1 - gamma(1 + shape)) / shape, (1 - 2**-shape) * gamma(1 + shape) / shape
    return np.asarray(mean + scale * (_standard(shape, _PROBABILITIES) - own_mean) / own_scale)


def likely_means(values: Floats, generator: np.random.Generator) -> Floats:
    """Equally likely long-term means, given these years. Student's t is taken in logarithms, to stay above 0."""
    if len(values) < 2 or not values.any():
        return np.full(DRAWS, values.mean() if len(values) else np.nan)
    error = values.std(ddof=1) / np.sqrt(len(values)) / values.mean()
    # With two or three years, t's far tail would overflow. The limit lies far outside any interval that is shown.
    exponents = (error * generator.standard_t(len(values) - 1, DRAWS)).clip(-100, 100)
    return np.asarray(values.mean() * np.exp(exponents))

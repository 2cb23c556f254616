"""The 90 % range of a transferred flow, from the errors that the method makes in gauged basins.

Errors are logarithms of ratios, and are taken to be centred on 0: a bias among the tested basins widens the range.
"""

from typing import NamedTuple

import numpy as np

from headwater_core.base.typing import Floats

LEVELS = (0.05, 0.95)
EXCEEDED_PERCENT = np.array([0.1, 0.5, 1, 2, *range(5, 100, 5), 98, 99])
_CLASSES = 5  # of equally many steps, from low flow to high
_OFFSET = 0.01  # of the mean flow, so that a dry river has a logarithm


class Errors(NamedTuple):
    """Those of one basin, or the half widths that follow from many."""

    mean: Floats
    duration: Floats
    """At each of `EXCEEDED_PERCENT`."""
    steps: Floats
    """The root mean square of single steps, in each class of simulated flow."""


NO_ERRORS = Errors(np.zeros(1), np.zeros(len(EXCEEDED_PERCENT)), np.zeros(_CLASSES))


def duration_curve(flow: Floats) -> Floats:
    """From (step, ...)."""
    return np.asarray(np.quantile(flow, 1 - EXCEEDED_PERCENT / 100, axis=0))


def errors_of(observed: Floats, simulated: Floats) -> Errors:
    """For series with no gaps."""
    offset = _OFFSET * simulated.mean()
    by_step = np.log((observed + offset) / (simulated + offset))[np.argsort(simulated, kind="stable")]
    return Errors(
        np.log([observed.mean() / simulated.mean()]),
        np.log((duration_curve(observed) + offset) / (duration_curve(simulated) + offset)),
        np.sqrt([np.mean(each**2) for each in np.array_split(by_step, _CLASSES)]),
    )


def half_widths(tested: list[Errors]) -> Errors:
    """Student's prediction interval for one more basin, which is wider the fewer were tested."""
    from scipy.special import stdtrit

    factor = stdtrit(len(tested), LEVELS[1])
    return Errors(*(factor * np.sqrt(np.mean(np.square(each), axis=0)) for each in zip(*tested, strict=True)))


def _bounds(centre: Floats, width: Floats, offset: float, samples: list[Floats]) -> Floats:
    """(lower, upper). Sets that disagree by more than the usual error widen it."""
    ends = [(centre + offset) * np.exp(sign * width) - offset for sign in (-1, 1)]
    ends += [end for sample in samples for end in np.quantile(sample, LEVELS, axis=-1)]
    return np.array([np.maximum(np.min([centre, *ends], axis=0), 0), np.max([centre, *ends], axis=0)])


def mean_range(flow: Floats, days: Floats, widths: Errors, samples: list[Floats]) -> Floats:
    """Each of the `samples` has flows by (step, set), and each step counts with its `days`."""
    shares = days / days.sum()
    return _bounds(shares @ flow, widths.mean[0], 0, [shares @ each for each in samples])


def duration_range(flow: Floats, widths: Errors, samples: list[Floats]) -> Floats:
    curves = [duration_curve(each) for each in samples]
    lower, upper = _bounds(duration_curve(flow), widths.duration, _OFFSET * flow.mean(), curves)
    return np.array([np.minimum.accumulate(lower), np.maximum.accumulate(upper[::-1])[::-1]])  # a curve never rises


def step_range(flow: Floats, usual: Floats, widths: Errors, samples: list[Floats]) -> Floats:
    """`usual` is the flow after the warm-up, which sets the classes."""
    rank = np.searchsorted(np.sort(usual), flow) / len(usual)
    width = np.interp(rank, (np.arange(_CLASSES) + 0.5) / _CLASSES, widths.steps)
    return _bounds(flow, width, _OFFSET * usual.mean(), samples)

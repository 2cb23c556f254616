"""The model's own error in a forecast, from its errors at this season in earlier years.

An error is ln(observed) − ln(simulated). For each lead it is regressed on what is known at the last reading, and on the
simulated change since. What the regression left over in a year that it had not seen is drawn as a whole trajectory, so
a trace's errors last as long as real ones do, and its total is as uncertain as it should be.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from headwater._methods.forecast.readings import absurd_flows, snow_anomalies
from headwater_core.base.clock import YEAR_LENGTH
from headwater_core.base.typing import Flags, Floats, Integers

MEMORY_DAYS = 1461
LATEST_READING_DAYS = 60
"""An older one says nothing about today's error."""
FEWEST_YEARS = 3
_MOST_YEARS = 25
_KNOTS = np.array([1, 2, 3, 5, 7, 10, 15, 25, 40, 60, 90, 130, 180, 260, 430])
_FIT_DAYS, _POOL_DAYS = 50, 15  # on either side of the date
_MOST_FITTED, _MOST_DRAWN = 600, 256
_OFFSET = 0.02  # of the mean flow

# The predictors: a constant, the errors of the windows, five of the last days, any snow, and six changes since.
_WINDOWS = (1, 10, 60, 365, MEMORY_DAYS)
_ERRORS, _RECENT, _SNOW, _CHANGES = slice(1, 6), slice(1, 4), slice(11, None), slice(-6, None)
# Where there is little to fit, this share of each window's error goes on, and fades over so many days.
_SHARES, _FADING_DAYS = np.array([1, 1, 0.8, 0.3, 0.5]), np.array([5, 25, 30, 300, 2000])
_SHARE_OF_SNOW = 0.6
_SHARE_OF_SPREAD = 0.85  # of the runs'; the rest is noise in the weather's record, which the errors hold too
_MONTH = 30.0
_UNREST = 3.5
_DRIFT = 0.4  # a bias that no earlier year has shown, as a share of the variation among the years' flows
_USUAL_VARIATION, _USUAL_YEARS = 0.2, 2  # what a short record's variation is drawn toward, and with the weight of
_FORGETTING_YEARS = 12
_USUAL_ERROR, _USUAL_LASTING_ERROR, _USUAL_DAYS = 0.25, 0.15, 15.0
Array = NDArray[np.floating[Any]]


class Past(NamedTuple):
    """By day, up to the last before the forecast."""

    observed: Floats
    simulated: Floats
    """The mean of the sets."""
    compared: Floats
    """The same, but as a mean over each observation that covers several days."""
    is_reading: Flags
    """Whether an observation ends on that day."""
    snow: Floats
    """By (kind, day): how far the observed snow lies above the simulated. NaN where it is not known."""
    by_set: Floats
    """Like `compared`, by (set, day), for the last days."""


class ErrorModel:
    def __init__(self, past: Past, days: int) -> None:
        self._offset = _OFFSET * float(past.simulated.mean()) + 1e-12
        self._logs = np.log(past.simulated + self._offset)
        errors = np.log((past.observed + self._offset) / (past.compared + self._offset))
        self.is_absurd = absurd_flows(errors, past.is_reading)
        """By day: whether its reading is left out."""
        errors[self.is_absurd] = np.nan
        readings = np.flatnonzero(past.is_reading & ~np.isnan(errors))
        self.last_reading = int(readings[-1]) if len(readings) else None
        self._origin = min(max(self.last_reading or 0, len(errors) - LATEST_READING_DAYS, 1), len(errors) - 1)
        self._late = len(errors) - 1 - self._origin
        self._leads = np.arange(1, self._late + days + 1)
        self._errors, self._drift = errors, _DRIFT * _variation(past.simulated + self._offset)

        years, apart = np.divmod(self._origin - readings + YEAR_LENGTH / 2, YEAR_LENGTH)
        years, apart = years.astype(np.int64), np.where(years <= _MOST_YEARS, abs(apart - YEAR_LENGTH / 2), np.inf)
        fitted = _thinned(np.flatnonzero(apart <= _FIT_DAYS), _MOST_FITTED)
        drawn = np.flatnonzero((apart <= _POOL_DAYS) & (years > 0))
        self.years = len(np.unique(years[drawn]))
        """How many earlier years have errors at this season."""
        snow = [snow_anomalies(each, readings[drawn]) for each in past.snow]
        self.snow = [(float(own[self._origin]), bool(is_absurd[self._origin])) for own, is_absurd in snow]
        """For each kind, its anomaly at the last reading, and whether that is left out as absurd."""
        sound = [np.where(is_absurd, np.nan, own) for own, is_absurd in snow]
        self._known = _known_at_readings(errors, past.compared + self._offset, self._logs, sound)
        self._now = self._known[:, self._origin]
        self._by_set = self._of_sets(past)
        self._coefficients = self._fit(readings[fitted], years[fitted])
        drawn = _thinned(drawn, _MOST_DRAWN)
        self._pool = self._left_over(readings[drawn], years[drawn])

    def _of_sets(self, past: Past) -> Floats:
        """By (set, predictor): what is known now. A set that runs higher than the mean has a lower error."""
        stop = past.by_set.shape[1] - self._late
        own, mean = past.by_set[:, :stop] + self._offset, past.compared[-past.by_set.shape[1] :][:stop] + self._offset
        known = np.tile(np.nan_to_num(self._now), (len(own), 1))
        means = np.log([own[:, -window:].sum(axis=1) / mean[-window:].sum() for window in _WINDOWS])
        known[:, _ERRORS] += (np.diff(means, axis=0, append=0) * ~np.isnan(self._now[_ERRORS, None])).T
        return known

    def _fit(self, origins: Integers, years: Integers) -> Floats:
        """By (year that is left out, lead, predictor). The last leaves out none."""
        knots = _KNOTS[: np.searchsorted(_KNOTS, self._leads[-1]) + 1]
        targets = origins + knots[:, None]
        errors, logs = _at(self._errors, targets), _at(self._logs, targets)
        known = self._predictors_at(origins)
        last_error = known[_ERRORS].sum(axis=0)
        *changes, likeness = _of_changes(logs, _at(self._logs, targets - 1), self._logs[origins], last_error)
        x = np.stack(np.broadcast_arrays(*known[:, None], *changes), axis=-1)
        x[..., _RECENT] *= likeness[..., None]
        is_known = ~np.isnan(errors)
        x[~is_known] = 0
        prior, spreads = _prior(knots, len(self._known))
        y = np.where(is_known, errors, 0) - (x @ prior[..., None])[..., 0]
        # Neighbouring dates share most of their errors, the more so at long leads.
        alike = np.clip(1.5 * knots, 2, 2 * _FIT_DAYS) * len(origins) / max(len(np.unique(years)), 1) / (2 * _FIT_DAYS)
        flows = np.where(is_known, np.exp(logs / 2 - years / _FORGETTING_YEARS), 0)
        flows /= np.maximum(flows.sum(1) / np.maximum(is_known.sum(1), 1), 1e-12)[:, None]
        left = y
        for _ in range(3):  # reweighting brings the fit near that of least absolute errors
            size = np.maximum((abs(left) * flows).sum(1) / np.maximum(flows.sum(1), 1), 1e-4)[:, None]
            weighted = (x * (flows / np.maximum(abs(left) / size, 0.25))[..., None]).transpose(0, 2, 1)
            ridge = (np.maximum(alike, 1)[:, None] * (1.25 * size / spreads) ** 2)[..., None] * np.eye(x.shape[-1])
            gram, moments = weighted @ x + ridge, weighted @ y[..., None]
            left = y - (x @ np.linalg.solve(gram, moments))[..., 0]
        grams, sums = (np.repeat(each[None], years.max(initial=0) + 2, 0) for each in (gram, moments))
        for year, rows in _by_year(years):
            grams[year] -= weighted[..., rows] @ x[:, rows]
            sums[year] -= weighted[..., rows] @ y[:, rows, None]
        between = np.array([np.interp(np.log(self._leads), np.log(knots), row) for row in np.eye(len(knots))]).T
        return np.asarray(between @ (np.linalg.solve(grams, sums)[..., 0] + prior))

    def _predictors_at(self, origins: Integers) -> Floats:
        """One that is not known now is not used in earlier years either, so that its absence widens the forecast."""
        return np.nan_to_num(self._known[:, origins] * ~np.isnan(self._now[:, None]))

    def _left_over(self, origins: Integers, years: Integers) -> Floats:
        """By (trajectory, lead), with NaN for a lead that no year has."""
        days = origins[:, None] + np.append(0, self._leads)
        logs, known, pool = _at(self._logs, days), self._predictors_at(origins).T, _at(self._errors, days[:, 1:])
        for year, rows in _by_year(years):
            pool[rows] -= _expected(self._coefficients[min(year, len(self._coefficients) - 1)], known[rows], logs[rows])
        pool /= _unrest(logs)
        pool = pool[np.isnan(pool).mean(axis=1) < 0.8]
        for shift in range(1, 6):  # a gap takes another year's errors
            if (gaps := np.isnan(pool)).any():
                pool[gaps] = np.roll(pool, shift * len(pool) // 6, axis=0)[gaps]
        return pool

    def traces(self, simulated: Floats, repeats: int, generator: np.random.Generator) -> Floats:
        """From (weather, set, day), so many traces of each run. They start with any days since the last reading.

        Single precision is ample here, and twice as fast.
        """
        weathers, sets, days = simulated.shape
        logs = np.empty((weathers, sets, self._late + 1 + days), np.float32)
        ahead = logs[..., -days:]
        np.log(simulated + self._offset, out=ahead, dtype=np.float32)
        if weathers > 2:  # a new year falls farther from the mean of a few than these do themselves
            ahead += (ahead - ahead.mean(axis=0)) * (_SHARE_OF_SPREAD * ((weathers + 1) / (weathers - 1)) ** 0.5 - 1)
        above = np.nansum(self._now[_ERRORS]) - self._by_set[:, _ERRORS].sum(axis=1)
        logs[..., :-days] = self._logs[self._origin :] + above[:, None]
        coefficients, known = self._coefficients[-1].astype(np.float32), self._by_set.astype(np.float32)
        updated = _expected(coefficients, known, logs) + logs[..., 1:]
        unrest = _unrest(logs)
        of_sets = updated.var(axis=1).mean(axis=0) / (unrest**2).mean(axis=(0, 1))
        traces = self._random_errors(repeats * weathers * sets, of_sets, generator).reshape(repeats, *updated.shape)
        traces *= unrest
        traces += updated
        drift = generator.normal(0, self._drift, (*traces.shape[:-1], 1)).astype(np.float32)
        traces += (drift - drift.mean()) * -np.expm1(-self._leads / _MONTH, dtype=np.float32)
        return np.maximum(np.exp(traces) - self._offset, 0).reshape(-1, len(self._leads)).astype(np.float64)

    def _random_errors(self, count: int, of_sets: Array, generator: np.random.Generator) -> Array:
        """Each trajectory is drawn with both signs, since a few years cannot show a skew.

        `of_sets` is the variance among the sets, which is a part of the same error and must not count twice.
        """
        pool = self._pool if self.years >= FEWEST_YEARS else self._pool[:0]
        if not len(pool) or np.isnan(pool).any():
            usual = _usual_errors(len(pool) or _MOST_DRAWN, self._leads, generator)
            pool = np.where(np.isnan(pool), usual, pool) if len(pool) else usual
        pool = pool * np.sqrt(np.maximum(1 - of_sets / np.maximum((pool**2).mean(axis=0), 1e-12), 0.5))
        both = np.concatenate([pool, -pool], dtype=np.float32)
        return both[generator.permutation(max(count, len(both)))[:count] % len(both)]


def _prior(leads: Integers, known: int) -> tuple[Floats, Floats]:
    """The mean and the standard deviation of each coefficient, by (lead, predictor)."""
    days, mean = leads[:, None], np.zeros((len(leads), known - _CHANGES.start))
    mean[:, _ERRORS] = _SHARES * np.exp(-days / _FADING_DAYS)
    mean[:, :known][:, _SNOW] = _SHARE_OF_SNOW * -np.expm1(-days / 20)
    near = np.exp(-days / _MONTH)  # at long leads, a few years would fit noise
    sd = np.broadcast_to(0.02 + 0.48 * near, mean.shape).copy()
    sd[:, 0], sd[:, _ERRORS], sd[:, :known][:, _SNOW] = 0.3, 0.15 + 0.35 * near, 0.3
    return mean, sd


def _variation(flows: Floats) -> float:
    """Of the years' mean flows, in logarithms. A river that varies more also magnifies a drift in its weather."""
    years = min(len(flows) // 365 - 1, _MOST_YEARS)  # the first still shows how the stores were started
    logs = np.log(flows[-365 * years :].reshape(-1, 365).mean(axis=1)) if years > 0 else np.zeros(1)
    return float(
        np.sqrt((len(logs) * logs.var() + _USUAL_YEARS * _USUAL_VARIATION**2) / (len(logs) - 1 + _USUAL_YEARS))
    )


def _at(series: Floats, days: Integers) -> Floats:
    return np.append(series, np.nan)[np.minimum(days, len(series))]


def _by_year(years: Integers) -> list[tuple[int, slice]]:
    edges = np.flatnonzero(np.diff(years, prepend=-1, append=-1)).tolist()
    return [(int(years[first]), slice(first, stop)) for first, stop in pairwise(edges)]


def _thinned(rows: Integers, most: int) -> Integers:
    return rows[:: -(len(rows) // most + 1)][::-1]


def _trailing_sums(values: Floats, windows: tuple[int, ...]) -> Floats:
    """By (window, day)."""
    sums = np.tile(totals := np.cumsum(values), (len(windows), 1))
    for row, window in zip(sums, windows, strict=True):
        row[window:] -= totals[:-window]
    return sums


def _known_at_readings(errors: Floats, flows: Floats, logs: Floats, snow: list[Floats]) -> Floats:
    """By (predictor, day). Each window has the error of its volume, less that of the next."""
    is_seen = ~np.isnan(errors)
    observed, own, counts = (
        _trailing_sums(np.where(is_seen, each, 0), _WINDOWS[1:])
        for each in (flows * np.exp(errors.clip(-2, 2)), flows, 1.0)
    )
    means = np.log(np.divide(observed, own, out=np.full(own.shape, np.nan), where=(counts > 0) & (observed * own > 0)))
    parts = -np.diff([errors, *means], axis=0, append=0)
    of_error, of_flow = np.diff([errors, logs], prepend=np.nan).clip(-1, 1)
    above_recent = logs - _trailing_sums(logs, (10,))[0] / 10
    last_days = of_error, of_flow, of_flow.clip(0), errors / (1 + 8 * abs(of_flow)), above_recent.clip(-2, 2)
    return np.vstack([np.ones(len(errors)), parts, *last_days, *snow])


def _of_changes(logs: Array, before: Array, at_origin: Array, last_error: Array) -> list[Array]:
    """Of the simulation since the reading, and last, how alike the two flows are.

    They are the rise, the fall, a small change, the last day's change and its rise, and the last error as a flow that
    a rise dilutes.
    """
    change, last = logs - at_origin, logs - before
    rise = np.maximum(change, 0)
    of_flow = rise, change - rise, np.tanh(4 * change) / 4, last, np.maximum(last, 0)
    return [*of_flow, last_error * np.exp(-rise), 1 / (1 + abs(change))]


def _unrest(logs: Array) -> Array:
    """By how much errors are larger than on a steady day, since the simulation rises or falls."""
    return np.asarray(1 + _UNREST * np.minimum(abs(np.diff(logs)), 0.5))


def _expected(coefficients: Array, known: Array, logs: Array) -> Array:
    """By (..., lead). `logs` starts on the day of the reading. A recent error says less once the flow has changed."""
    last_error = known[:, _ERRORS].sum(axis=1, keepdims=True)
    *changes, expected = _of_changes(logs[..., 1:], logs[..., :-1], logs[..., :1], last_error)
    lasting = known.copy()
    lasting[:, _RECENT] = 0
    expected *= known[:, _RECENT] @ coefficients[:, _RECENT].T
    expected += lasting @ coefficients[:, : known.shape[1]].T
    for own, values in zip(coefficients.T[_CHANGES], changes, strict=True):
        values *= own
        expected += values
    return expected


def _usual_errors(count: int, leads: Integers, generator: np.random.Generator) -> Floats:
    """Like those of calibrated mountain basins, for one that has too few of its own."""
    kept, errors = np.exp(-1 / _USUAL_DAYS), generator.normal(0, _USUAL_ERROR, (count, len(leads)))
    errors[:, 1:] *= np.sqrt(1 - kept**2)
    for lead in range(1, len(leads)):
        errors[:, lead] += kept * errors[:, lead - 1]
    return errors + generator.normal(0, _USUAL_LASTING_ERROR, (count, 1))

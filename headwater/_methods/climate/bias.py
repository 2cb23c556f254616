"""Bias correction of a whole series, by calendar month, and the model's change as monthly deltas."""

import calendar
import itertools
from collections.abc import Callable, Sequence

import numpy as np

from headwater._methods.climate.corrections import for_precipitation, for_temperature
from headwater._methods.climate.series import MONTH_DAYS, PRECIP, Series
from headwater_core.base.diagnostics import InputError, percent
from headwater_core.base.typing import Floats, Integers

DAILY_METHODS = ("ls", "loci", "pt", "dm", "dbc")
MONTHLY_METHODS = ("ls", "dm")
METHODS = (*DAILY_METHODS, "delta")
_MIN_VALUES = {"day": 20, "month": 3}
_MAX_RATIO = 5.0
_SIGNAL_KELVIN = 0.5
_SIGNAL_POINTS = 5.0
_SIGNAL_SHARE = 0.15
_SMOOTHING_YEARS = 15  # either side


def correct(
    observed: Series,
    model: Series,
    method: str,
    reference: Sequence[int],
    warn: Callable[[str], None],
    rank_in_reference: bool = False,
    future: Sequence[int] = (),
) -> Series:
    """The model's whole series, for each observed column that it has the like of."""
    if model.monthly and method not in MONTHLY_METHODS:
        raise InputError(f"{method} works on wet days, and these series are monthly. Use ls, dm or delta.")
    periods, in_reference = (
        _periods(model.years, reference, future),
        (observed.within(reference), model.within(reference)),
    )
    months, corrected = (observed.months, model.months), {}
    troubles: dict[str, list[str]] = {}
    for name, obs_values in observed.values.items():
        if (raw := model.get_or_proxy(name)) is None:
            continue
        corrected[name] = raw.copy()
        for month in range(1, 13):
            obs, hist = (
                each[used & (own == month) & ~np.isnan(each)]
                for each, used, own in zip((obs_values, raw), in_reference, months, strict=True)
            )

            def note(text: str, month: int = month) -> None:
                troubles.setdefault(text, []).append(calendar.month_abbr[month])

            if min(len(obs), len(hist)) < _MIN_VALUES[model.clock.step]:
                note(f"the reference period has too few values of {name}, so it is not corrected")
                continue
            fitted = (for_precipitation if name == PRECIP else for_temperature)(
                method, obs, hist, rank_in_reference, note
            )
            rows = (months[1] == month) & ~np.isnan(raw)
            for period in np.unique(periods[rows]):
                corrected[name][rows & (periods == period)] = fitted(raw[rows & (periods == period)])
    for text, when in troubles.items():
        warn(f"In {', '.join(dict.fromkeys(when))}, {text}.")
    return Series(model.clock, enforce_tmin_le_tmax(corrected, warn))


def _periods(years: Integers, reference: Sequence[int], future: Sequence[int]) -> Integers:
    """The reference, the future, and between them spans as long as the reference. A short one joins its neighbour."""
    own = [*reference[:1], reference[-1] + 1, *((future[0], future[-1] + 1) if future else ())]
    anchors, length = sorted({years.min(), *own, years.max() + 1}), len(reference)
    starts = [
        start
        for first, end in itertools.pairwise(anchors)
        for start in ([first] if first in own[::2] else range(first, end - length // 2, length))
    ]
    if future and future[0] > reference[-1]:  # years just after the reference must not change its ranks
        starts = starts if own[1] in starts else [own[1] if start == future[0] else start for start in starts]
    return np.searchsorted(sorted({*starts, *own[:2]}), years, side="right")


def enforce_tmin_le_tmax(values: dict[str, Floats], warn: Callable[[str], None]) -> dict[str, Floats]:
    """Where Tmin has ended above Tmax, both become their mean. A mean temperature stays between them."""
    if "tmin_c" in values and "tmax_c" in values:
        low, high = values["tmin_c"], values["tmax_c"]
        crossed, middle = low > high, (low + high) / 2
        if crossed.any():
            warn(
                f"Tmin came out above Tmax on {percent(crossed.mean(), '.2f')} of the steps, so there both are their"
                " mean."
            )
        values = values | {"tmin_c": np.where(crossed, middle, low), "tmax_c": np.where(crossed, middle, high)}
        if "tmean_c" in values:
            values["tmean_c"] = np.where(
                np.isnan(middle), values["tmean_c"], np.clip(values["tmean_c"], values["tmin_c"], values["tmax_c"])
            )
    return values


def monthly_change(
    model: Series, name: str, reference: Sequence[int], future: Sequence[int], warn: Callable[[str], None]
) -> Floats:
    """For each calendar month: a difference of temperature, or a ratio of precipitation."""
    return _change(name, model.monthly_means(name, reference), model.monthly_means(name, future), warn)


def running_change(
    model: Series, name: str, reference: Sequence[int], years: Sequence[int], warn: Callable[[str], None]
) -> Floats:
    """(year, month): the same for each year, from a straight line through the 31 years around it."""
    monthly = model.by_month()
    values, levels = monthly.get_or_proxy(name), np.full((len(years), 12), np.nan)
    assert values is not None
    for month in range(12):
        known = (monthly.months == month + 1) & ~np.isnan(values)
        own_years, own = monthly.years[known], values[known]
        for row, year in enumerate(years):
            near = abs(own_years - year) <= _SMOOTHING_YEARS
            if near.sum() > 2:
                levels[row, month] = np.polyfit(own_years[near] - year, own[near], 1)[1]
    return _change(name, monthly.monthly_means(name, reference), levels, warn)


def _change(name: str, before: Floats, after: Floats, warn: Callable[[str], None]) -> Floats:
    if name != PRECIP:
        return after - before
    ratio = np.maximum(after, 0) / np.where(before == 0, np.nan, before)
    unusable = (before == 0) | (ratio > _MAX_RATIO)
    if unusable.any():
        warn("A month is dry, or nearly, in the model's reference period, so its precipitation is left unchanged.")
    return np.where(unusable, 1.0, ratio)


def changed(name: str, values: Floats, change: Floats | float) -> Floats:
    return values * change if name == PRECIP else values + change


def change_signal(series: Series, name: str, reference: Sequence[int], future: Sequence[int]) -> float:
    """In °C, or in per cent of precipitation."""
    return _signal(name, series.mean(name, reference), series.mean(name, future))


def _signal(name: str, before: float, after: float) -> float:
    return 100 * (after / (before or np.nan) - 1) if name == PRECIP else after - before


def review_signal(
    raw: Series,
    corrected: Series,
    method: str,
    reference: Sequence[int],
    future: Sequence[int],
    warn: Callable[[str], None],
) -> None:
    """Warn of each change that the method has moved by much. For `delta`, `corrected` is the observed series."""
    for name in (name for name in corrected.values if raw.get_or_proxy(name) is not None):
        own, why = change_signal(raw, name, reference, future), ""
        if method == "delta":
            today = corrected.monthly_means(name, reference)
            then = changed(name, today, monthly_change(raw, name, reference, future, lambda _: None))
            moved = _signal(name, *(float(np.average(each, weights=MONTH_DAYS)) for each in (today, then)))
            why = " It keeps each month's change, but the observed seasons weigh those otherwise than the model's."
        else:
            moved = change_signal(corrected, name, reference, future)
        unit, least = ("%", _SIGNAL_POINTS) if name == PRECIP else ("°C", _SIGNAL_KELVIN)
        if abs(moved - own) > max(least, _SIGNAL_SHARE * abs(own)):
            warn(f"`{method}` turns the model's change in {name}, {own:+.1f} {unit}, into {moved:+.1f} {unit}.{why}")

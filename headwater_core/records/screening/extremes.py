"""Values far from the others, and seasons that do not suit the place."""

from collections.abc import Iterator

import numpy as np

from headwater_core.base.clock import DAY, SECOND, YEAR_LENGTH
from headwater_core.base.seasons import month_numbers
from headwater_core.base.typing import Floats
from headwater_core.records.record import Record
from headwater_core.records.screening.series import Series, Suspect, runs_of, span

_QUESTION = "Is it a missing value?"
_ODD_K = (22.0, 35.0)  # from the usual, where days differ little and where they differ much
_ODD_CHANGES, _DAILY_SWING_K = 22, 8.0
_LONGEST_COLD_WAVE = 10  # days
_ODD_LEVEL_M, _ODD_LEVEL_SPREADS = 5.0, 10
_ENOUGH = 20_000
_TROPICS = 25.0
_WEAKEST_SEASONS, _WEAK_SEASONS = 0.1, 0.17  # K for each degree of latitude
_CALM_K = 0.6  # from one day to the next


def odd_temperatures(record: Record) -> Iterator[Suspect]:
    """The limit follows the changes from day to day, which a faulty month does not widen."""
    months, limits = month_numbers(record.starts) - 1, np.full(12, _ODD_K[1])
    per_day = max(round(1 / np.median(record.days)), 1)
    changes = abs(record.values[per_day:] - record.values[:-per_day])[:_ENOUGH]
    for month in np.unique(months) if len(changes) > 10 else ():
        if len(season := changes[(months[: len(changes)] - month + 1) % 12 < 3]):
            limits[month] = np.clip(_ODD_CHANGES * np.median(season), *_ODD_K)
    departures = abs(record.values - _usual(record)) - _DAILY_SWING_K * (per_day > 1)
    is_odd = departures > _ODD_K[0]
    for first, stop in zip(*runs_of(is_odd), strict=True):
        is_long = stop - first > max(_LONGEST_COLD_WAVE * per_day, 1) and departures[first:stop].mean() > 30
        is_odd[first:stop] = is_long or (departures[first:stop] > limits[months[first:stop]]).any()
    yield from _named(record, is_odd, "far from that season's others")


def _usual(record: Record) -> Floats:
    """A yearly wave with the least absolute deviations, by reweighting. A short record has only its median."""
    angles = 2 * np.pi * ((record.starts - record.starts[0]) / DAY) / YEAR_LENGTH
    if len(np.unique(month_numbers(record.starts[:_ENOUGH]))) < 7:
        return np.full(len(record), np.median(record.values))
    waves, stride = np.column_stack([np.ones(len(angles)), np.cos(angles), np.sin(angles)]), len(angles) // 1000 | 1
    few, values = waves[::stride], record.values[::stride]
    weights = np.ones(len(values))
    for _ in range(8):
        fit = np.linalg.lstsq(few.T * weights @ few, few.T * weights @ values, rcond=None)[0]
        weights = 1 / np.maximum(abs(values - few @ fit), 1)
    return np.asarray(waves @ fit)


def spikes(record: Record) -> Iterator[Suspect]:
    """A likely code: a maximum far above the rest, or one like 999 that is well above them."""
    positive = record.values[record.values > 0]
    if len(positive) >= 50 and len(others := positive[positive < (highest := positive.max())]):
        is_nines = set(f"{highest:g}") <= set("9.")
        if highest > (1.5 * others.max() if is_nines else 10 * np.quantile(others, 0.999)):
            yield from _named(record, record.values == highest, "far above all others")


def odd_levels(record: Record) -> Iterator[Suspect]:
    """Such as a 0 among levels above the sea. A flood stays within a few times the usual spread."""
    low, usual, high = np.quantile(record.values, [0.25, 0.5, 0.75])
    is_odd = abs(record.values - usual) > max(_ODD_LEVEL_M, _ODD_LEVEL_SPREADS * (high - low))
    yield from _named(record, is_odd, f"far from the usual {usual:g} m")


def _named(record: Record, flags: np.ndarray, how: str) -> Iterator[Suspect]:
    for first, stop in zip(*runs_of(flags), strict=True):
        dates = record.starts[first].astype("M8[D]"), (record.ends[stop - 1] - SECOND).astype("M8[D]")
        when = f"on {dates[0]}" if dates[0] == dates[1] else f"from {dates[0]} to {dates[1]}"
        yield Suspect(*dates, "outlier", f"is {record.values[first]:g} {when}, {how}", _QUESTION)


def weak_seasons(series: Series, latitude: float | None) -> Iterator[Suspect]:
    """A coast has weak seasons too, but its days still differ."""
    known = ~np.isnan(series.values)
    months = month_numbers(series.dates[known].astype("M8[D]")) - 1
    if latitude is None or abs(latitude) < _TROPICS or not (counts := np.bincount(months, minlength=12)).all():
        return
    swing = np.ptp(np.bincount(months, series.values[known]) / counts)
    is_calm = series.per_year == 365 and _mean_change(series.values[known]) < _CALM_K
    if swing < (_WEAK_SEASONS if is_calm else _WEAKEST_SEASONS) * min(abs(latitude), 50):
        dates = span(series, 0, len(known))
        found = (
            f"differs by only {swing:.1f} °C between its warmest and coldest month, from {dates[0]} to {dates[1]}."
            f" Those seasons are too weak for latitude {latitude:g}"
        )
        yield Suspect(*dates, "seasons", found, "Is it in °F or °C, and read as tenths of °C? Are its dates right?")


def _mean_change(values: Floats) -> float:
    return float(abs(np.diff(values)).mean())

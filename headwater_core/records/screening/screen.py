"""Which checks each kind of series gets, and how their findings are told."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from headwater_core.base.clock import DAY, Clock
from headwater_core.base.diagnostics import listed
from headwater_core.base.units import TEMPERATURE
from headwater_core.readers.columns import Column
from headwater_core.records.record import Record
from headwater_core.records.screening import extremes, jumps, repeats
from headwater_core.records.screening.series import Series, Suspect

_KINDS = ("precip", "pet", "discharge", "swe", "storage")


def screened(record: Record, column: Column, latitude: float | None = None) -> list[Suspect]:
    """One place's record, whatever it was read from."""
    kind = "temperature" if column.quantity == TEMPERATURE else column.name.removeprefix("band_")
    record = record.take(~np.isnan(record.values))
    if kind == "level" and len(record):
        return list(extremes.odd_levels(record))
    if kind not in ("temperature", *_KINDS) or not len(record):
        return []
    as_given = record.with_values(record.values * record.days) if kind in ("precip", "pet") else record
    found: list[Suspect] = []
    for step, rows in (("day", record.days <= 1), ("month", record.days > 1)):
        if rows.any() and len((series := Series.of(record.take(rows), step)).dates) > 1:
            found += _over_time(series, kind, latitude)
    found += extremes.odd_temperatures(record) if kind == "temperature" else extremes.spikes(as_given)
    stuck, outliers = ([each for each in found if each.kind == own] for own in ("stuck", "outlier"))
    told = {
        inner
        for pair in itertools.product(stuck, outliers)
        for outer, inner in (pair, pair[::-1])
        if _holds(outer, inner)
    }
    return sorted(set(found) - told)


def _holds(outer: Suspect, inner: Suspect) -> bool:
    """Of two findings for one spell, the longer is told, or else that of a stuck sensor."""
    if inner.first < outer.first or outer.last < inner.last:
        return False
    return outer[:2] != inner[:2] or outer.kind == "stuck"


def _over_time(series: Series, kind: str, latitude: float | None) -> Iterator[Suspect]:
    if kind == "storage":  # an operator may hold it at any value, but cannot empty it overnight
        yield from repeats.zeros(series, "discharge")
        return
    is_daily, overnight = series.per_year == 365, []
    stuck = list(repeats.stuck(series, kind)) if kind == "temperature" or (is_daily and kind != "swe") else []
    yield from stuck
    for each in stuck:
        series.values[
            slice(*np.searchsorted(series.dates, np.array([each.first, each.last + DAY], series.dates.dtype)))
        ] = np.nan
    if kind in ("precip", "discharge"):
        yield from repeats.zeros(series, kind)
    if kind == "discharge" and is_daily:
        yield from (overnight := list(jumps.overnight(series)))
    for jump in jumps.lasting(series, kind):
        if not any(abs(jump.first - each.first) < 366 * DAY for each in overnight):
            yield jump
    if kind == "temperature":
        yield from extremes.weak_seasons(series, latitude)


def is_within(record: Record, suspects: Sequence[Suspect]) -> np.ndarray:
    flags = np.zeros(len(record), bool)
    for each in suspects:
        flags[slice(*np.searchsorted(record.starts, np.array([each.first, each.last + DAY], "M8[s]")))] = True
    return flags


def in_run(suspects: Sequence[Suspect], clock: Clock | None) -> list[Suspect]:
    """A jump leaves open which of its sides is right, so it counts wherever it is."""
    return [
        each
        for each in suspects
        if clock is None or each.kind == "jump" or (each.first <= clock.end and each.last >= clock.start)
    ]


def warnings_of(suspects: Sequence[Suspect], name: str) -> Iterator[str]:
    """One for each kind and file."""
    groups: dict[tuple[str, str], list[Suspect]] = {}
    for each in suspects:
        groups.setdefault((each.kind, each.where.rpartition(", ")[0]), []).append(each)
    for first, *others in groups.values():
        dates = dict.fromkeys(
            " to ".join(dict.fromkeys(map(str, each[:2]))) for each in others if each[:2] != first[:2]
        )
        more = f" The like is found at {listed(dates, 5)}." if dates else ""
        yield f"{first.where}: {name} {first.found}. {first.question}{more}"

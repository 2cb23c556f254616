"""The snow-covered fraction of each band, from cloudy or infrequent images."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from headwater_core.base.clock import DAY, Clock, are_firsts_of_months
from headwater_core.base.diagnostics import Diagnostics, listed, percent, show
from headwater_core.base.typing import Dates, Floats, Integers
from headwater_core.base.units import FRACTION
from headwater_core.inputs.band_columns import BandColumns
from headwater_core.inputs.bands import Bands
from headwater_core.readers.columns import DATE, YEAR, Column
from headwater_core.readers.date_column import read_stamps
from headwater_core.readers.opening import open_table
from headwater_core.readers.source import Source
from headwater_core.readers.table import InputTable
from headwater_core.records.record import overlay, report_clashes

_MAX_HELD = np.timedelta64(8, "D")  # the span of one MODIS composite
COVER_BY_BAND = BandColumns(
    Column("", "snow_cover", FRACTION, (0, 1), "percent", noise=1e-6), "snow cover", "sca|scf|fsc|ndsi|cover"
)
_LONG_GAP = np.timedelta64(60, "D")


@dataclass(frozen=True)
class SnowCover:
    file_name: str
    headers: tuple[str, ...]
    dates: tuple[Dates, ...]
    """For each band, the dates that have a value, in order."""
    values: tuple[Floats, ...]
    tables: tuple[InputTable, ...] = ()

    @property
    def first(self) -> np.datetime64:
        """The first day by which every band has been observed."""
        return max(dates[0] for dates in self.dates)

    @property
    def last(self) -> np.datetime64:
        return min(dates[-1] for dates in self.dates)

    def check_covers(self, clock: Clock, diagnostics: Diagnostics) -> None:
        overhang = max(self.first - clock.start, clock.end - self.last)
        span = f"{self.file_name} has snow cover for every band from {self.first} to {self.last}"
        if overhang > _MAX_HELD:
            diagnostics.problem(
                f"{span}, and the run is from {clock.start} to {clock.end}."
                " Move `start` and `end` inside those dates, or extend the file."
            )
        elif overhang >= DAY:
            diagnostics.note(f"{span}; the nearest value is held for up to {overhang} beyond.")
        for header, dates in zip(self.headers, self.dates, strict=True):
            gaps = np.where((dates[1:] > clock.start) & (dates[:-1] < clock.end), np.diff(dates), DAY)
            if len(gaps) and gaps.max() > _LONG_GAP:
                at = int(gaps.argmax())
                diagnostics.warn(
                    f"{self.file_name}: {show(header)} has no value between {dates[at]} and {dates[at + 1]}."
                    " A straight line across so long a gap may miss a season's snow."
                )

    def daily(self, clock: Clock) -> Floats:
        """Snow cover of shape (day, band), interpolated linearly between all the dates of the file."""
        days = clock.every_day.astype(np.float64)
        pairs = zip(self.dates, self.values, strict=True)
        cover = np.column_stack([np.interp(days, dates.astype(np.float64), known) for dates, known in pairs])
        return np.clip(cover, 0, 1)


def read_snow_cover(sources: Sequence[Source], bands: Bands | None) -> SnowCover | None:
    """The files are joined in time. Their faulty rows are left out, and held until the run's dates are known."""
    parts = [_read_file(source, bands) for source in sources]
    found = [part for part in parts if part]
    diagnostics, name = sources[0].log.diagnostics, listed(dict.fromkeys(source.written for source in sources), 3)
    usable = len(found) == len(parts) and len({len(part.headers) for part in found}) == 1
    if usable:
        dates, values = np.concatenate([part.dates for part in found]), np.hstack([part.values for part in found])
        for header in np.array(found[0].headers)[np.isnan(values).all(axis=1)].tolist():
            diagnostics.problem(f"{name}: {show(header)} has no values. Give some for each band.")
            usable = False
    if not usable:
        for part in found:
            part.table.faults.release(None)
        return None
    if len(dates) >= 6 and (are_firsts_of_months(dates) or are_firsts_of_months(dates + DAY)):
        diagnostics.warn(
            f"{name} has a row at the turn of each month, and each is taken as an image of that day."
            " If they are monthly means, date them on the 15th."
        )
    kept = rows_to_keep(dates, values, sources[0], "snow cover")
    known = [rows[~np.isnan(band[rows])] for band, rows in zip(values, kept, strict=True)]
    cover = SnowCover(
        name,
        found[0].headers,
        tuple(dates[rows] for rows in known),
        tuple(band[rows] for band, rows in zip(values, known, strict=True)),
        tuple(part.table for part in found),
    )
    if bands is not None:
        _describe(cover, bands, diagnostics, float(np.isnan(values).mean()))
    return cover


def rows_to_keep(dates: Dates, values: Floats, source: Source, what: str) -> list[Integers]:
    """For each band of joined files, a row for each date: the first that has a value. Any clash is reported."""
    kept = []
    for band in values:
        rows, clashes = overlay(dates, band)
        report_clashes(clashes, source.where, what, "Give one series.", source.log.diagnostics)
        kept.append(rows)
    return kept


class _File(NamedTuple):
    table: InputTable
    headers: tuple[str, ...]
    dates: Dates
    values: Floats
    """By (band, date)."""


def _read_file(source: Source, bands: Bands | None) -> _File | None:
    table = open_table(source, (DATE,))
    if table is None:
        return None
    stamps = read_stamps(table, several_a_day=False)
    columns = COVER_BY_BAND.find(table, bands) if table.has(DATE) or table.has(YEAR) else None
    if columns is not None:
        table.check_settings((DATE, *columns))
        values = np.array([table.numbers(column) for column in columns])
        if stamps:
            table.describe()
            return _File(table, tuple(column.header for column in columns), stamps.middle_days, values[:, stamps.rows])
    table.faults.release(None)
    return None


def _describe(cover: SnowCover, bands: Bands, diagnostics: Diagnostics, missing_share: float) -> None:
    pairs = zip(cover.headers, bands.elevation, strict=True)
    diagnostics.note(
        f"Snow cover: {cover.file_name}, {cover.first} to {cover.last}, with"
        f" {', '.join(f'{header} at {elevation:g} m' for header, elevation in pairs)}."
        f" {percent(missing_share)} of its cells are empty; days without a value are interpolated."
    )
    lowest, highest = cover.values[bands.elevation.argmin()], cover.values[bands.elevation.argmax()]
    if lowest.mean() > highest.mean() + 0.1:
        diagnostics.warn(
            f"{cover.file_name}: the lowest band has more snow ({percent(lowest.mean())}) than the highest"
            f" ({percent(highest.mean())}). Check the order of the columns."
        )

"""Temperature, precipitation and potential evaporation, on their own dates."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from headwater_core.base.clock import DAY, HOUR, Clock, first_of_month, last_of_month
from headwater_core.base.diagnostics import Diagnostics, listed
from headwater_core.base.seasons import month_numbers
from headwater_core.base.typing import Dates, Floats
from headwater_core.base.units import DEPTH, TEMPERATURE
from headwater_core.readers.columns import Column
from headwater_core.readers.faults import report_some
from headwater_core.readers.table import InputTable
from headwater_core.records.record import Record
from headwater_core.records.variable import Variable

_RECORDED_TEMPERATURES = (-90.0, 60.0)
TMEAN, TMIN, TMAX = (
    Column(f"{name}_c", name, TEMPERATURE, _RECORDED_TEMPERATURES, "K", complete=True)
    for name in ("tmean", "tmin", "tmax")
)
PRECIP = Column("precip_mm", "precip", DEPTH, (0, 10_000), complete=True, noise=0.01)
PET = Column("pet_mm", "pet", DEPTH, (0, 1000), complete=True, noise=0.1)
COLUMNS = (TMEAN, TMIN, TMAX, PRECIP, PET)
_GAPS_SHOWN = 5
_FILLING = "In the file's entry, `fill_gaps_days` fills short gaps, and `fill_from` fills any from another record."
_FILLING_MONTHS = "In the file's entry, `fill_from` fills them from another record."


@dataclass(frozen=True)
class Weather:
    variables: dict[Column, Variable]
    tables: list[InputTable]
    zone_weights: Floats
    """The share of the basin in each band."""
    elevation: float | None = None
    """What the temperature refers to, as its files state it."""
    _required: set[Column] = field(default_factory=set)

    def __contains__(self, column: Column) -> bool:
        return column in self.variables

    @property
    def file_name(self) -> str:
        return listed(dict.fromkeys(name for each in self.variables.values() for name in each.file_names), 3)

    @property
    def used(self) -> list[Variable]:
        """Those that the run needs."""
        return [variable for column, variable in self.variables.items() if column in self._required]

    @property
    def _diagnostics(self) -> Diagnostics:
        return self.tables[0].diagnostics

    @cached_property
    def span(self) -> tuple[np.datetime64, np.datetime64]:
        """The first and last day that precipitation and temperature share."""
        columns = [column for column in (PRECIP, *self.range_columns) if column in self]
        records = [each for column in columns for each in self.variables[column].records if len(each)]
        records = records or [each for variable in self.variables.values() for each in variable.records if len(each)]
        return max(each.first for each in records), min(each.last for each in records)

    @cached_property
    def extent(self) -> tuple[np.datetime64, np.datetime64]:
        """The first and last day of any variable."""
        records = [each for variable in self.variables.values() for each in variable.records if len(each)]
        return min(each.first for each in records), max(each.last for each in records)

    def step_of(self, *columns: Column) -> str:
        """`hour`, `day` or `month`: that of the first of these that is there."""
        return next(self.variables[column].step for column in (*columns, *self.variables) if column in self)

    def is_by_zone(self, *columns: Column) -> bool:
        return any(self.variables[column].pieces[0].zone is not None for column in columns if column in self)

    @property
    def has_range(self) -> bool:
        return TMIN in self and TMAX in self

    @cached_property
    def has_true_range(self) -> bool:
        """Whether Tmin is ever below Tmax. It is not if the mean was copied into both columns."""
        return any((lowest.values < highest.values_at(lowest.starts)).any() for lowest, highest in self.ranges())

    def ranges(self) -> list[tuple[Record, Record]]:
        """The records of Tmin and Tmax, for the basin or for each zone."""
        lowest, highest = (self.variables[column].records if self.has_range else [] for column in (TMIN, TMAX))
        count = max(len(lowest), len(highest))
        return [(lowest[n % len(lowest)], highest[n % len(highest)]) for n in range(count)]

    @property
    def mean_columns(self) -> tuple[Column, ...]:
        """The columns that the mean temperature comes from."""
        return (TMIN, TMAX) if self.has_range and TMEAN not in self else (TMEAN,)

    @property
    def range_columns(self) -> tuple[Column, ...]:
        """The columns that Tmin and Tmax come from."""
        return (TMIN, TMAX) if self.has_range else (TMEAN,)

    def columns_for(self, name: str) -> tuple[Column, ...]:
        """Those that a series of a `Forcing` comes from."""
        return {"precip": (PRECIP,), "pet": (PET,), "tmean": self.mean_columns}.get(name, self.range_columns)

    def on(self, clock: Clock) -> dict[str, Floats]:
        """Every series of a `Forcing` that can be derived, by (step, zone). One for the basin has a single zone."""
        values = {column.name: self._on(column, clock) for column in (PRECIP, PET) if column in self}
        if self.has_range or TMEAN in self:
            values["tmean"] = np.mean(
                np.broadcast_arrays(*(self._on(each, clock) for each in self.mean_columns)), axis=0
            )
            values["tmin"], values["tmax"] = self._temperature_range(clock)
        return values

    def for_basin(self, by_zone: Floats) -> Floats:
        return by_zone[:, 0] if by_zone.shape[1] == 1 else by_zone @ self.zone_weights

    def monthly_precipitation(self) -> Floats:
        """The mean total of each calendar month, over the record's complete months; NaN if there is none."""
        record = self.variables[PRECIP].records[0]
        whole = Clock(first_of_month(record.first), last_of_month(record.last), "month")
        totals = self.for_basin(self._on(PRECIP, whole)) * whole.days
        known = ~np.isnan(totals)
        months = month_numbers(whole.dates)[known] - 1
        counts = np.bincount(months, minlength=12)
        return np.bincount(months, totals[known], 12) / np.where(counts > 0, counts, np.nan)

    def _on(self, column: Column, clock: Clock) -> Floats:
        return np.column_stack([record.on(clock) for record in self.variables[column].records])

    def _temperature_range(self, clock: Clock) -> tuple[Floats, Floats]:
        """Tmin and Tmax. From daily means alone, a month's are its mean ∓ √3 standard deviations."""
        columns = self.range_columns
        lowest, highest = (self._on(column, clock) for column in (columns[0], columns[-1]))
        if self.has_true_range or self.step_of(columns[0]) == "month" or clock.step != "month":
            return lowest, highest
        mean, daily = lowest, self._on(columns[0], Clock(clock.start, clock.end, "day"))
        squares = (daily - np.repeat(mean, clock.days.astype(int), axis=0)) ** 2
        spread = np.sqrt(3 * np.column_stack([clock.mean_by_step(zone) for zone in squares.T]))
        return mean - spread, mean + spread

    def report_faults(self, columns: tuple[Column, ...], clock: Clock | None) -> None:
        for table in self.tables:
            table.faults.release(clock, [column.name for column in columns])
        for column in filter(self.__contains__, columns):
            self.variables[column].tell(self._diagnostics, clock)

    def require(self, columns: tuple[Column, ...], clock: Clock | None) -> None:
        """Report what is wrong with these columns within the run, or that they are absent."""
        self._required.update(columns)
        self.report_faults(columns, clock)
        for column in columns:
            if column not in self:
                self.tables[-1].require(column)
                continue
            variable = self.variables[column]
            if clock and variable.step == "month" != clock.step and column != PET:
                self._diagnostics.problem(
                    f"{listed(variable.file_names)} has rows for more than a day, and the run's step is shorter. Give"
                    " daily weather, or use a model by the month, such as `model: glacier`."
                )
            elif clock and not variable.findings.problems:
                explained = np.concatenate([table.faults.days_of(column.name) for table in self.tables])
                for record in variable.records:
                    self._report_missing(variable, record, clock, explained)
                    self._report_gaps(variable, record, clock, explained)
        if clock and TMIN in columns and TMAX in columns:
            for lowest, highest in self.ranges():
                self._report_crossing(lowest.take(lowest.within(clock)), highest)

    def mention_ignored(self, clock: Clock) -> None:
        """Say what was found in the rows and columns that the run does not use."""
        for table in self.tables:
            table.faults.mention_ignored(clock, [column.name for column in self._required])
        for column, variable in self.variables.items():
            if column not in self._required and variable.findings.problems:
                self._diagnostics.note(f"The run does not use {column.header}. {variable.findings.problems[0]}")

    def _remedy(self, variable: Variable) -> str:
        if any(piece.source.fill_from for piece in variable.pieces):
            return f"`fill_from` gives no sound {variable.column.header} by {variable.step} for these times."
        filling = _FILLING_MONTHS if variable.step == "month" else _FILLING
        if variable.column == TMEAN and self.has_range and variable.pieces != self.variables[TMIN].pieces:
            setting = variable.pieces[0].source.remedy(columns={"tmean": False})
            return f"{filling} With {setting}, the mean of Tmin and Tmax serves."
        return filling

    def _report_missing(self, variable: Variable, record: Record, clock: Clock, explained: Dates) -> None:
        starts = record.starts[record.within(clock) & np.isnan(record.values)]
        unit = "M8[M]" if variable.step == "month" else "M8[D]"
        starts = starts[~np.isin(starts.astype(unit), explained.astype(unit))]

        def text(position: int) -> str:
            return (
                f"{variable.where(starts[position])}: {variable.column.header} is missing, on"
                f" {_label(starts[position])}. Weather may have no gaps: fill it, or shorten the run."
                f" {self._remedy(variable)}"
            )

        report_some(self._diagnostics, len(starts), text, _label(starts[-1]) if len(starts) else "", blocks=False)

    def _report_gaps(self, variable: Variable, record: Record, clock: Clock, explained: Dates) -> None:
        """Times for which there is no row. Those beyond all the weather are reported with `start` and `end`."""
        if not len(record):
            self._diagnostics.problem(
                f"{listed(variable.file_names)} has no whole {variable.step} of {variable.column.header}."
            )
            return
        run = np.array([max(clock.start, self.extent[0]), min(clock.end, self.extent[1]) + DAY], "M8[s]")
        begins, ends = np.append(run[0], record.ends), np.append(record.starts, run[1])
        is_explained = (ends - begins <= DAY) & np.isin(begins.astype("M8[D]"), explained)
        gaps = np.flatnonzero((begins < ends) & (begins < run[1]) & (ends > run[0]) & ~is_explained)
        for count, gap in enumerate(gaps[:_GAPS_SHOWN], start=1):
            first, last = _label(begins[gap]), _label(ends[gap] - (HOUR if variable.step == "hour" else DAY))
            more = f" ({len(gaps) - count:,} more gaps follow.)" if len(gaps) > count == _GAPS_SHOWN else ""
            side = "before" if gap < len(record) else "after"
            self._diagnostics.problem(
                f"{variable.where(ends[gap])}: there is a gap {side} this row:"
                f" {first if first == last else f'{first} to {last}'} is missing. Add the missing rows, or move `start`"
                f" or `end` to avoid them. {self._remedy(variable)}{more}",
                blocks=False,
            )

    def _report_crossing(self, lowest: Record, highest: Record) -> None:
        variable, tmax = self.variables[TMIN], highest.values_at(lowest.starts)
        rows = np.flatnonzero(lowest.values > tmax)

        def text(position: int) -> str:
            row = rows[position]
            return (
                f"{variable.where(lowest.starts[row])}: tmin_c is {lowest.values[row]:g}, above tmax_c of"
                f" {tmax[row]:g}. Correct the row, and check that the columns are not swapped. To have a few such rows"
                f" repaired, write {variable.pieces[0].source.remedy(swap_tmin_tmax=True)}."
            )

        report_some(
            self._diagnostics, len(rows), text, _label(lowest.starts[rows[-1]]) if len(rows) else "", blocks=False
        )


def _label(time: np.datetime64) -> str:
    return str(time.astype("M8[m]")).removesuffix("T00:00").replace("T", " ")

"""A table's columns as checked numbers and dates. Each fault is reported with its line and a remedy."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from headwater_core.arrays import Dates, Flags, Floats
from headwater_core.findings import InputError, show, suggest
from headwater_core.tables.cells import Cells, plain_name, split_cells
from headwater_core.tables.dates import AmbiguousDatesError, parse_dates
from headwater_core.tables.numerals import decimal_mark, parse_number
from headwater_core.tables.source import Source
from headwater_core.tables.units import COUNT, Quantity
from headwater_core.text_file import read_text

MISSING_WORDS = {"", "na", "n/a", "#n/a", "nan", "null", "none"}
_MISSING_NUMBERS = (-999.0, -9999.0)
_UNIT_WORDS = {"K": "kelvin", "F": "°F"}
_ROWS_SHOWN = 3
_MANY_ROWS = 20  # so many faulty rows have one cause, and one example will do


@dataclass(frozen=True)
class Column:
    header: str
    name: str
    """The key under `columns` and `units`."""
    quantity: Quantity = COUNT
    bounds: tuple[float, float] = (-math.inf, math.inf)
    other_unit: str = ""
    """The unit to suggest for a value above the bounds."""
    complete: bool = False
    """Gaps are errors, so marking a value as missing is no remedy."""


DATE = Column("date", "date")


class Table:
    def __init__(self, source: Source, cells: Cells) -> None:
        self.source = source
        self.name = source.label
        self.findings = source.owner.findings
        self.cells = cells
        self._names = [plain_name(header) for header in cells.header]
        self._used: set[int] = set()
        self._empty: dict[str, Flags] = {}

    def __len__(self) -> int:
        return len(self.cells.rows)

    def where(self, row: int) -> str:
        return f"{self.name}, line {self.cells.lines[row]}"

    def report(self, faulty: Flags, message: Callable[[int], str]) -> None:
        """Record a problem for the first few faulty rows, and count the rest."""
        rows = np.flatnonzero(faulty)
        shown = 1 if len(rows) > _MANY_ROWS else _ROWS_SHOWN
        for count, row in enumerate(rows[:shown], start=1):
            more = len(rows) - count if count == shown else 0
            rest = f" ({more:,} more like this, up to line {self.cells.lines[rows[-1]]}.)" if more else ""
            self.findings.problem(f"{self.where(row)}: {message(row)}{rest}")

    def check_settings(self, columns: Sequence[Column]) -> None:
        """Check the names under the entry's `columns` and `units`."""
        known = list(dict.fromkeys(name for column in columns for name in (column.name, column.header)))
        if self.source.columns or self.source.units:
            entry = self.source.owner.section(self.source.key)
            entry.section("columns").allow(known)
            entry.section("units").allow(known)
        for column in columns:
            if _setting(self.source.columns, column) is not None:
                self.require(column)

    def position(self, column: Column) -> int | None:
        wanted = plain_name(_setting(self.source.columns, column) or column.header)
        if wanted not in self._names:
            return None
        if self._names.count(wanted) > 1:
            self.findings.problem(f"{self.name}: two columns are called '{wanted}'. Rename or remove one.")
        self._used.add(self._names.index(wanted))
        return self._names.index(wanted)

    def has(self, column: Column) -> bool:
        return self.position(column) is not None

    def require(self, column: Column) -> bool:
        if not self.has(column):
            wanted = _setting(self.source.columns, column) or column.header
            self.findings.problem(
                f"{self.name}: there is no column '{wanted}' among {', '.join(map(show, self.cells.header[:40]))}."
                f" Rename one, or name it: {self.source.remedy(f'columns: {{{column.name}: HEADER}}')}."
            )
        return self.has(column)

    def split_by(self, column: Column) -> dict[str, "Table"]:
        """The rows of each text in the column; all of them under "" if there is no such column."""
        groups: dict[str, list[int]] = {}
        for row, text in enumerate(self.texts(column)):
            groups.setdefault(text, []).append(row)
        cells = self.cells
        return {
            text: Table(
                self.source, Cells(cells.header, [cells.rows[row] for row in rows], [cells.lines[row] for row in rows])
            )
            for text, rows in groups.items()
        }

    def unused_headers(self) -> list[str]:
        return [text for n, text in enumerate(self.cells.header) if text and n not in self._used]

    def texts(self, column: Column) -> list[str]:
        position = self.position(column)
        return [""] * len(self) if position is None else [row[position] for row in self.cells.rows]

    def empty(self, column: Column) -> Flags:
        """Where `numbers` found a missing value, as opposed to a faulty one."""
        return self._empty[column.header]

    def numbers(self, column: Column) -> Floats:
        """In our units. NaN for what is missing or was reported."""
        cells = self.texts(column)
        words = MISSING_WORDS | {text.casefold() for text in self.source.missing}
        empty = np.array([cell.casefold() in words for cell in cells])
        values = np.array([parse_number(cell, self._decimal) for cell in cells], dtype=np.float64)
        remedy = f"Mend it or, if it marks a missing value, write {self.source.remedy('missing: [...]')}."
        remedy = "Mend it." if column.complete else remedy
        self.report(
            np.isnan(values) & ~empty, lambda row: f"{column.header} is {show(cells[row])}, not a number. {remedy}"
        )
        codes = [code for text in self.source.missing if (code := parse_number(text, "point")) is not None]
        empty |= np.isin(values, codes + [code for code in _MISSING_NUMBERS if code < column.bounds[0]])
        self._empty[column.header] = empty
        scale, offset = self._conversion(column)
        values = np.where(empty, np.nan, (values + offset) * scale)
        return self._within_bounds(column, values, cells, remedy)

    def _within_bounds(self, column: Column, values: Floats, cells: list[str], remedy: str) -> Floats:
        low, high = column.bounds
        units = f" {column.quantity.units}".rstrip()
        too_low = "negative" if low == 0 else f"below {low:g}{units}"
        given = _setting(self.source.units, column)
        taken = f" (taken to be in {given})" if given else ""
        self.report(values < low, lambda row: f"{column.header} is {cells[row]}{taken}, which is {too_low}. {remedy}")

        def too_high(row: int) -> str:
            text = f"{column.header} is {cells[row]}{taken}, which is above {high:g}{units}."
            other = "F" if column.other_unit == "K" and values[row] < 150 else column.other_unit
            if given or not other or (other == "percent" and values[row] > 100):
                return f"{text} {remedy}"
            setting = self.source.remedy(f"units: {{{column.name}: {other}}}")
            return f"{text} Mend it or, if the column is in {_UNIT_WORDS.get(other, other)}, write {setting}."

        self.report(values > high, too_high)
        return np.where((values < low) | (values > high), np.nan, values)

    def _conversion(self, column: Column) -> tuple[float, float]:
        units = _setting(self.source.units, column)
        conversion = (1.0, 0.0) if units is None else column.quantity.conversion(units)
        if conversion is None:
            remedy = suggest(units, column.quantity.conversions)
            self.source.owner.problem(
                self.source.key, f"'{units}' is not a unit for {column.name} in {self.name}. {remedy}"
            )
        return conversion or (math.nan, 0.0)

    @cached_property
    def _decimal(self) -> str:
        rows = self.cells.rows
        if self.source.decimal or not any("," in cell for row in rows for cell in row):
            return self.source.decimal or "point"
        mark = decimal_mark(cell for row in rows for cell in row)
        if mark is None:
            row, cell = next((n, cell) for n, cells in enumerate(rows) for cell in cells if "," in cell)
            self.findings.problem(
                f"{self.where(row)}: the comma in {show(cell)} may mark decimals or thousands. Say which mark"
                f" is the decimal one: {self.source.remedy('decimal: comma')} or `decimal: point`."
            )
        return mark or "comma"

    def dates(self) -> Dates | None:
        """A date for each row, or None if one is unreadable. Repeated dates are reported."""
        if not self.require(DATE):
            return None
        cells = self.texts(DATE)
        remedy = self.source.remedy("date_format: '%d/%m/%Y'")
        try:
            parsed = parse_dates(cells, self.source.date_format)
        except AmbiguousDatesError:
            self.findings.problem(
                f"{self.where(0)}: dates like {show(cells[0])} may have the day or the month first."
                f" Say which, as in {remedy}."
            )
            return None
        unreadable = np.array([date is None for date in parsed])
        self.report(
            unreadable,
            lambda row: f"{show(cells[row])} is not a date. Write YYYY-MM-DD, or give the format, as in {remedy}.",
        )
        if unreadable.any():
            return None
        ordinals = np.array([date.toordinal() for date in parsed if date])
        dates = np.datetime64("0001-01-01") + (ordinals - 1).astype("m8[D]")
        if len(set(cells)) == len(cells) > 1.5 * len(np.unique(dates)):
            self.findings.problem(
                f"{self.name} has several times of day for each date. Give a row for each day, with the day's totals"
                " of depths and its means of the rest."
            )
            return None
        self.report_repeats(dates, "date")
        return dates

    def report_repeats(self, values: np.ndarray, what: str) -> None:
        _, firsts, inverse = np.unique(values, return_index=True, return_inverse=True)
        first = firsts[inverse]
        self.report(
            first != np.arange(len(values)),
            lambda row: (
                f"the {what} {values[row]} is a duplicate of line {self.cells.lines[first[row]]}."
                f" Keep one row for each {what}."
            ),
        )


def _setting(settings: dict[str, str], column: Column) -> str | None:
    return settings.get(column.header, settings.get(column.name))


def open_table(source: Source, columns: Sequence[Column]) -> Table | None:
    """None, with the problem recorded, if the file is no table."""
    expected = {plain_name(_setting(source.columns, column) or column.header) for column in columns}
    try:
        text, source.owner.document.digests[source.path] = read_text(source.path, source.encoding, lenient=True)
        table = Table(source, split_cells(text, source.label, expected))
    except InputError as error:
        source.owner.problem(source.key, str(error))
        return None
    if not len(table):
        table.findings.problem(f"{table.name} has a header and no rows. Add the data.")
        return None
    if table.cells.commented:
        lines = show(list(table.cells.commented))
        table.findings.warn(f"{table.name}: the rows on the lines {lines} start with #, so they are left out.")
    header, rows = table.cells.header, table.cells.rows
    width = max((n + 1 for n, text in enumerate(header) if text), default=0)
    table.report(
        np.array([any(row[width:]) for row in rows]),
        lambda row: (
            f"{show(rows[row])} has more cells than the header's {width}."
            " Name each column, and use no decimal commas where commas part the cells."
        ),
    )
    return table

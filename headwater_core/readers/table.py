"""A table's columns as checked numbers. Each fault is reported with its row and a remedy."""

import math
import re
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from headwater_core.base.diagnostics import listed, plural, show, suggest
from headwater_core.base.typing import Dates, Flags, Floats
from headwater_core.base.units import TEMPERATURE, Unit, flow
from headwater_core.places.stations import Station
from headwater_core.readers.columns import Column
from headwater_core.readers.faults import RowFaults
from headwater_core.readers.formats.arrays import Arrays
from headwater_core.readers.formats.cells import Cells
from headwater_core.readers.formats.numerals import (
    MISSING_NUMBERS,
    MISSING_WORDS,
    BinaryNumber,
    decimal_mark,
    doubtful_row,
    parse_number,
)
from headwater_core.readers.headers import Headers
from headwater_core.readers.likely import likely_unit, numbers_at
from headwater_core.readers.products import NO_PRODUCT, Product
from headwater_core.readers.source import Source

_TRACES = ("t", "tr", "trace")
_FLAGGED = re.compile(r"(.*\d) ?[ABEPabep*]")
_WITH_UNIT = re.compile(r"(.*?\d) *((?![A-Z]$)[^\d\s.,].*)")  # a capital alone is a flag
_THOUSANDS = re.compile(r"[1-8]\.\d{3}")
_LIKE_A_TRACE = re.compile(r"<.*|(tr|ip|sp)\w*\.?|-(0[.,]\d+|1([.,]0+)?)|32700", re.IGNORECASE)
_REPEATS_OF_A_CODE, _MOST_CODES = 3, 5
_UNIT_WORDS = {"K": "kelvin", "F": "°F", "0.1 C": "tenths of °C"}
_UNIT_SYMBOLS = {"c": "°C", "degc": "°C", "f": "°F", "k": "K", "m3s": "m³/s", "km2": "km²", "mm_we": "mm w.e."}
_IN_WORDS = {
    "tmean": "mean temperature",
    "tmin": "minimum temperature",
    "tmax": "maximum temperature",
    "precip": "precipitation",
    "pet": "PET",
    "swe": "SWE",
    "band_swe": "SWE",
    **{kind: f"{kind} balance" for kind in ("annual", "winter", "summer")},
}


class Amounts(NamedTuple):
    values: Floats
    """In our units, apart from their time. NaN where a value is missing or invalid."""
    per: str
    """For a flux, the time that each value refers to: `row`, `day` or `month`."""


class InputTable(Headers):
    def __init__(
        self, source: Source, cells: Cells | Arrays, product: Product = NO_PRODUCT, station: Station | None = None
    ) -> None:
        super().__init__(source, cells, product)
        self.station = station or Station()
        self.faults = RowFaults(self.name, cells, self.diagnostics)
        self.below_preamble: InputTable | None = None
        """The table as it would be from a later `first_line`, if a preamble seems to have been taken for rows."""
        self._empty: dict[Column, Flags] = {}

    def __len__(self) -> int:
        return len(self.cells.lines)

    def where(self, row: int) -> str:
        return self.faults.where(row)

    def report(self, faulty: Flags, message: Callable[[int], str], column: Column | None = None) -> None:
        self.faults.add(faulty, message, column.name if column else "")

    def take(self, rows: Sequence[int]) -> "InputTable":
        part, cells = self.copy(), self.cells.take(rows)
        part.cells, part.faults, part._empty = cells, RowFaults(self.name, cells, self.diagnostics), {}
        return part

    def split_by(self, *columns: Column) -> dict[tuple[str, ...], "InputTable"]:
        """Group the rows by their text in the columns. In a column that the table lacks, the text is empty."""
        if not any(map(self.has, columns)):
            return {("",) * len(columns): self}
        groups: dict[tuple[str, ...], list[int]] = {}
        for row, texts in enumerate(zip(*map(self.texts, columns), strict=True)):
            groups.setdefault(texts, []).append(row)
        return {texts: self.take(rows) for texts, rows in groups.items()}

    def texts(self, column: Column) -> list[str]:
        position = self.position_of(column)
        return [""] * len(self) if position is None else self.cells.texts(position)

    def times(self, column: Column) -> Dates | None:
        """The column's times, if the file holds them as such and not as text."""
        position = self.position_of(column)
        return self.cells.times(position) if position is not None and isinstance(self.cells, Arrays) else None

    def holds_words(self, position: int) -> bool:
        """Whether a column has values, and none of them is a number."""
        if isinstance(self.cells, Arrays) and self.cells.numbers(position) is not None:
            return False
        texts = [text for text in self.cells.texts(position) if text.casefold() not in MISSING_WORDS]
        return bool(texts) and not any(text[0].isdigit() or text[0] in ".,-+−" for text in texts)

    def empty(self, column: Column) -> Flags:
        """Where `numbers` found a missing value, as opposed to an invalid one."""
        return self._empty[column] & ~self.faults.ignored

    def numbers(self, column: Column) -> Floats:
        """The column in Headwater's units, with NaN where a value is missing or was reported as invalid."""
        return self.amounts(column).values

    def amounts(self, column: Column) -> Amounts:
        if isinstance(self.cells, Arrays) and (failure := self.cells.failures.get(self.header_of(column))):
            self.diagnostics.problem(f"{self.name}: {failure}")
        values, empty, own_units = self._as_given(column)
        known = self.known(column)
        self.report(
            np.isnan(values) & ~empty,
            lambda row: (
                f"{_name(column)} is {show(self._text(column, row))}, not a number. {self._remedy(column, row)}"
            ),
            column,
        )
        codes = [*known.missing, *(code for code in MISSING_NUMBERS if code < column.bounds[0])]
        self._empty[column] = empty = empty | np.isin(values, codes) | self._rejected(column)
        unit = self._unit(column, int((~empty).sum()) > len(own_units))
        given, values = values, np.where(empty, np.nan, (values + unit.offset) * unit.scale)
        for row, own in own_units.items():
            values[row] = np.nan if empty[row] else (given[row] + own.offset) * own.scale
        if known.warning:
            self.diagnostics.warn(f"{self.source.written}: {show(self.header_of(column))} {known.warning}")
        return Amounts(self._within_bounds(column, values, unit), unit.per)

    def _remedy(self, column: Column, row: int) -> str:
        text, key = self._text(column, row), column.named if column.named in self.source.replacements else column.name
        is_of_words = self.holds_words(self.position_of(column) or 0)
        if is_of_words and len(self) > _REPEATS_OF_A_CODE and (other := self.remedy(column)):
            return f"The whole column is words. Check this guess at the right one: {other}."
        if not column.complete:
            setting = self.source.remedy(missing=[*self.source.missing, text])
            return f"Correct it or, if it marks a missing value, write {setting}."
        if self.texts(column).count(text) < _REPEATS_OF_A_CODE:
            return "Correct it."
        is_trace = column.name == "precip" and _LIKE_A_TRACE.fullmatch(text)
        setting = self.source.remedy(replace={key: {text: 0 if is_trace else None}})
        return f"Correct it or, if it is a code for {'a trace' if is_trace else 'a missing value'}, write {setting}."

    def _text(self, column: Column, row: int) -> str:
        return "" if (position := self.position_of(column)) is None else self.cells.text(row, position)

    def _as_given(self, column: Column) -> tuple[Floats, Flags, dict[int, Unit]]:
        """The numbers in the file's units, where they are missing, and the unit of each cell that has its own."""
        position = self.position_of(column)
        stored = self.cells.numbers(position) if position is not None and isinstance(self.cells, Arrays) else None
        codes = {text.casefold(): meant for text, meant in self.source.codes_for(column).items()}
        if stored is not None:
            empty = np.isnan(stored) | np.isin(stored, [float(text) for text in codes if text in ("inf", "-inf")])
            values, own_units = np.where(np.isinf(stored), np.nan, stored), dict[int, Unit]()
            given = stored
        else:
            cells = self.texts(column)
            words = dict.fromkeys([*MISSING_WORDS, *map(str.casefold, self.product.missing)], math.nan) | codes
            decimal = self._decimal(column, cells)
            given = np.array([parse_number(cell, decimal) for cell in cells], dtype=np.float64)
            values, empty = given.copy(), np.zeros(len(cells), bool)
            for row in (row for row, cell in enumerate(cells) if cell.casefold() in words):
                values[row] = words[cells[row].casefold()]
                empty[row] = math.isnan(values[row])
            unread = np.isnan(values) & ~empty & ~self.faults.ignored
            own_units = self._read_marked(column, cells, values, unread, decimal)
        for code, meant in self.source.numeric_codes_for(column).items():
            values[given == code], empty[given == code] = meant, math.isnan(meant)
        return values, empty, own_units

    def _read_marked(
        self, column: Column, cells: list[str], values: Floats, unread: Flags, decimal: str
    ) -> dict[int, Unit]:
        """Parse traces, and numbers with a quality flag or a unit. Returns those units, by row."""
        own_units, traces, flagged = {}, 0, []
        for row in np.flatnonzero(unread).tolist():
            cell = cells[row]
            if column.name == "precip" and cell.casefold() in _TRACES:
                values[row], traces = 0.0, traces + 1
            elif cell in self.product.zero:
                values[row] = 0.0
            elif (
                not column.quantity.per
                and (parts := _WITH_UNIT.fullmatch(cell[:100]))
                and (unit := column.quantity.conversion(parts[2]))
            ):
                number = parse_number(parts[1], "point" if isinstance(cell, BinaryNumber) else decimal)
                values[row], own_units[row] = math.nan if number is None else number, unit
            elif (parts := _FLAGGED.fullmatch(cell)) and (number := parse_number(parts[1], decimal)) is not None:
                values[row] = number
                flagged.append(row)
        if traces:
            self.diagnostics.note(f"{self.name}: {traces:,} traces of precipitation count as 0.")
        if flagged:
            self.diagnostics.warn(
                f"{self.where(flagged[0])}: {_name(column)} has a quality flag, as in {show(cells[flagged[0]])}, in"
                f" {len(flagged):,} of its rows. The numbers are used as they stand."
            )
        return own_units

    def _rejected(self, column: Column) -> Flags:
        """The values that the product's own quality control has failed."""
        ending, failed = self.product.rejected or ("", "")
        if not ending or (name := self.header_of(column) + ending) not in self.cells.header:
            return np.zeros(len(self), bool)
        rejected = np.array([bool(re.search(failed, text)) for text in self.cells.texts(self.cells.header.index(name))])
        if rejected.any():
            self.diagnostics.warn(
                f"{self.name}: {plural(int(rejected.sum()), 'value')} of {self.header_of(column)} failed the product's"
                " quality checks, and count as missing."
            )
        return rejected

    def _within_bounds(self, column: Column, values: Floats, unit: Unit) -> Floats:
        low, high = column.bounds
        units = f" {column.quantity.units}".rstrip()
        too_low, too_high = values < low - column.noise, values > high + column.noise
        below = "negative" if low == 0 else f"below {low:g}{units}"
        for faulty, limit in ((too_low, below), (too_high, f"above {high:g}{units}")):
            self.report(faulty, partial(self._out_of_bounds, column, values, unit, limit), column)
        return np.where(too_low | too_high, np.nan, np.clip(values, low, high))

    def _out_of_bounds(self, column: Column, values: Floats, unit: Unit, limit: str, row: int) -> str:
        """The message, which points to the unit wherever that may be the cause."""
        faulty = values[(values < column.bounds[0]) | (values > column.bounds[1])]
        found = f"{_name(column)} is {self._text(column, row)}"
        remedy = self._remedy(column, row) if len(np.unique(faulty)) <= _MOST_CODES else "Correct it."
        if given := self.source.units_for(column):
            return f"{found} (taken to be in {given}), which is {limit}. {remedy}"
        other = likely_unit(column, numbers_at(self.cells, self.position_of(column) or 0))
        if (unit.scale, unit.offset) != (1, 0):
            converted, units = f"{values[row]:.4g} {column.quantity.units}".rstrip(), self.stated_units(column)
            origin = f"in {self.product.name}" if units == self.known(column).units else "the table says"
            setting = self.source.remedy(units={column.name: other or column.quantity.units or "1"})
            return (
                f"{found} (in {units}, as {origin}), which is {converted}, and so {limit}."
                f" {remedy} If the unit is wrong, give it, as in {setting}."
            )
        if other and (values[row] > 0 or other == "0.1 C"):
            with_unit = self.remedy(units=self._alike(column, other))
            remedy = f"Correct it or, if the column is in {_UNIT_WORDS.get(other, other)}, write {with_unit}."
        return f"{found}, which is {limit}. {remedy}"

    def _alike(self, column: Column, units: str) -> dict[str, str]:
        """A table has its temperatures in one unit, although only the highest may show that it is °F."""
        others = [each for each in self.sought if each.quantity == column.quantity == TEMPERATURE and units != "K"]
        with self.diagnostics.unheard():
            own = self.stated_units(column)
            others = [each for each in others if self.copy().has(each) and self.copy().stated_units(each) == own]
        return {each.name: units for each in (*others, column)}

    def _unit(self, column: Column, has_values: bool) -> Unit:
        units, ours, header = self.stated_units(column), column.quantity, show(self.header_of(column))
        in_ours = {column.name: ours.units or "1"}
        if self.has(column):
            shown = _UNIT_SYMBOLS.get(units.lower(), units)
            how = f" in {shown}" if units else f", taken to be in {ours.units}" if ours.units else ""
            self.readings[column] = f"{header} is {_IN_WORDS.get(column.name, column.name.replace('_', ' '))}{how}"
        if not units:
            if ours.units and has_values:
                self.diagnostics.warn(
                    f"{self.source.written} gives no unit for its {column.name.replace('_', ' ')}, so it is taken to be"
                    f" in {ours.units}. Confirm or correct that: {self.source.remedy(units=in_ours)}."
                )
            return Unit(1.0, 0.0, ours.per)
        if unit := ours.conversion(units):
            return unit
        given = self.source.units_for(column)
        remedy = suggest(units, list(ours.spellings)[:12])
        if column.name == "discharge" and flow(1).conversion(units):
            remedy = "A depth needs the area that it comes from, which is not known here. Convert it to m³/s."
        elif given is None:
            remedy = f"Say what it is, as in {self.source.remedy(units=in_ours)}."
        self.source.problem(f"{show(units)} is not a unit for {column.name} in {self.name}. {remedy}")
        return Unit(math.nan, 0.0, ours.per)

    def _decimal(self, column: Column, cells: list[str]) -> str:
        """The decimal mark of a column. Where its own cells cannot tell, as in 1,234, the other columns' may."""
        if self.source.decimal or not any("," in cell or "." in cell for cell in cells):
            return self.source.decimal or "point"
        mark = decimal_mark(cells) or self._usual_decimal
        if mark == "point" and column.name == "elevation" and self.stated_units(column) != "km":
            too_low = np.array([bool(_THOUSANDS.fullmatch(cell)) for cell in cells])
            self.report(too_low, lambda row: f"{show(cells[row])} is no likely height. Write it in m, with no mark.")
        if mark or (row := doubtful_row(cells)) is None:
            return mark or "point"
        own = "comma" if "," in cells[row] else "point"
        self.diagnostics.problem(
            f"{self.where(row)}: the {own} in {show(cells[row])} may mark decimals or thousands. Say which mark"
            f" is the decimal one: {self.source.remedy(decimal='comma')}, or `decimal: point`."
        )
        return "comma"

    @cached_property
    def _usual_decimal(self) -> str | None:
        return decimal_mark(cell for row in self.cells.rows for cell in row)

    def report_repeats(self, values: np.ndarray, what: str, advice: Callable[[], str] = str) -> Flags:
        """Returns where they are."""
        rows, first = np.flatnonzero(~self.faults.ignored), np.arange(len(values))
        _, firsts, inverse = np.unique(values[rows], return_index=True, return_inverse=True)
        first[rows] = rows[firsts[inverse]]
        repeated = first != np.arange(len(values))

        def text(row: int) -> str:
            earlier = self.faults.name_of(first[row])
            fault = "appears more than once" if earlier == self.faults.name_of(row) else f"is a duplicate of {earlier}"
            return f"the {what} {values[row]} {fault}. Keep one row for each {what}{advice()}."

        self.report(repeated, text)
        return np.asarray(repeated)

    def leave_out(self, rows: Flags, reason: str) -> None:
        """Rows that are no part of the table."""
        if rows.any():
            names = listed((self.faults.name_of(row) for row in np.flatnonzero(rows).tolist()), 3)
            self.diagnostics.warn(f"{self.name}: {plural(int(rows.sum()), 'row')} left out, {reason} ({names}).")
            self.faults.ignored |= rows


def _name(column: Column) -> str:
    return column.header if column.named.isdecimal() else column.named or column.header

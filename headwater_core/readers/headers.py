"""Which of a table's columns is which, and the units that each is stated to have."""

import copy
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

from headwater_core.base.diagnostics import listed, show, suggest
from headwater_core.base.units import AREA, COUNT, LENGTH, Unit, is_unit
from headwater_core.readers.columns import DATE, DATE_PARTS, UNIT_HEADER, Column, Match, match, plain_name
from headwater_core.readers.formats.arrays import Arrays, BandLabel
from headwater_core.readers.formats.cells import Cells
from headwater_core.readers.likely import likely_settings
from headwater_core.readers.products import NO_PRODUCT, Known, Product
from headwater_core.readers.remedies import merged
from headwater_core.readers.source import LEFT_OUT, Source

_PRODUCTS_RANK = 1.5  # below our own names, and above the aliases
_MAX_LISTED = 12


def matching(header: str, column: Column, wanted: str | None, product: Product) -> Match | None:
    hit = match(header, column, wanted)
    known = None if wanted is not None or (hit and hit.rank <= 0) else product.known(header)
    if known is None:
        return hit
    if known.means != column.name or known.on_request:
        return None
    rank = _PRODUCTS_RANK + [each.units_in(header) is None for each in product.columns].index(False) / 1000
    return Match(min(rank, hit.rank), hit.units) if hit else Match(rank, "")


def _taken(header: str, column: Column) -> Match:
    """For a column that is chosen by its position. Its header may still hold units."""
    return (match(header, column, header) if header else None) or Match(0, "")


def named_positions(headers: Sequence[str], source: Source) -> set[int]:
    """Of the columns to which the study gives a role. They have no other."""
    parts = [part for key in source.columns for part in source.parts_of(Column(key, key))]
    return {n for part in parts for n, _ in best_matches(headers, part, source.header_for(part), NO_PRODUCT)}


def best_matches(
    headers: Sequence[str], column: Column, wanted: str | None, product: Product, claimed: Collection[int] = ()
) -> list[tuple[int, Match]]:
    """The positions of the equally good candidates. A header wins over a column's number."""
    hits = [(n, hit) for n, text in enumerate(headers) if (hit := matching(text, column, wanted, product))]
    if wanted is None:
        hits = [(n, hit) for n, hit in hits if n not in claimed]
    elif wanted in headers:  # MM is then not mm
        hits = [(n, hit) for n, hit in hits if headers[n] == wanted]
    if not hits and wanted and wanted.isdecimal() and 1 <= int(wanted) <= len(headers):
        return [(int(wanted) - 1, _taken(headers[int(wanted) - 1], column))]
    # Of two equally good matches, such as discharge in m³/s and in mm, prefer the one in our units.
    order = [(hit.rank, (column.quantity.conversion(hit.units) or Unit(1))[:2] != (1, 0)) for _, hit in hits]
    return [each for each, priority in zip(hits, order, strict=True) if priority == min(order)]


class Headers:
    def __init__(self, source: Source, cells: Cells | Arrays, product: Product = NO_PRODUCT) -> None:
        self.source = source
        self.name = source.label
        self.diagnostics = source.log.diagnostics
        self.cells = cells
        self.product = product
        self.readings: dict[object, str] = {}
        """How each column was understood, in words."""
        self.sought: Sequence[Column] = ()
        """The columns that are looked for in it."""
        self.absent: Sequence[Column] = ()
        """Those that are needed, and that no table of its key has."""
        self._found: dict[Column, tuple[int, Match] | None] = {}
        self._claimed: set[int] | None = None

    def claimed(self) -> set[int]:
        """The positions that the study names, or that were assigned."""
        if self._claimed is None:
            self._claimed = named_positions(self.cells.header, self.source)
        return self._claimed

    def reference(self, position: int) -> str:
        """How a study names a column: by its header if that is unique, or else by its number."""
        header = self.cells.header[position]
        return header if header and self.cells.header.count(header) == 1 else str(position + 1)

    def remedy(self, *absent: Column, **settings: Any) -> str | None:
        """The entry with these settings, and with all else that the table seems to need. None if that is nothing."""
        with self.diagnostics.unheard():
            likely = likely_settings(self.copy(), list(dict.fromkeys((*self.absent, *absent))))
        return self.source.remedy(**merged(likely, settings)) if likely or settings else None

    def copy(self) -> Self:
        other = copy.copy(self)
        other._found, other._claimed, other.readings = dict(self._found), set(self.claimed()), dict(self.readings)
        return other

    @property
    def is_netcdf(self) -> bool:
        return isinstance(self.cells, Arrays) and self.cells.is_netcdf

    @property
    def band_labels(self) -> Mapping[str, BandLabel]:
        return self.cells.band_labels if isinstance(self.cells, Arrays) else {}

    def check_names(self, columns: Sequence[Column]) -> None:
        """Check our names under the entry's `columns`, `units` and `replace`."""
        known = list(dict.fromkeys(name for column in columns for name in (column.name, column.header)))
        if entry := self.source.entry:
            entry.section("columns").allow(known)
            parts = [part.named for each in columns for part in self.source.parts_of(each) if part.named]
            for key in ("units", "replace"):
                entry.section(key).allow([*known, *parts])

    def check_settings(self, columns: Sequence[Column]) -> None:
        """The same, and that the table has the one column that is named for each."""
        columns = (*columns, *DATE_PARTS) if DATE in columns else columns
        self.check_names(columns)
        self.sought = columns
        for column in columns:
            if not isinstance(self.source.wanted(column), str | None):
                self.source.problem(f"name one column for {column.name}. Only weather and discharge take several.")
            elif self.source.header_for(column) not in (None, LEFT_OUT):
                self.require(column)

    def _find(self, column: Column) -> tuple[int, Match] | None:
        if column not in self._found:
            header, wanted = self.cells.header, self.source.header_for(column)
            best = best_matches(header, column, wanted, self.product, self.claimed())
            if len(best) > 1:
                numbers = f"{best[0][0] + 1} and {best[1][0] + 1}"
                self.diagnostics.problem(
                    f"{self.name}: two columns may be {column.header}: {show(header[best[0][0]])} and"
                    f" {show(header[best[1][0]])}, numbers {numbers}. Choose by header or by number, as in"
                    f" {self.source.remedy(columns={self._key(column): self.reference(best[0][0])})}."
                )
            self._found[column] = best[0] if best else None
        return self._found[column]

    @staticmethod
    def _key(column: Column) -> str:
        return column.header if column.name in ("snow_cover", "band_swe") else column.name

    def position_of(self, column: Column) -> int | None:
        return located[0] if (located := self._find(column)) else None

    def assign(self, column: Column, position: int) -> None:
        self._found[column] = position, _taken(self.cells.header[position], column)
        self.claimed().add(position)

    def has(self, column: Column, surest: bool = False) -> bool:
        """Whether the table has this column. With `surest`, aliases do not count."""
        if surest:
            free = (text for n, text in enumerate(self.cells.header) if n not in self.claimed())
            if self.source.header_for(column) is not None:
                return self.has(column)
            return any((hit := matching(text, column, None, self.product)) and hit.rank < 2 for text in free)
        return self._find(column) is not None

    def header_of(self, column: Column) -> str:
        return self.cells.header[located[0]] if (located := self._find(column)) else ""

    def known(self, column: Column) -> Known:
        """What the product's entry says of the column, if anything."""
        return self.product.known(self.header_of(column)) or Known("")

    def require(self, column: Column) -> bool:
        """One message names all that is absent, so it is the same for each of them."""
        if self.has(column):
            return True
        absent = dict.fromkeys((*(self.absent if column in self.absent else ()), column))
        wanted = " or ".join(show(self.source.header_for(each) or each.header) for each in absent)
        headers = [*filter(None, self.cells.header), *self.unread]
        if self.cells.named:
            found = f"there is no column {wanted} among {listed(map(show, headers), 40)}"
        else:
            found = f"it names none of its {len(headers)} columns, so it is not known which is {wanted}"
        if column.named:
            advice = suggest(column.named, headers)
        elif remedy := self.remedy(column):
            advice = f"Say which it is. Check this guess from the values: {remedy}."
        else:
            advice = "Add it, or name it under `columns` in the file's entry."
        self.diagnostics.problem(f"{self.name}: {found}. {advice}")
        return False

    @property
    def unread(self) -> Mapping[str, str]:
        return self.cells.unread if isinstance(self.cells, Arrays) else {}

    def unused_positions(self) -> list[int]:
        used = {located[0] for located in self._found.values() if located}
        return [n for n, text in enumerate(self.cells.header) if text and n not in used]

    def unused_headers(self) -> list[str]:
        return [*(self.cells.header[n] for n in self.unused_positions()), *self.unread]

    def describe(self) -> None:
        """Note what each column was taken to be."""
        readings, unused = list(self.readings.values()), self.unused_headers()
        if self.product.warning and not self.source.units:
            units = {column.name: self.known(column).units for column in self.readings if isinstance(column, Column)}
            self.diagnostics.warn(
                f"{self.source.written}: {self.product.warning} Confirm or correct that:"
                f" {self.source.remedy(units=units)}."
            )
        product = f", recognised as {self.product.name}" if self.product.name else ""
        name = self.source.pattern or self.name.replace("\\", "/").rpartition("/")[2]
        shown = readings if len(readings) <= _MAX_LISTED else [*readings[:_MAX_LISTED], "and so on"]
        note = f"In {name}{product}: {'; '.join(shown).removesuffix('.')}."
        self.diagnostics.note(f"{note} Not used here: {listed(map(show, unused))}." if unused else note)

    def states_unit(self, column: Column, position: int) -> bool:
        probe = self.copy()
        if probe.position_of(column) != position:
            probe.assign(column, position)
        return bool(probe.stated_units(column))

    @cached_property
    def _unit_columns(self) -> list[int]:
        names = (plain_name(text).rstrip("._0123456789") for text in self.cells.header)
        return [n for n, name in enumerate(names) if UNIT_HEADER.fullmatch(name)]

    def _units_apart(self, column: Column, position: int, in_header: str) -> str:
        """Those in a row below the header, or in a column of units. Of several, it is the next to the right."""
        header, own = self.cells.header, self._unit_columns
        in_row = "".join(self.cells.units[position : position + 1]).strip("-")
        if in_row or not own or column.quantity in (LENGTH, AREA):
            return in_row
        nearest = next((n for n in own if n > position), own[-1])
        text = next(filter(None, (self.cells.text(row, nearest) for row in range(len(self.cells.lines)))), "")
        is_its_own = plain_name(header[position]) == "value" or (nearest == position + 1 and is_unit(text))
        if column.name == "discharge" and LENGTH.conversion(text):  # that of a level
            return text if is_its_own and not in_header else ""
        return text if column.quantity.conversion(text) or (is_its_own and not in_header) else ""

    def stated_units(self, column: Column) -> str:
        """The column's units as the study gives them, or else as the file or its product does."""
        located, given = self._find(column), self.source.units_for(column)
        if given is not None or located is None or column.quantity == COUNT:
            return given or ""
        in_row, in_header = self._units_apart(column, located[0], located[1].units), located[1].units
        conversions = [column.quantity.conversion(units) for units in (in_row, in_header)]
        if conversions[0] and conversions[1] and conversions[0][:2] != conversions[1][:2]:
            self.diagnostics.problem(
                f"{self.name}: {show(self.header_of(column))} is also said to be in {show(in_row)}. Say which"
                f" unit is right, as in {self.source.remedy(units={column.name: in_row})}."
            )
        known = self.known(column)
        of_product = known.units_in(self.header_of(column)) or ""
        if known.on_request and conversions[0] and known.units.startswith("-1 "):
            return f"-1 {in_row}"  # the file's own unit, with the product's sign
        return in_row or (in_header if conversions[1] else of_product or in_header)

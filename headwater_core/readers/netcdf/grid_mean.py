"""A grid's weighted mean at a place, read in blocks so that memory does not grow with the file."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from headwater_core.base.diagnostics import InputError, percent
from headwater_core.base.files import Advance
from headwater_core.base.typing import Flags, Floats, Integers
from headwater_core.places.place import Place, Weights, on_sphere
from headwater_core.places.stations import Network, combine
from headwater_core.readers.netcdf.cell_screen import CellScreen, Rejected
from headwater_core.readers.netcdf.field import Field
from headwater_core.readers.source import Source

_BLOCK_VALUES = 2_000_000
_MAX_VALUES = 8_000_000
_MAX_CELLS_COMBINED = 1000
_PROBES = 12


class GridMean:
    def __init__(self, field: Field, source: Source, place: Place, precipitation: bool, screen: CellScreen) -> None:
        self._field, self._source, self._place = field, source, place
        self._precipitation, self._screen = precipitation, screen
        self.rejected = Rejected(np.zeros(field.steps, bool))
        if not place.is_on_map:
            raise InputError(f"{field.variable.name} is a grid of {field.size:,} places. Give {place.remedy}.")
        self._usable = self._with_values(place.candidates(field.latitudes, field.longitudes, precipitation))
        if not self._usable.any():
            raise InputError(f"{field.variable.name} has no values near the basin. Check the file and the coordinates.")

    def series(self, months: Integers, advance: Advance) -> Floats:
        """`months` has the calendar month of each step."""
        while True:
            found = self._place.weights(
                self._field.latitudes[self._usable], self._field.longitudes[self._usable], self._precipitation
            )
            self._weights = np.zeros(self._field.size)
            self._weights[self._usable] = found.shares
            self._box = self._box_around(self._weights > 0)
            totals, known, lowest, highest = self._sums(advance)
            dead = (self._screen.are_stuck(lowest, highest, self._field.steps) | np.isnan(lowest)) & (self._weights > 0)
            if not dead.any() or dead.sum() == (self._weights > 0).sum():
                break
            self.rejected.constants += lowest[dead & ~np.isnan(lowest)].tolist()
            self._usable &= ~dead
        self._describe(found)
        if ((known > 0) & (known < 1 - 1e-9)).any():
            return self._with_gaps(totals, known, months)
        return np.asarray(np.where(known > 0, totals, np.nan))

    def _describe(self, found: Weights) -> None:
        source = self._source
        how = "averaged over the outline" if len(found.reach_km) > 1 else "interpolated to the point"
        source.log.diagnostics.note(
            f"{source.written}: the grid is {how}, from {np.count_nonzero(found.shares):,} of its cells."
        )
        if (beyond := (found.reach_km > self._cell_km()).mean()) > 0.05:
            source.log.diagnostics.warn(
                f"{source.written}: {f'{percent(beyond)} of the basin' if len(found.reach_km) > 1 else 'the point'}"
                f" lies outside its cells with data, by up to {found.reach_km.max():,.0f} km. The nearest ones are"
                " used."
            )

    def _sums(self, advance: Advance) -> tuple[Floats, Floats, Floats, Floats]:
        """The weighted total and the weight with values, by step; and each cell's lowest and highest value."""
        totals, known = np.zeros((2, self._field.steps))
        lowest, highest = np.full((2, self._field.size), np.nan)
        weights, numbers = (each.reshape(self._field.shape) for each in (self._weights, np.arange(self._field.size)))
        everything = self._field.steps * weights[tuple(self._box)].size
        for steps, tile in self._blocks():
            own = weights[tuple(tile)].ravel()
            if (used := own > 0).any():
                values, cells = self._read(steps, tile, used), numbers[tuple(tile)].ravel()[used]
                lowest[cells] = np.fmin(lowest[cells], np.fmin.reduce(values))
                highest[cells] = np.fmax(highest[cells], np.fmax.reduce(values))
                missing = np.isnan(values)
                values[missing] = 0
                totals[steps] += values @ own[used]
                known[steps] += ~missing @ own[used] if missing.any() else own.sum()
            advance((steps.stop - steps.start) * len(own) / everything)
        return totals, known, lowest, highest

    def _with_gaps(self, totals: Floats, known: Floats, months: Integers) -> Floats:
        """Cells that lack some steps are treated like stations that close."""
        weights = self._weights.reshape(self._field.shape)[tuple(self._box)].ravel()
        used, steps = weights > 0, self._field.steps
        if steps * len(weights) <= _MAX_VALUES and used.sum() <= _MAX_CELLS_COMBINED:
            cells = Network(weights[used], np.zeros(used.sum(), bool))
            return combine(
                self._read(slice(0, steps), self._box, used), cells, months, np.ones(steps), self._precipitation
            )
        self._source.log.diagnostics.warn(
            f"{self._source.written}: some cells of {self._field.variable.name} are missing at some times. The mean is"
            " then that of the others, which may shift it."
        )
        return np.asarray(totals / np.where(known >= 0.1, known, np.nan))

    def _read(self, steps: slice, box: Sequence[slice], cells: Flags, is_trial: bool = False) -> Floats:
        stored = self._field.read(steps, box)
        values, impossible = self._screen.cleaned(stored if cells.all() else stored[:, cells])
        if impossible is not None and not is_trial:
            self.rejected.add(steps, values, impossible)
            values[impossible] = np.nan
        return values

    def _box_around(self, cells: Flags) -> list[slice]:
        return [slice(int(each.min()), int(each.max()) + 1) for each in np.nonzero(cells.reshape(self._field.shape))]

    def _with_values(self, cells: Flags) -> Flags:
        """Those that have a value in any of a few steps. A land product has none at sea."""
        found = np.zeros(self._field.shape, bool)
        if not cells.any():
            return found.ravel()
        box = self._box_around(cells)
        for step in np.unique(np.linspace(0, self._field.steps - 1, _PROBES).astype(int)).tolist():
            values = self._read(slice(step, step + 1), box, np.ones(found[tuple(box)].size, bool), True)
            found[tuple(box)] |= ~np.isnan(values).reshape(found[tuple(box)].shape)
            if found.ravel()[cells].all():
                break
        return np.asarray(found.ravel() & cells)

    def _cell_km(self) -> float:
        """The diagonal of the cell that has the most weight."""
        field = self._field
        if len(field.shape) == 1 and field.size > _MAX_CELLS_COMBINED // 2:
            return math.inf  # neighbours in a list of points need not be neighbours on the map
        middle = np.unravel_index(self._weights.argmax(), field.shape)
        beside = [n + 1 if n + 1 < size else n - 1 for n, size in zip(middle, field.shape, strict=True)]
        both = [self._weights.argmax(), np.ravel_multi_index(beside, field.shape)]
        return float(np.linalg.norm(np.subtract(*on_sphere(field.latitudes[both], field.longitudes[both]))))

    def _blocks(self) -> Iterator[tuple[slice, Sequence[slice]]]:
        """They follow the file's chunks, or each chunk would be unpacked many times over."""
        field, box = self._field, self._box
        chunking = field.variable.chunking()
        chunks = dict(zip(field.variable.dimensions, chunking, strict=True)) if isinstance(chunking, list) else {}
        along_time, cells = chunks.get(field.time_dimension, 1), math.prod(each.stop - each.start for each in box)
        tiles: list[Sequence[slice]] = [box]
        if chunks and along_time * cells > _BLOCK_VALUES:
            sides = [chunks[name] for name in field.dimensions]
            tiles = list(itertools.product(*map(_cut, box, sides)))
            cells = min(cells, math.prod(sides))
        length = min(along_time * max(1, _BLOCK_VALUES // (along_time * cells)), max(1, _MAX_VALUES // cells))
        return ((steps, tile) for tile in tiles for steps in _cut(slice(0, field.steps), length))


def _cut(span: slice, size: int) -> list[slice]:
    """At the multiples of the size."""
    return [
        slice(max(n, span.start), min(n + size, span.stop)) for n in range(span.start // size * size, span.stop, size)
    ]

"""Glaciers with bands of their own, here called rows: their start, and their change at the end of a balance year.

A row's only store is its thickness, which gives its area and its surface. Its ground lies in one of the basin's bands.
Its surface lies between two, whose balances it takes in linear shares. A glacier's rows are copied to `cells` to be
moved, where they stay in the processor's cache. Volumes are km²·m of ice.
"""

import math

from bmi_glacier._processes import delta_h, perennial_snow
from bmi_glacier._processes.levels import ranked
from headwater_core.base.typing import Cell, Grid
from headwater_core.base.units import ICE_MM_PER_M
from headwater_core.kernel.jit import inline, routine
from headwater_core.kernel.lanes import add_scaled, any_nonzero, fill
from headwater_core.kernel.simd_math import pow_inplace

_STEPS_TO_START = 5


@routine
def start(basin: Cell, bands: Grid, rows: Grid, cells: Grid, n: int) -> None:
    """The mapped ice, times `initial_ice_factor`."""
    is_scaled = False
    for m in range(n):
        is_scaled |= basin.initial_ice_factor[m] != 1.0
    for b in range(len(bands)):
        fill(bands[b].thickness, 0.0, n)
        fill(bands[b].year_balance, 0.0, n)
    _clear_sums(basin, bands, n)
    end = 0
    while end < len(rows):
        first, end = end, int(rows[end].row_end)
        for row in range(first, end):
            fill(rows[row].row_thickness, rows[row].row_mapped_thickness, n)
        for step in range(_STEPS_TO_START if is_scaled else 0):
            count = _load(basin, bands, rows, cells, first, end, n)
            delta_h.step_to_start(basin, cells, 0, count, n, _STEPS_TO_START, step == 0)
            for entry in range(_advance(basin, bands, rows, cells, first, end, count, n)):
                _reshape(basin, rows[first + entry], cells[entry], n)
                for m in range(n):  # as it would be among members that are not scaled
                    if basin.initial_ice_factor[m] == 1.0:
                        rows[first + entry].row_thickness[m] = rows[first + entry].row_mapped_thickness
        for entry in range(_load(basin, bands, rows, cells, first, end, n)):
            _add_to_bands(basin, bands, rows[first + entry], cells[entry], n)
    _adopt_sums(basin, bands, n)


@routine
def move(basin: Cell, bands: Grid, rows: Grid, cells: Grid, n: int) -> None:
    for b in range(len(bands)):
        band = bands[b]
        for m in range(n):
            band.year_balance[m] = (band.glacier_snow[m] - band.year_melt[m]) / ICE_MM_PER_M
            band.thickness[m] = 0.0  # it then holds what the band's rows are fed
    for m in range(n if basin.transfers_snow else 0):
        basin.mass_balance[m] += perennial_snow.transfer(basin, bands, m)
    _clear_sums(basin, bands, n)
    end = 0
    while end < len(rows):
        first, end = end, int(rows[end].row_end)
        count = _load(basin, bands, rows, cells, first, end, n)
        if count == 0:
            continue
        delta_h.redistribute(basin, cells, 0, count, n)
        add_scaled(basin.overdrawn, -1.0, basin.ice_change, n)
        add_scaled(basin.mass_balance, -ICE_MM_PER_M, basin.ice_change, n)
        for entry in range(_advance(basin, bands, rows, cells, first, end, count, n)):
            _reshape(basin, rows[first + entry], cells[entry], n)
            _add_to_bands(basin, bands, rows[first + entry], cells[entry], n)
    _adopt_sums(basin, bands, n)


@routine
def _load(basin: Cell, bands: Grid, rows: Grid, cells: Grid, first: int, end: int, n: int) -> int:
    """Down to the last row in which any member has ice. Returns how many those are."""
    while end > first and not any_nonzero(rows[end - 1].row_thickness, n):
        end -= 1
    for entry in range(end - first):
        _load_row(basin, bands, rows[first + entry], cells[entry], entry, n)
    return end - first


@routine
def _load_row(basin: Cell, bands: Grid, row: Cell, cell: Cell, entry: int, n: int) -> None:
    """With the thickness that the year's balance would leave if no ice flowed. That may be negative."""
    cell.elevation, cell.mapped_area, cell.order_top_down = row.row_elevation, row.row_mapped_area, entry
    area, thickness, widest = row.row_reference_area, row.row_reference_thickness, row.row_widest
    cell.reference_area, cell.reference_thickness, cell.band_area = area, thickness, widest
    inverse, own = 1.0 / thickness, ranked(bands, int(row.row_rank))
    for m in range(n):
        cell.ice_area[m] = min(area * math.sqrt(row.row_thickness[m] * inverse), widest)
        cell.year_start_ice[m] = cell.ice_area[m] * row.row_thickness[m]
        cell.thickness[m] = row.row_thickness[m] + own.thickness[m]
    _with_bands_around(basin, bands, row, cell, n, False)


@inline
def _advance(basin: Cell, bands: Grid, rows: Grid, cells: Grid, first: int, end: int, count: int, n: int) -> int:
    """Returns how many rows are then loaded."""
    if not delta_h.find_thick_tongues(basin, cells, min(count, end - first - 1), n):
        return count
    for entry in range(count, end - first):
        _load_row(basin, bands, rows[first + entry], cells[entry], entry, n)
    delta_h.advance(basin, cells, end - first, n)
    return end - first


@routine
def _reshape(basin: Cell, row: Cell, cell: Cell, n: int) -> None:
    """This is `eq.glacier_area`, on vectors."""
    area, thickness, widest = row.row_reference_area, row.row_reference_thickness, row.row_widest
    inverse, inverse_widest = 1.0 / (area * thickness), 1.0 / widest
    for m in range(n):
        basin.root[m] = cell.year_start_ice[m] * inverse
    pow_inplace(basin.root, basin.third, n)
    for m in range(n):
        width = basin.root[m] if cell.year_start_ice[m] > 0.0 else 0.0
        cell.ice_area[m] = min(area * width, widest)
        row.row_thickness[m] = max(thickness * width * width, cell.year_start_ice[m] * inverse_widest)


@routine
def _add_to_bands(basin: Cell, bands: Grid, row: Cell, cell: Cell, n: int) -> None:
    own = ranked(bands, int(row.row_rank))
    for m in range(n):
        own.next_area[m] += cell.ice_area[m]
        own.next_volume[m] += cell.year_start_ice[m]
    _with_bands_around(basin, bands, row, cell, n, True)


@inline
def _with_bands_around(basin: Cell, bands: Grid, row: Cell, cell: Cell, n: int, gives_area: bool) -> None:
    """Take their balances, or give them the row's area. Members differ, so it goes as far as any has a share."""
    rank = int(row.row_rank)
    any_below, any_above = _with_band(basin, ranked(bands, rank), row, cell, n, gives_area)
    while any_below and rank + 1 < len(bands):
        rank += 1
        any_below = _with_band(basin, ranked(bands, rank), row, cell, n, gives_area)[0]
    rank = int(row.row_rank)
    while any_above and rank > 0:
        rank -= 1
        any_above = _with_band(basin, ranked(bands, rank), row, cell, n, gives_area)[1]


@inline
def _with_band(basin: Cell, band: Cell, row: Cell, cell: Cell, n: int, gives_area: bool) -> tuple[bool, bool]:
    """Returns whether any member's surface lies below the band, and whether any lies above."""
    lowers, down, up = basin.lowers_rows, band.inverse_drop, band.inverse_rise
    bed = row.row_elevation - lowers * row.row_mapped_thickness - band.elevation
    any_below = any_above = False
    for m in range(n):
        height = bed + lowers * row.row_thickness[m]
        any_below, any_above = any_below | (height < 0.0), any_above | (height > 0.0)
        share = max(1.0 - max(-height * down, height * up), 0.0)
        if gives_area:
            band.surface_area[m] += share * cell.ice_area[m]
        else:
            cell.thickness[m] += share * band.year_balance[m]
    return any_below, any_above


@inline
def _clear_sums(basin: Cell, bands: Grid, n: int) -> None:
    fill(basin.third, 1.0 / 3.0, n)
    for b in range(len(bands)):
        for m in range(n):
            bands[b].next_area[m] = bands[b].next_volume[m] = bands[b].surface_area[m] = 0.0


@routine
def _adopt_sums(basin: Cell, bands: Grid, n: int) -> None:
    """A band's snow stays on its ice-free ground, and so passes from no glacier to another.

    Only where over half of that ground is overrun does the rest of its snow join the ice, spread over all of it.
    """
    for m in range(n):
        overrun = iced = 0.0
        for b in range(len(bands)):
            band = bands[b]
            area = min(band.next_area[m], band.band_area)
            before, after = band.band_area - band.ice_area[m], band.band_area - area
            if after != before:
                snow = band.ground_snow[m] * before
                band.ground_snow[m] = snow / max(after, before / 2)
                overrun += snow - band.ground_snow[m] * after if after < before / 2 else 0.0
            band.ice_area[m], band.thickness[m] = area, band.next_volume[m] / area if area > 0.0 else 0.0
            iced += area
        for b in range(len(bands)):
            bands[b].glacier_snow[m], bands[b].year_melt[m] = overrun / iced if overrun > 0.0 else 0.0, 0.0
        basin.mass_balance[m] += overrun

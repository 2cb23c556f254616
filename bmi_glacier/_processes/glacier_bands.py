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
        fill(bands[b].year_gain, 0.0, n)
        fill(bands[b].gain_below, 0.0, n)
    _clear_sums(basin, bands, n)
    forget_tongues(rows)
    end = 0
    while end < len(rows):
        first, end = end, int(rows[end].row_end)
        for row in range(first, end):
            fill(rows[row].row_thickness, rows[row].row_mapped_thickness, n)
        for step in range(_STEPS_TO_START if is_scaled else 0):
            count = _load(basin, bands, rows, cells, first, end, n)
            delta_h.step_to_start(basin, cells, 0, count, n, _STEPS_TO_START, step == 0)
            for entry in range(_advance(basin, rows, cells, first, end, count, n)):
                _reshape(basin, rows[first + entry], cells[entry], n)
                for m in range(n):  # as it would be among members that are not scaled
                    if basin.initial_ice_factor[m] == 1.0:
                        rows[first + entry].row_thickness[m] = rows[first + entry].row_mapped_thickness
        for entry in range(_load(basin, bands, rows, cells, first, end, n)):
            _add_to_bands(basin, bands, rows[first + entry], cells[entry], n)
    _adopt_sums(basin, bands, n)


@routine
def forget_tongues(rows: Grid) -> None:
    """Call this when the rows hold other ice. A glacier's first row notes how far down it is worth looking."""
    first = 0
    while first < len(rows):
        rows[first].rows_with_ice = rows[first].row_end - first
        first = int(rows[first].row_end)


@routine
def move(basin: Cell, bands: Grid, rows: Grid, cells: Grid, n: int) -> None:
    _find_gains(basin, bands, n)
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
        for entry in range(_advance(basin, rows, cells, first, end, count, n)):
            _reshape(basin, rows[first + entry], cells[entry], n)
            _add_to_bands(basin, bands, rows[first + entry], cells[entry], n)
    _adopt_sums(basin, bands, n)


@inline
def _find_gains(basin: Cell, bands: Grid, n: int) -> None:
    """The year's balance as ice. The snow that a band's ground feeds goes to its own rows, at any surface."""
    for b in range(len(bands)):
        fill(bands[b].thickness, 0.0, n)  # it then holds what is fed
    for m in range(n if basin.transfers_snow else 0):
        basin.mass_balance[m] += perennial_snow.transfer(basin, bands, m)
    for rank in range(len(bands)):
        band, below = ranked(bands, rank), ranked(bands, min(rank + 1, len(bands) - 1))
        for m in range(n):
            balance = (band.glacier_snow[m] - band.year_melt[m]) / ICE_MM_PER_M
            band.year_gain[m] = balance + band.thickness[m]
            band.gain_below[m] = (below.glacier_snow[m] - below.year_melt[m]) / ICE_MM_PER_M - balance


@routine
def _load(basin: Cell, bands: Grid, rows: Grid, cells: Grid, first: int, end: int, n: int) -> int:
    """Down to the last row in which any member has ice. Returns how many those are."""
    end = min(end, first + int(rows[first].rows_with_ice))
    while end > first and not any_nonzero(rows[end - 1].row_thickness, n):
        end -= 1
    rows[first].rows_with_ice = end - first
    for entry in range(end - first):
        _load_row(basin, bands, rows[first + entry], cells[entry], entry, n)
    return end - first


@inline
def _describe(row: Cell, cell: Cell, entry: int) -> None:
    cell.elevation, cell.mapped_area, cell.order_top_down = row.row_elevation, row.row_mapped_area, entry
    cell.reference_area, cell.reference_thickness = row.row_reference_area, row.row_reference_thickness
    cell.band_area = row.row_widest


@routine
def _load_row(basin: Cell, bands: Grid, row: Cell, cell: Cell, entry: int, n: int) -> None:
    """With the thickness that the year's balance would leave if no ice flowed. That may be negative."""
    _describe(row, cell, entry)
    area, thickness, widest = row.row_reference_area, row.row_reference_thickness, row.row_widest
    inverse, own = 1.0 / thickness, ranked(bands, int(row.row_rank))
    for m in range(n):
        cell.ice_area[m] = min(area * math.sqrt(row.row_thickness[m] * inverse), widest)
        cell.year_start_ice[m] = cell.ice_area[m] * row.row_thickness[m]
        cell.thickness[m] = row.row_thickness[m] + own.year_gain[m]
    _along_surface(basin, bands, row, cell, n, False)


@inline
def _advance(basin: Cell, rows: Grid, cells: Grid, first: int, end: int, count: int, n: int) -> int:
    """Returns how many rows there then are, down to the last with ice."""
    if not delta_h.has_thick_tongue(basin, cells, min(count, end - first - 1), n):
        return count
    for entry in range(count, end - first):
        _describe(rows[first + entry], cells[entry], entry)
        fill(cells[entry].year_start_ice, 0.0, n)
    delta_h.advance(basin, cells, end - first, n)
    while count < end - first and any_nonzero(cells[count].year_start_ice, n):
        count += 1
    rows[first].rows_with_ice = count
    return count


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
    _along_surface(basin, bands, row, cell, n, True)


@inline
def _along_surface(basin: Cell, bands: Grid, row: Cell, cell: Cell, n: int, gives_area: bool) -> None:
    """From the row's band to its surface, a step at a time: take the change of balance, or pass the row's area on."""
    rank = int(row.row_rank)
    while rank + 1 < len(bands) and _over_step(basin, ranked(bands, rank), row, cell, n, gives_area, True):
        rank += 1
    rank = int(row.row_rank) - 1
    while rank >= 0 and _over_step(basin, ranked(bands, rank), row, cell, n, gives_area, False):
        rank -= 1


@inline
def _over_step(basin: Cell, band: Cell, row: Cell, cell: Cell, n: int, gives_area: bool, is_down: bool) -> bool:
    """The step is that from `band` to the next below. Returns whether any member's surface lies beyond it."""
    per_m = -basin.lowers_rows * band.inverse_drop
    when_bare = (band.elevation - row.row_elevation) * band.inverse_drop - per_m * row.row_mapped_thickness
    when_bare -= 0.0 if is_down else 1.0
    goes_on = False
    for m in range(n):
        steps_down = when_bare + per_m * row.row_thickness[m]
        goes_on |= steps_down > 1.0 if is_down else steps_down < -1.0
        share = min(max(steps_down, 0.0), 1.0) if is_down else max(min(steps_down, 0.0), -1.0)
        if gives_area:
            band.sunk_area[m] += share * cell.ice_area[m]
        else:
            cell.thickness[m] += share * band.gain_below[m]
    return goes_on


@inline
def _clear_sums(basin: Cell, bands: Grid, n: int) -> None:
    fill(basin.third, 1.0 / 3.0, n)
    for b in range(len(bands)):
        for m in range(n):
            bands[b].next_area[m] = bands[b].next_volume[m] = bands[b].sunk_area[m] = 0.0


@routine
def _adopt_sums(basin: Cell, bands: Grid, n: int) -> None:
    """A band's snow stays on its ice-free ground, and so passes from no glacier to another.

    Only where over half of that ground is overrun does the rest of its snow join the ice, spread over all of it.
    """
    for rank in range(len(bands)):
        band, above = ranked(bands, rank), ranked(bands, max(rank - 1, 0))
        for m in range(n):
            band.surface_area[m] = max(band.next_area[m] - band.sunk_area[m] + (rank > 0) * above.sunk_area[m], 0.0)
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

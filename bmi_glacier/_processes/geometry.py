"""The ice of the basin's own bands or cells: its start, and what moves at the end of a balance year.

All of it is one glacier, unless a raster's outlines tell them apart. These take single bands or cells, and never a
block of cells.
"""

from bmi_glacier._processes import delta_h, perennial_snow
from bmi_glacier._processes.extent import reshape
from bmi_glacier._processes.snow_and_ice import band_storage
from headwater_core.base.typing import Cell, Grid
from headwater_core.kernel.jit import inline, routine
from headwater_core.kernel.lanes import fill

_STEPS_TO_START = 25  # so that the glacier can advance or retreat through many bands
_ROUNDING = 1e-9


@inline
def _end_of_glacier(basin: Cell, bands: Grid, first: int) -> int:
    """The cells that only fill up a block have no end of their own."""
    end = int(delta_h.listed(basin, bands, first).glacier_end) if basin.lists_glaciers else 0
    return end if end else len(bands)


@routine
def start_ice(basin: Cell, bands: Grid, n: int) -> None:
    """The mapped ice, times `initial_ice_factor`."""
    is_scaled = False
    for m in range(n):
        is_scaled |= basin.initial_ice_factor[m] != 1.0
    for b in range(len(bands)):
        band = bands[b]
        fill(band.ice_area, band.mapped_area, n)
        fill(band.year_start_ice, band.mapped_area * band.mapped_thickness, n)
        for m in range(n):
            band.thickness[m] = band.mapped_thickness * (1.0 if basin.moves_ice else basin.initial_ice_factor[m])
            band.surface[m] = band.elevation + (band.thickness[m] - band.mapped_thickness)
    end = 0
    while is_scaled and basin.moves_ice and end < len(bands):
        first, end = end, _end_of_glacier(basin, bands, end)
        for step in range(_STEPS_TO_START):
            delta_h.step_to_start(basin, bands, first, end, n, _STEPS_TO_START, step == 0)
            if basin.advances:
                delta_h.advance(basin, bands, len(bands), n)
            for entry in range(first, end):
                for m in range(n):
                    if basin.initial_ice_factor[m] != 1.0:
                        reshape(delta_h.listed(basin, bands, entry), m, 1.0)


@routine
def move_snow_and_ice(basin: Cell, bands: Grid, n: int) -> None:
    for b in range(len(bands) if basin.with_diagnostics else 0):
        for m in range(n):
            bands[b].band_moved[m] = band_storage(bands[b], m)
    for m in range(n if basin.transfers_snow else 0):
        basin.mass_balance[m] += perennial_snow.transfer(basin, bands, m)
    if basin.moves_ice:
        _redistribute(basin, bands, n)
    for b in range(len(bands) if basin.with_diagnostics else 0):
        for m in range(n):
            bands[b].band_moved[m] = (band_storage(bands[b], m) - bands[b].band_moved[m]) / basin.days


@inline
def _redistribute(basin: Cell, bands: Grid, n: int) -> None:
    for b in range(len(bands)):
        for m in range(n):
            bands[b].width[m] = _width(bands[b], m)
    end = 0
    while end < len(bands):
        first, end = end, _end_of_glacier(basin, bands, end)
        delta_h.redistribute(basin, bands, first, end, n)
    if basin.advances:
        delta_h.advance(basin, bands, len(bands), n)
    for m in range(n):
        gained = 0.0
        for b in range(len(bands)):
            if bands[b].year_start_ice[m] > 0.0 or bands[b].ice_area[m] > 0.0:
                gained += reshape(bands[b], m, bands[b].width[m])
        basin.mass_balance[m] += gained


@inline
def _width(band: Cell, m: int) -> float:
    """The glacier's area over that which its volume would cover. It is 1 unless a host has set the ice."""
    usual = delta_h.area_for(band.year_start_ice[m], band, 1.0)
    is_own = usual == 0.0 or band.ice_area[m] == 0.0 or abs(band.ice_area[m] - usual) <= _ROUNDING * usual
    return 1.0 if is_own else band.ice_area[m] / delta_h.unbounded_area(band.year_start_ice[m], band)

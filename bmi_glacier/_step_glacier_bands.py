"""The order of the processes with `basin.glacier_bands`.

The days run on the basin's bands, each with the balance that a glacier with ice enough has there. `surface_area` says
how much ice takes that balance. The glaciers themselves only change at the end of a balance year.
"""

import numpy as np

from bmi_glacier import _band_loops as band_loops
from bmi_glacier import _step
from bmi_glacier import _tracers as tracers
from bmi_glacier._processes import glacier_bands, outflow
from headwater_core.base.typing import Cell, Grid, Grids
from headwater_core.base.units import ICE_MM_PER_M
from headwater_core.kernel.jit import inline, routine
from headwater_core.kernel.lanes import any_nonzero, fill


@routine
def start(grids: Grids, n: int) -> None:
    basin, bands = grids[0][0], grids[1]
    _step.start_empty(basin, bands, n)
    fill(basin.overdrawn, 0.0, n)
    for b in range(len(bands)):
        fill(bands[b].ice_area, 0.0, n)
    glacier_bands.start(basin, bands, grids[2], grids[3], n)


@routine
def update_derived(grids: Grids, n: int) -> None:
    glacier_bands.forget_tongues(grids[2])
    _follow_ice(grids, n)


@routine
def _follow_ice(grids: Grids, n: int) -> None:
    """The balance is needed from the highest ice to the lowest, on the ground or at its surface."""
    _step.update_derived(grids, n)
    basin, bands = grids[0][0], grids[1]
    top, bottom = -np.inf, np.inf
    for b in range(len(bands)):
        if basin.with_diagnostics or bands[b].has_ice or any_nonzero(bands[b].surface_area, n):
            top, bottom = max(top, bands[b].elevation), min(bottom, bands[b].elevation)
    for b in range(len(bands)):
        bands[b].has_ice = bottom <= bands[b].elevation <= top


@inline
def step(grids: Grids, n: int) -> None:
    basin, bands = grids[0][0], grids[1]
    tracers.clear_totals(basin, n)
    if basin.has_outflow:
        outflow.find_snow_cover(basin, bands, n)
    for b in range(len(bands)):
        band_step, is_wet = _step.step_ground(basin, bands[b], n)
        if bands[b].has_ice:
            band_loops.balance_surface(basin, bands[b], n, band_step, is_wet)
    _withhold(basin, bands, n)
    if basin.ends_year:
        _move(grids, n)
    _step.release(basin, n)


@routine
def _withhold(basin: Cell, bands: Grid, n: int) -> None:
    """In its last year, a glacier melts more ice than it has. That water is kept back from the next ice melt.

    So no glacier pays for another, and the basin never gives more ice than it has.
    """
    melt, is_due = basin.glacier_ice_melt if basin.has_outflow else basin.ice_melt, False
    for m in range(n):
        is_due |= (melt[m] > 0.0) | (basin.overdrawn[m] < 0.0)
    if not is_due:
        return
    _add_up_ice(basin, bands, n)
    for m in range(n):
        due = melt[m] - ICE_MM_PER_M * basin.overdrawn[m]
        released = max(min(due, due + basin.ice_on_books[m]), 0.0)
        basin.overdrawn[m] = basin.overdrawn[m] if released == melt[m] else (released - due) / ICE_MM_PER_M
        basin.glacier_water[m] = max(basin.glacier_water[m] + (released - melt[m]), 0.0)
        basin.kept_share[m] = 1.0 - released / melt[m] if melt[m] > 0.0 else 0.0
        melt[m] = released
    for b in range(len(bands) if basin.with_diagnostics else 0):
        for m in range(n):
            bands[b].band_moved[m] = -basin.kept_share[m] * bands[b].band_ice_melt[m]
            bands[b].band_ice_melt[m] += bands[b].band_moved[m]


@inline
def _ice_of(band: Cell, m: int) -> float:
    """In mm·km²: what its glaciers began the year with, less what has melted at its height."""
    return float(band.ice_area[m] * band.thickness[m] * ICE_MM_PER_M - band.surface_area[m] * band.year_melt[m])


@routine
def _add_up_ice(basin: Cell, bands: Grid, n: int) -> None:
    fill(basin.ice_on_books, 0.0, n)
    for b in range(len(bands)):
        for m in range(n if bands[b].has_ice else 0):
            basin.ice_on_books[m] += _ice_of(bands[b], m)


@inline
def _snow_of(band: Cell, m: int) -> float:
    """In mm·km²."""
    return float(
        (band.band_area - band.ice_area[m]) * band.ground_snow[m] + band.surface_area[m] * band.glacier_snow[m]
    )


@inline
def _storage_of(band: Cell, m: int) -> float:
    return (_snow_of(band, m) + _ice_of(band, m)) / band.band_area if band.band_area > 0.0 else band.ground_snow[m]


@routine
def _move(grids: Grids, n: int) -> None:
    basin, bands = grids[0][0], grids[1]
    for b in range(len(bands) if basin.with_diagnostics else 0):
        for m in range(n):
            bands[b].band_moved[m] = _storage_of(bands[b], m) - bands[b].band_moved[m] * basin.days
    glacier_bands.move(basin, bands, grids[2], grids[3], n)
    _follow_ice(grids, n)
    for b in range(len(bands) if basin.with_diagnostics else 0):
        for m in range(n):
            bands[b].band_moved[m] = (_storage_of(bands[b], m) - bands[b].band_moved[m]) / basin.days


@routine
def summarise(grids: Grids, n: int) -> None:
    basin, bands = grids[0][0], grids[1]
    fill(basin.basin_snow, 0.0, n)
    for b in range(len(bands)):
        band = bands[b]
        _step.report_snow(basin, band, n)
        for m in range(n):
            basin.basin_snow[m] += _snow_of(band, m)
            band.band_storage[m] = _storage_of(band, m)
    _add_up_ice(basin, bands, n)
    for m in range(n):
        ice = basin.ice_on_books[m] / ICE_MM_PER_M
        _step.total_up(basin, m, ice - basin.overdrawn[m])
        basin.ice_volume[m] = max(ice, 0.0) / 1000.0

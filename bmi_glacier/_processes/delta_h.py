"""The Δh method on one glacier, for the first n members.

The glacier is the entries from `first` to before `end` of `cells`: bands, a raster's cells, or a glacier's own bands.
Volumes are km²·m of ice. Each routine leaves the new volumes in `year_start_ice`, and the caller then sets the areas.
"""

import numpy as np

from bmi_glacier import _equations as eq
from bmi_glacier._equations import ADVANCE_THICKNESS_M
from bmi_glacier._processes.levels import end_of_level, ranked
from headwater_core.base.typing import Cell, Grid
from headwater_core.kernel.jit import inline, routine
from headwater_core.kernel.lanes import add_scaled, any_nonzero, fill

_MOST_LOCAL = 3  # bands with ice; so few have no curve to follow (Huss and Hock 2015)


@inline
def listed(basin: Cell, cells: Grid, entry: int) -> Cell:
    return cells[int(cells[entry].by_glacier) if basin.lists_glaciers else entry]


@inline
def area_for(volume: float, cell: Cell, width: float) -> float:
    return eq.glacier_area(volume, cell.reference_area, cell.reference_thickness, cell.band_area, width)


@inline
def unbounded_area(volume: float, cell: Cell) -> float:
    return eq.glacier_area(volume, cell.reference_area, cell.reference_thickness, np.inf, 1.0)


@routine
def survey(basin: Cell, cells: Grid, first: int, end: int, n: int) -> None:
    """The glacier's extent and volume at the year's start, and its volume now."""
    for m in range(n):
        basin.volume_before[m] = basin.volume_now[m] = basin.own_area[m] = basin.iced_count[m] = 0.0
        basin.top[m], basin.tongue[m] = -np.inf, np.inf
    for entry in range(first, end):
        cell = listed(basin, cells, entry)
        elevation = cell.elevation
        for m in range(n):
            has_ice = cell.year_start_ice[m] > 0.0
            basin.volume_before[m] += cell.year_start_ice[m]
            basin.volume_now[m] += cell.ice_area[m] * cell.thickness[m]
            basin.own_area[m] += cell.ice_area[m]
            basin.iced_count[m] += has_ice
            basin.top[m] = max(basin.top[m], elevation if has_ice else -np.inf)
            basin.tongue[m] = min(basin.tongue[m], elevation if has_ice else np.inf)


@routine
def redistribute(basin: Cell, cells: Grid, first: int, end: int, n: int) -> None:
    """Go back to the ice at the year's start, and spread the year's change. A very small glacier keeps it as it is."""
    survey(basin, cells, first, end, n)
    most_local, any_local = _MOST_LOCAL * basin.tells_glaciers_apart, False
    for m in range(n):
        is_local = (basin.iced_count[m] <= most_local) | (basin.volume_now[m] <= 0.0)
        basin.is_local[m], basin.is_growing[m] = is_local, basin.volume_now[m] > basin.volume_before[m]
        basin.ice_change[m] = 0.0 if is_local else basin.volume_now[m] - basin.volume_before[m]
        any_local |= is_local
    for entry in range(first, end if any_local else first):
        cell = listed(basin, cells, entry)
        for m in range(n):
            volume = cell.ice_area[m] * cell.thickness[m] if basin.is_local[m] else cell.year_start_ice[m]
            cell.year_start_ice[m] = max(volume, 0.0)
            basin.ice_change[m] += min(volume, 0.0)
    distribute(basin, cells, first, end, n)


@routine
def distribute(basin: Cell, cells: Grid, first: int, end: int, n: int) -> None:
    """After `survey`, add `ice_change` in proportion to Δh·area. What a cell cannot supply passes to the others.

    What none can supply is left in `ice_change`.
    """
    goes_on = any_nonzero(basin.ice_change, n)
    if goes_on:
        _weigh(basin, cells, first, end, n)
    while goes_on:
        for m in range(n):
            basin.follows_shape[m] = basin.by_shape[m] > 0.0
            weights = basin.by_shape[m] if basin.by_shape[m] > 0.0 else basin.by_area[m]
            basin.per_weight[m] = basin.ice_change[m] / weights if weights > 0.0 else 0.0
            basin.ice_change[m] *= weights == 0.0
            basin.by_shape[m] = basin.by_area[m] = 0.0
        for entry in range(first, end):
            _take_share(basin, listed(basin, cells, entry), n)
        goes_on = False
        for m in range(n):
            goes_on |= (basin.ice_change[m] < 0.0) & (basin.by_area[m] > 0.0)


@inline
def _weigh(basin: Cell, cells: Grid, first: int, end: int, n: int) -> None:
    class_area = basin.class_area
    for m in range(n):
        gamma, a, b, c = eq.delta_h_shape(class_area if class_area > 0.0 else basin.own_area[m])
        basin.shape_gamma[m], basin.shape_a[m], basin.shape_b[m], basin.shape_c[m] = gamma, a, b, c
        basin.by_shape[m], basin.by_area[m], basin.inverse_range[m] = 0.0, 0.0, 1.0 / (basin.top[m] - basin.tongue[m])
    for entry in range(first, end):
        cell = listed(basin, cells, entry)
        elevation, mapped_area = cell.elevation, cell.mapped_area
        for m in range(n):
            top, tongue = basin.top[m], basin.tongue[m]
            closes = (basin.ice_change[m] > 0.0) & (tongue <= elevation) & (elevation <= top)  # a hole in the glacier
            area = cell.ice_area[m] if cell.year_start_ice[m] > 0.0 else mapped_area * closes
            height = (top - elevation) * basin.inverse_range[m]
            delta_h = eq.delta_h(height, basin.shape_gamma[m], basin.shape_a[m], basin.shape_b[m], basin.shape_c[m])
            weight = area * delta_h if top > tongue else 0.0
            cell.delta_h_area[m], cell.delta_h_weight[m] = area, weight
            basin.by_shape[m] += weight
            basin.by_area[m] += area


@inline
def _take_share(basin: Cell, cell: Cell, n: int) -> None:
    """Also adds up the weights that are left for the next round."""
    for m in range(n):
        weight, area = cell.delta_h_weight[m], cell.delta_h_area[m]
        volume = cell.year_start_ice[m] + (weight if basin.follows_shape[m] else area) * basin.per_weight[m]
        cell.year_start_ice[m] = max(volume, 0.0)
        basin.ice_change[m] += min(volume, 0.0)
        weight, area = (weight, area) if volume > 0.0 else (0.0, 0.0)
        cell.delta_h_weight[m], cell.delta_h_area[m] = weight, area
        basin.by_shape[m] += weight
        basin.by_area[m] += area


@routine
def has_thick_tongue(basin: Cell, cells: Grid, count: int, n: int) -> bool:
    """Whether any member would advance from the first so many ranks."""
    found = False
    for rank in range(count if any_nonzero(basin.is_growing, n) else 0):
        cell = ranked(cells, rank)
        elevation, most = cell.elevation, _most_volume(cell)
        for m in range(n):
            found |= (basin.is_growing[m] != 0.0) & (elevation == basin.tongue[m]) & (cell.year_start_ice[m] > most)
    return found


@routine
def advance(basin: Cell, cells: Grid, count: int, n: int) -> None:
    """From the tongue's elevation down, each level passes its surplus to the next, until one has none."""
    end = above_first = above_end = 0
    while end < count and any_nonzero(basin.is_growing, n):
        first, end = end, end_of_level(cells, end, count)
        is_mapped, capacity, elevation = False, 0.0, ranked(cells, first).elevation
        for rank in range(first, end):
            is_mapped |= ranked(cells, rank).mapped_area > 0.0
        for rank in range(first, end):
            capacity += _capacity(ranked(cells, rank), is_mapped)
        if capacity == 0.0:
            continue
        fill(basin.surplus, 0.0, n)
        for rank in range(above_first, above_end):
            _take_surplus(basin, ranked(cells, rank), elevation, n)
        for m in range(n):
            basin.is_growing[m] *= (elevation >= basin.tongue[m]) | (basin.surplus[m] > 0.0)
        for rank in range(first, end):
            cell = ranked(cells, rank)
            add_scaled(cell.year_start_ice, _capacity(cell, is_mapped) / capacity, basin.surplus, n)
        above_first, above_end = first, end


@inline
def _capacity(cell: Cell, level_is_mapped: bool) -> float:
    """The reference volume. On a level that has mapped ice, the glacier keeps to the bands that had it."""
    return 0.0 if level_is_mapped and cell.mapped_area == 0.0 else cell.reference_area * cell.reference_thickness


@inline
def _most_volume(cell: Cell) -> float:
    """That at which it is 5 m thicker than its reference."""
    thickness = cell.reference_thickness + ADVANCE_THICKNESS_M
    return float(min(cell.reference_area * np.sqrt(thickness / cell.reference_thickness), cell.band_area) * thickness)


@inline
def _take_surplus(basin: Cell, cell: Cell, next_elevation: float, n: int) -> None:
    """A band that is too thick gives up all beyond its reference."""
    most, reference = _most_volume(cell), cell.reference_area * cell.reference_thickness
    for m in range(n):
        volume = cell.year_start_ice[m]
        gives = (basin.is_growing[m] != 0.0) & (next_elevation < basin.tongue[m]) & (volume > most)
        cell.year_start_ice[m] = reference if gives else volume
        basin.surplus[m] += volume - cell.year_start_ice[m]


@routine
def step_to_start(basin: Cell, cells: Grid, first: int, end: int, n: int, steps: int, is_first: bool) -> None:
    """One of so many equal steps from the mapped volume to that of `initial_ice_factor`.

    Glaciers that were mapped in a later year had lost much the same depth by then, and not the same share.
    """
    survey(basin, cells, first, end, n)
    depth = basin.mean_mapped_thickness
    for m in range(n if is_first else 0):
        by_depth = depth > 0.0 and basin.initial_ice_factor[m] > 1.0  # taking a depth away would remove the thin ones
        basin.to_scale[m] = basin.own_area[m] * depth if by_depth else basin.volume_before[m]
    for m in range(n):
        basin.ice_change[m] = basin.to_scale[m] * (basin.initial_ice_factor[m] - 1.0) / steps
        basin.is_growing[m] = basin.ice_change[m] > 0.0
    distribute(basin, cells, first, end, n)

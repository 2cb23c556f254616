"""The order of the glacier model's processes, for the first n members of a block. BMI and ensembles both run these.

On a large raster n is 1, the lanes hold cells, and each `band` is a block of them: see `kernel.cell_lanes`.
"""

from bmi_glacier import _band_loops as band_loops
from bmi_glacier import _equations as eq
from bmi_glacier import _tracers as tracers
from bmi_glacier._processes import extent, geometry, outflow, snow_and_ice, weather
from bmi_glacier._processes.band_step import BandStep, begin_step, on_glacier
from headwater_core.base.typing import Cell, Grid, Grids
from headwater_core.base.units import ICE_MM_PER_M
from headwater_core.kernel.cell_lanes import (
    add_up_lanes,
    at,
    copy_first_lane,
    has_cell_lanes,
    lanes_in_use,
    single_bands,
)
from headwater_core.kernel.jit import inline, routine


@routine
def start(grids: Grids, n: int) -> None:
    basin, bands = grids[0][0], single_bands(grids)
    start_empty(basin, bands, n)
    geometry.start_ice(basin, bands, n)


@routine
def start_empty(basin: Cell, bands: Grid, n: int) -> None:
    for b in range(len(bands)):
        for m in range(n):
            bands[b].glacier_snow[m] = bands[b].ground_snow[m] = bands[b].surface_snow[m] = 0.0
    for m in range(n):
        basin.held_rain[m] = basin.held_snow[m] = basin.held_ice[m] = 0.0


@routine
def update_derived(grids: Grids, n: int) -> None:
    """What follows from the parameters and the glacier's extent, and holds until they change."""
    basin, bands = grids[0][0], grids[1]
    if has_cell_lanes(basin):
        copy_first_lane(basin.parameters)
    weather.update_derived(basin, bands, lanes_in_use(basin, n))
    extent.update_surface(basin, bands, lanes_in_use(basin, n))
    band_loops.find_warmest_lanes(basin, bands, lanes_in_use(basin, n))
    extent.update_extent(basin, bands, lanes_in_use(basin, n))


@inline
def step(grids: Grids, n: int) -> None:
    basin, bands = grids[0][0], grids[1]
    lanes = lanes_in_use(basin, n)
    tracers.clear_totals(basin, lanes)
    if basin.has_outflow:
        outflow.find_snow_cover(basin, bands, lanes)
    shrunk = _step_bands(basin, bands, lanes)
    if has_cell_lanes(basin):
        tracers.add_up_cells(basin)
    moves = basin.ends_year and (basin.moves_ice or basin.transfers_snow)
    if moves:
        geometry.move_snow_and_ice(basin, single_bands(grids), n)
    if moves and basin.lowers_bands:
        update_derived(grids, n)
    elif shrunk or moves:
        extent.update_extent(basin, bands, lanes)
    release(basin, n)


@inline
def release(basin: Cell, n: int) -> None:
    tracers.totals_to_rates(basin, n)
    if basin.has_outflow:
        outflow.drain(basin, n)
    for m in range(n if basin.with_diagnostics or has_cell_lanes(basin) else 0):
        basin.released[m] = basin.rainfall[m] + basin.snowmelt[m] + basin.ice_melt[m] + basin.outflow[m]


@inline
def _step_bands(basin: Cell, bands: Grid, n: int) -> bool:
    """Returns whether a band has lost its glacier. Under Δh, areas only change at the year's end."""
    shrunk = False
    for b in range(len(bands)):
        band = bands[b]
        band_step, is_wet = step_ground(basin, band, n)
        if basin.is_hosted:
            band_loops.find_surface_balance(basin, band, n, band_step)
        if band.has_ice:
            if band_loops.balance_glacier(basin, band, n, band_step, is_wet) and not basin.moves_ice:
                snow_and_ice.release_bare_ground(band, n)
                shrunk = True
            if basin.ends_year:
                snow_and_ice.turn_snow_to_ice(band, n)
    return shrunk


@inline
def step_ground(basin: Cell, band: Cell, n: int) -> tuple[BandStep, bool]:
    """The band's weather, and its ice-free part. Returns the step for its glacier, and whether anything may fall."""
    band_step, is_wet = begin_step(basin, band, n), band_loops.precipitate(basin, band, n)
    if is_wet and basin.is_extended and basin.warming != 0.0:
        weather.keep_undercatch(basin, band, n, band_step)
    weather.add_potential_evaporation(basin, band, n, band_step)
    band_loops.balance_ground(basin, band, n, band_step, is_wet)
    return on_glacier(band_step, band), is_wet


@routine
def summarise(grids: Grids, n: int) -> None:
    """The outputs that follow from the state alone. It also adds the step's snow to the total for the maps."""
    basin, bands = grids[0][0], grids[1]
    lanes = lanes_in_use(basin, n)
    if basin.with_diagnostics:  # a host may have set the glacier's area
        extent.update_extent(basin, bands, lanes)
    for m in range(lanes):
        basin.ice_volume[m] = basin.basin_snow[m] = 0.0
    for b in range(len(bands)):
        _add_to_basin(basin, bands[b], lanes)
        if basin.with_diagnostics or not has_cell_lanes(basin):
            report_snow(basin, bands[b], lanes)
            for m in range(lanes):
                bands[b].band_storage[m] = snow_and_ice.band_storage(bands[b], m)
    if has_cell_lanes(basin):
        add_up_lanes(basin.basin_snow)
        add_up_lanes(basin.ice_volume)
    for m in range(n):
        total_up(basin, m, basin.ice_volume[m])
        basin.ice_volume[m] /= 1000.0


@inline
def total_up(basin: Cell, m: int, ice: float) -> None:
    """From `basin_snow` in mm·km², and the ice in km²·m."""
    basin.storage[m] = (basin.basin_snow[m] + ice * ICE_MM_PER_M) / basin.area
    basin.storage[m] += basin.held_rain[m] + basin.held_snow[m] + basin.held_ice[m]
    basin.basin_snow[m] /= basin.area


@inline
def _glacier_share(band: Cell, m: int, band_area: float) -> float:
    return band.ice_area[m] / band_area if band_area > 0.0 else 0.0


@inline
def _snow_of(band: Cell, m: int, glacier_share: float) -> float:
    return glacier_share * band.glacier_snow[m] + (1.0 - glacier_share) * band.ground_snow[m]


@inline
def _add_to_basin(basin: Cell, band: Cell, n: int) -> None:
    band_areas, days = band.band_area, basin.days
    for m in range(n):
        snow = _snow_of(band, m, _glacier_share(band, m, at(band_areas, m)))
        band.snow_days[m] += days * snow
        basin.basin_snow[m] += at(band_areas, m) * snow
        basin.ice_volume[m] += band.ice_area[m] * band.thickness[m]


@inline
def report_snow(basin: Cell, band: Cell, n: int) -> None:
    band_areas = band.band_area
    for m in range(n):
        glacier = _glacier_share(band, m, at(band_areas, m))
        band.snow[m] = _snow_of(band, m, glacier)
        band.cover[m] = eq.snow_cover(glacier, band.ground_snow[m], basin.full_cover_snow_mm[m])

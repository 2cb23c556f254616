"""The loops that apply the balance of snow and ice to the lanes of one band. They hold no physics.

With diagnostics, everything is computed. Without them, a band that is frozen in every lane only gathers snow, and any
other is balanced without its own outputs, and without the extensions if no member uses them. A run on a raster needs
the basin's whole budget in every step, so with cells in the lanes that is always counted.
"""

from bmi_glacier._processes import diagnostics, snow_and_ice
from bmi_glacier._processes.band_step import BandStep, begin_step, on_glacier, without_extensions
from bmi_glacier._processes.weather import (
    Excess,
    excess_at,
    ice_melt_under,
    part_of_month,
    precipitation_at,
    thaw_at,
    thaw_by,
)
from headwater_core.base.typing import Cell, Floats, Grid
from headwater_core.kernel.cell_lanes import at, has_cell_lanes
from headwater_core.kernel.jit import inline, routine, zero_test
from headwater_core.kernel.lanes import fill

_HOT = 1000.0  # °C, above every threshold
_ROUNDING = 1e-9


@inline
def precipitate(basin: Cell, band: Cell, n: int) -> bool:
    """Set `step_precip`. Returns whether any lane may have some."""
    precip, winter, dz_100m = band.precip * basin.days, basin.winter, band.dz_100m  # slow to read within the loop
    part = part_of_month(basin, precip)
    if precip == 0.0 and part == 0.0 and _stays_dry(basin, band, n):
        fill(basin.step_precip, 0.0, n)
        return False
    for m in range(n):
        basin.step_precip[m] = precipitation_at(basin, band, m, precip, part, winter, at(dz_100m, m))
    return True


@zero_test
def _stays_dry(basin: Cell, band: Cell, n: int) -> bool:
    dry = True
    for m in range(n):
        dry &= precipitation_at(basin, band, m, 0.0, 0.0, basin.winter, at(band.dz_100m, m)) == 0.0
    return dry


@inline
def balance_ground(basin: Cell, band: Cell, n: int, step: BandStep, is_wet: bool) -> None:
    if basin.with_diagnostics:
        for m in range(n):
            thaw = thaw_at(basin, m, step, basin.lapse_rate[m])
            water = snow_and_ice.balance_ground(basin, band, m, step, thaw)
            diagnostics.count_ground(basin, band, m, step, water)
            diagnostics.report_ground(basin, band, m, step, thaw, water)
    elif _is_frozen(basin, n, step, basin.lapse_rate, int(band.warmest_on_ground)):
        for m in range(n if is_wet else 0):
            water = snow_and_ice.fall(basin, m, step, 0.0)
            snow_and_ice.store_on_ground(band, m, step, water)
            if has_cell_lanes(basin):
                diagnostics.count_ground(basin, band, m, step, water)
    elif basin.is_extended:
        _thaw_ground(basin, band, n, step)
    else:
        _thaw_ground(basin, band, n, without_extensions(step))


@inline
def _thaw_ground(basin: Cell, band: Cell, n: int, step: BandStep) -> None:
    for m in range(n):
        water = snow_and_ice.balance_ground(basin, band, m, step, thaw_at(basin, m, step, basin.lapse_rate[m]))
        if has_cell_lanes(basin):
            diagnostics.count_ground(basin, band, m, step, water)


@inline
def balance_glacier(basin: Cell, band: Cell, n: int, step: BandStep, is_wet: bool) -> bool:
    """Returns whether a lane's glacier has vanished."""
    vanished = False
    if basin.with_diagnostics:
        for m in range(n):
            thaw = thaw_at(basin, m, step, basin.glacier_lapse_rate[m])
            water = snow_and_ice.balance_glacier(basin, band, m, step, thaw)
            vanished |= snow_and_ice.has_vanished(band, m)
            diagnostics.count_glacier(basin, band, m, band.ice_area[m], water)
            diagnostics.report_glacier(basin, band, m, step, band.ice_area[m], thaw, water)
    elif _is_frozen(basin, n, step, basin.glacier_lapse_rate, int(band.warmest_on_glacier)):
        for m in range(n if is_wet else 0):
            water = snow_and_ice.fall(basin, m, step, 0.0)
            snow_and_ice.store_on_glacier(basin, band, m, water)
            if has_cell_lanes(basin):
                diagnostics.count_glacier(basin, band, m, band.ice_area[m], water)
    elif basin.is_extended:
        vanished = _thaw_glacier(basin, band, n, step)
    else:
        vanished = _thaw_glacier(basin, band, n, without_extensions(step))
    return vanished


@inline
def _thaw_glacier(basin: Cell, band: Cell, n: int, step: BandStep) -> bool:
    vanished = False
    for m in range(n):
        water = snow_and_ice.balance_glacier(basin, band, m, step, thaw_at(basin, m, step, basin.glacier_lapse_rate[m]))
        vanished |= snow_and_ice.has_vanished(band, m)
        if has_cell_lanes(basin):
            diagnostics.count_glacier(basin, band, m, band.ice_area[m], water)
    return vanished


@inline
def balance_surface(basin: Cell, band: Cell, n: int, step: BandStep, is_wet: bool) -> None:
    """In place of `balance_glacier`, where glaciers have bands of their own."""
    lapse_rate = basin.glacier_lapse_rate
    if basin.with_diagnostics:
        for m in range(n):
            thaw = thaw_at(basin, m, step, lapse_rate[m])
            water = snow_and_ice.balance_surface(basin, band, m, step, thaw)
            diagnostics.count_glacier(basin, band, m, band.surface_area[m], water)
            diagnostics.report_glacier(basin, band, m, step, band.surface_area[m], thaw, water)
            band.surface_balance[m] = band.band_balance[m] = snow_and_ice.mass_balance(water) / step.days
    elif _is_frozen(basin, n, step, lapse_rate, int(band.warmest_on_glacier)):
        for m in range(n if is_wet else 0):
            snow_and_ice.store_on_surface(basin, band, m, snow_and_ice.fall(basin, m, step, 0.0))
    else:
        for m in range(n):
            snow_and_ice.balance_surface(basin, band, m, step, thaw_at(basin, m, step, lapse_rate[m]))


@routine
def find_surface_balance(basin: Cell, band: Cell, n: int, step: BandStep) -> None:
    """For a host that moves the ice: the balance of a glacier with ice enough, also where there is none."""
    for m in range(n):
        snow = band.glacier_snow[m] if band.ice_area[m] > 0.0 else band.surface_snow[m]
        water = snow_and_ice.with_ice_enough(basin, m, step, thaw_at(basin, m, step, basin.glacier_lapse_rate[m]), snow)
        band.surface_snow[m] = 0.0 if basin.ends_year else snow + water.snowfall - water.snowmelt
        band.surface_balance[m] = snow_and_ice.mass_balance(water) / step.days


@routine
def find_warmest_lanes(basin: Cell, bands: Grid, n: int) -> None:
    """On each surface, the lane that passes a threshold first."""
    for b in range(len(bands)):
        band, step = bands[b], begin_step(basin, bands[b], n)
        band.warmest_on_ground = _warmest(basin, n, step, basin.lapse_rate)
        band.warmest_on_glacier = _warmest(basin, n, on_glacier(step, band), basin.glacier_lapse_rate)


@routine
def _warmest(basin: Cell, n: int, step: BandStep, lapse_rate: Floats) -> int:
    warmest, largest = 0, 0.0
    for m in range(n):
        excess = excess_at(basin, m, step, _HOT, lapse_rate[m], at(step.dz_100m, m))
        if max(excess.rain, excess.melt) > largest:
            warmest, largest = m, max(excess.rain, excess.melt)
    return warmest


@inline
def _is_frozen(basin: Cell, n: int, step: BandStep, lapse_rate: Floats, warmest: int) -> bool:
    """Whether every lane is below its thresholds, and the equations then give none of them rain or melt."""
    excess = excess_at(basin, warmest, step, step.tmax + _ROUNDING, lapse_rate[warmest], at(step.dz_100m, warmest))
    return excess.rain + excess.melt == 0.0 and _nothing_thaws_below_threshold(basin, n, step)


@zero_test
def _nothing_thaws_below_threshold(basin: Cell, n: int, step: BandStep) -> bool:
    frozen = True
    for m in range(n):
        thaw = thaw_by(basin, m, step, Excess(0.0, 0.0))
        bare_ice_melt = ice_melt_under(basin, m, step, thaw, 0.0)
        frozen &= (thaw.rain_fraction == 0.0) & (thaw.potential_snowmelt == 0.0) & (bare_ice_melt == 0.0)
    return frozen

"""Accumulation and melt on the ice-free part of one band, and on its glacier, for the member in lane m."""

from typing import NamedTuple

from bmi_glacier import _equations as eq
from bmi_glacier import _tracers as tracers
from bmi_glacier._processes import extensions
from bmi_glacier._processes.band_step import BandStep
from bmi_glacier._processes.weather import Thaw, ice_melt_under
from headwater_core.base.typing import Cell
from headwater_core.base.units import ICE_MM_PER_M
from headwater_core.kernel.cell_lanes import at, has_cell_lanes
from headwater_core.kernel.jit import inline, routine

_M_PER_ICE_MM = 1 / ICE_MM_PER_M


class Water(NamedTuple):
    """What falls and melts on one surface in a step, in mm."""

    rain: float
    snowfall: float
    snowmelt: float
    ice_melt: float


@inline
def fall(basin: Cell, m: int, step: BandStep, rain: float) -> Water:
    """What is not rain is snow. Nothing has melted yet."""
    return Water(rain, eq.snowfall(basin.step_precip[m], rain, extensions.snowfall_factor(basin, m, step)), 0.0, 0.0)


@inline
def balance_ground(basin: Cell, band: Cell, m: int, step: BandStep, thaw: Thaw) -> Water:
    rain, snowfall, _, _ = fall(basin, m, step, thaw.rain_fraction * basin.step_precip[m])
    swe = band.ground_snow[m] + snowfall
    snowmelt = min(swe, extensions.melting_share(basin, m, step, swe) * thaw.potential_snowmelt)
    water = Water(rain, snowfall, snowmelt, 0.0)
    store_on_ground(band, m, step, water)
    tracers.add_ground_water(basin, m, at(step.area, m) - band.ice_area[m], rain, snowmelt)
    return water


@inline
def store_on_ground(band: Cell, m: int, step: BandStep, water: Water) -> None:
    area = at(step.area, m)
    has_ground = band.ice_area[m] < (area if area > 0.0 else 1.0)  # a band of no area reports the snow at its height
    band.ground_snow[m] = band.ground_snow[m] + water.snowfall - water.snowmelt if has_ground else 0.0


@inline
def with_ice_enough(basin: Cell, m: int, step: BandStep, thaw: Thaw, snow: float) -> Water:
    """On a glacier that begins the step with so much snow."""
    rain, snowfall, _, _ = fall(basin, m, step, thaw.rain_fraction * basin.step_precip[m])
    swe = snow + snowfall
    snowmelt = min(swe, extensions.melting_share(basin, m, step, swe) * thaw.potential_snowmelt)
    return Water(rain, snowfall, snowmelt, ice_melt_under(basin, m, step, thaw, swe))


@inline
def balance_surface(basin: Cell, band: Cell, m: int, step: BandStep, thaw: Thaw) -> Water:
    """Of the glaciers that have bands of their own, and whose surface lies at this height."""
    water = with_ice_enough(basin, m, step, thaw, band.glacier_snow[m])
    store_on_surface(basin, band, m, water)
    band.year_melt[m] += water.ice_melt
    extensions.release_from_glacier(basin, m, step, band.surface_area[m], water.rain, water.snowmelt, water.ice_melt)
    return water


@inline
def store_on_surface(basin: Cell, band: Cell, m: int, water: Water) -> None:
    band.glacier_snow[m] = band.glacier_snow[m] + water.snowfall - water.snowmelt
    basin.mass_balance[m] += band.surface_area[m] * mass_balance(water)


@inline
def balance_glacier(basin: Cell, band: Cell, m: int, step: BandStep, thaw: Thaw) -> Water:
    rain, snowfall, snowmelt, ice_melt = with_ice_enough(basin, m, step, thaw, band.glacier_snow[m])
    ice = band.thickness[m] * ICE_MM_PER_M
    ice_melt = min(ice, ice_melt)
    water = Water(rain, snowfall, snowmelt, ice_melt)
    store_on_glacier(basin, band, m, water)
    left = max(band.thickness[m] - ice_melt * _M_PER_ICE_MM, 0.0) if ice_melt < ice else 0.0
    band.thickness[m] = band.thickness[m] if _is_idle(basin, band, m) else left
    extensions.release_from_glacier(basin, m, step, band.ice_area[m], rain, snowmelt, ice_melt)
    return water


@inline
def store_on_glacier(basin: Cell, band: Cell, m: int, water: Water) -> None:
    without_ice = band.glacier_snow[m] if _is_idle(basin, band, m) else 0.0
    snow = band.glacier_snow[m] + water.snowfall - water.snowmelt
    band.glacier_snow[m] = snow if band.ice_area[m] > 0.0 else without_ice
    basin.mass_balance[m] += band.ice_area[m] * mass_balance(water)


@inline
def mass_balance(water: Water) -> float:
    return water.snowfall - water.snowmelt - water.ice_melt


@inline
def _is_idle(basin: Cell, band: Cell, m: int) -> bool:
    """What a host has put in a raster's cell with no glacier stays as it is, whether or not its block has ice."""
    return has_cell_lanes(basin) and band.ice_area[m] == 0.0


@inline
def has_vanished(band: Cell, m: int) -> bool:
    """Whether a glacier has neither ice nor snow left."""
    return (band.ice_area[m] > 0.0) & (band.thickness[m] + band.glacier_snow[m] == 0.0)


@routine
def release_bare_ground(band: Cell, n: int) -> None:
    """Where ice and snow are gone, the band is ice-free. Its other snow spreads out, keeping its mass."""
    for m in range(n):
        if has_vanished(band, m):
            band.ground_snow[m] *= (at(band.band_area, m) - band.ice_area[m]) / at(band.band_area, m)
            band.ice_area[m] = 0.0


@routine
def turn_snow_to_ice(band: Cell, n: int) -> None:
    for m in range(n):
        if band.ice_area[m] > 0.0:
            band.thickness[m] += band.glacier_snow[m] * _M_PER_ICE_MM
            band.glacier_snow[m] = 0.0


@inline
def band_storage(band: Cell, m: int) -> float:
    """Snow and ice, in mm over the whole band."""
    band_area = at(band.band_area, m)
    glacier = band.ice_area[m] / band_area if band_area > 0.0 else 0.0
    on_glacier = band.glacier_snow[m] + band.thickness[m] * ICE_MM_PER_M
    return float(glacier * on_glacier + (1.0 - glacier) * band.ground_snow[m])

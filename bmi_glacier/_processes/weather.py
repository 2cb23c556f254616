"""The weather of one band: precipitation, potential evaporation, and what thaws."""

import math
from typing import NamedTuple

from bmi_glacier import _equations as eq
from bmi_glacier._processes import extensions
from bmi_glacier._processes.band_step import BandStep
from headwater_core.base.typing import Cell, Grid
from headwater_core.kernel.cell_lanes import add_up_lanes, at, has_cell_lanes
from headwater_core.kernel.jit import inline, routine
from headwater_core.kernel.lanes import fill
from headwater_core.kernel.orography import band_temperature
from headwater_core.kernel.pet import pet_coefficients, potential_evaporation


class Excess(NamedTuple):
    """How far Tmax lies above each threshold, in K."""

    rain: float
    melt: float


class Thaw(NamedTuple):
    rain_fraction: float
    degree_days: float
    potential_snowmelt: float


@routine
def update_derived(basin: Cell, bands: Grid, n: int) -> None:
    basin.is_extended, basin.known_t_range = False, math.nan
    for m in range(n):
        basin.glacier_lapse_rate[m] = basin.lapse_rate[m] * basin.lapse_amplification[m]
        basin.inverse_ddf_snow[m] = 1.0 / basin.ddf_snow[m]
        basin.inverse_full_cover[m] = 1.0 / basin.full_cover_snow_mm[m]
        basin.melt_threshold[m] = basin.t_threshold[m] if math.isnan(basin.t_melt[m]) else basin.t_melt[m]
        if extensions.is_used(basin, m):
            basin.is_extended = True
    _weigh_bands(basin, bands, n)


@inline
def _weigh_bands(basin: Cell, bands: Grid, n: int) -> None:
    gradient = basin.precip_redistribution_percent
    fill(basin.weighted_area, 0.0, n)
    for b in range(len(bands)):
        band = bands[b]
        for m in range(n):
            band.precip_multiplier[m] = eq.orographic_weight(gradient[m], at(band.dz_100m, m)) if gradient[m] else 1.0
            basin.weighted_area[m] += at(band.band_area, m) * band.precip_multiplier[m]
    if has_cell_lanes(basin):
        add_up_lanes(basin.weighted_area)
        fill(basin.weighted_area, basin.weighted_area[0], n)
    for b in range(len(bands)):
        for m in range(n):
            bands[b].precip_multiplier[m] *= basin.area / basin.weighted_area[m] if gradient[m] else 1.0
            bands[b].precip_multiplier[m] *= basin.precip_factor[m]


@inline
def part_of_month(basin: Cell, precip: float) -> float:
    """A day takes the part of its month's gradient that it has of the month's mean precipitation."""
    return precip / basin.month_precip if basin.month_precip > 0.0 else 1.0


@inline
def precipitation_at(
    basin: Cell, band: Cell, m: int, precip: float, part: float, winter: float, dz_100m: float
) -> float:
    """From the weather's, in mm for the step, which is this `part_of_month`."""
    gradient_mm = basin.precip_gradient_mm_per_month[m] * part
    factor = band.precip_multiplier[m] * eq.seasonal_factor(basin.precip_seasonality[m], winter)
    return eq.band_precipitation(precip, gradient_mm, dz_100m, factor, basin.precip_gradient_percent[m])


@routine
def keep_undercatch(basin: Cell, band: Cell, n: int, step: BandStep) -> None:
    """Scale `step_precip`, so that a scenario's warming changes the phase of precipitation and not its amount.

    `snowfall_factor` restores water that gauges missed in the measured climate. That water still falls as rain.
    """
    for m in range(n):
        measured = _corrected_share(basin, band, m, step, step.tmax - basin.warming)
        now = _corrected_share(basin, band, m, step, step.tmax)
        basin.step_precip[m] *= measured / now if now > 0.0 and basin.snowfall_factor[m] != 1.0 else 1.0


@inline
def _corrected_share(basin: Cell, band: Cell, m: int, step: BandStep, tmax: float) -> float:
    """Rain and corrected snowfall on the band, for each mm of precipitation."""
    dz_100m, ice_dz, area = at(step.dz_100m, m), band.glacier_dz_100m[m], at(step.area, m)
    on_ground = thaw_by(basin, m, step, excess_at(basin, m, step, tmax, basin.lapse_rate[m], dz_100m))
    on_glacier = thaw_by(basin, m, step, excess_at(basin, m, step, tmax, basin.glacier_lapse_rate[m], ice_dz))
    iced = band.ice_area[m] / area if area > 0.0 else 0.0
    rain = (1.0 - iced) * on_ground.rain_fraction + iced * on_glacier.rain_fraction
    return rain + eq.snowfall(1.0, rain, basin.snowfall_factor[m])


@inline
def add_potential_evaporation(basin: Cell, band: Cell, n: int, step: BandStep) -> None:
    """Water that passes the soil by cannot evaporate, so with an outflow only the ice-free ground counts."""
    tmean = (band.tmin + band.tmax) / 2
    slope, offset = pet_coefficients(basin.hargreaves > 0.0, basin.radiation, band.tmax - band.tmin)
    for m in range(n):
        area = at(step.area, m) - step.past_soil * band.ice_area[m]
        temperature = band_temperature(tmean, basin.lapse_rate[m], at(step.dz_100m, m))
        basin.pet[m] += potential_evaporation(temperature, slope * area, offset)


@inline
def thaw_at(basin: Cell, m: int, step: BandStep, lapse_rate: float) -> Thaw:
    """On the surface that has this lapse rate: the ice-free ground, or the glacier."""
    return thaw_by(basin, m, step, excess_at(basin, m, step, step.tmax, lapse_rate, at(step.dz_100m, m)))


@inline
def excess_at(basin: Cell, m: int, step: BandStep, tmax: float, lapse_rate: float, dz_100m: float) -> Excess:
    at_band = band_temperature(tmax, lapse_rate, dz_100m)
    rain = eq.temperature_excess(extensions.with_transition(basin, m, step, at_band), basin.t_threshold[m])
    return Excess(rain, eq.temperature_excess(at_band, extensions.melt_threshold(basin, m, step)))


@inline
def thaw_by(basin: Cell, m: int, step: BandStep, excess: Excess) -> Thaw:
    rain_fraction = eq.rain_fraction(excess.rain, extensions.inverse_phase_range(basin, m, step))
    warm_fraction = eq.rain_fraction(excess.melt, step.inverse_t_range)
    degree_days = eq.positive_degree_days(excess.melt, warm_fraction, step.t_range, step.days)
    degree_days *= extensions.solar_factor(basin, m, step)
    return Thaw(rain_fraction, degree_days, eq.potential_snowmelt(degree_days, basin.ddf_snow[m]))


@inline
def ice_melt_under(basin: Cell, m: int, step: BandStep, thaw: Thaw, swe: float) -> float:
    """Potential ice melt under so much snow."""
    share = extensions.melting_share(basin, m, step, swe)
    clean = eq.potential_ice_melt(thaw.degree_days, swe, basin.ddf_ice[m], basin.inverse_ddf_snow[m], share)
    return clean * extensions.debris_reduction(basin, m, step)

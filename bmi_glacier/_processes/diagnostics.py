"""What a step reports of the snow and ice in lane m, beyond what the next step and the models below need."""

from bmi_glacier._processes.band_step import BandStep
from bmi_glacier._processes.snow_and_ice import Water, mass_balance
from bmi_glacier._processes.weather import Thaw
from headwater_core.base.typing import Cell
from headwater_core.kernel.cell_lanes import at
from headwater_core.kernel.jit import inline
from headwater_core.kernel.orography import band_temperature


@inline
def _undercatch(basin: Cell, m: int, water: Water) -> float:
    """The snowfall that `snowfall_factor` adds."""
    return water.snowfall - (basin.step_precip[m] - water.rain)


@inline
def _more_precipitation(basin: Cell, band: Cell, m: int, area: float, water: Water) -> float:
    """In mm·km²: the glacier's undercatch, and what falls on ice whose ground lies in another band."""
    return float(area * _undercatch(basin, m, water) + (area - band.ice_area[m]) * basin.step_precip[m])


@inline
def count_ground(basin: Cell, band: Cell, m: int, step: BandStep, water: Water) -> None:
    """In the basin's budget."""
    ground = at(step.area, m) - band.ice_area[m]
    basin.precipitation[m] += at(step.area, m) * basin.step_precip[m] + ground * _undercatch(basin, m, water)


@inline
def count_glacier(basin: Cell, band: Cell, m: int, area: float, water: Water) -> None:
    """In the basin's budget, and in the map of the mass balance. `area` is that of the ice that has this water."""
    basin.precipitation[m] += _more_precipitation(basin, band, m, area, water)
    basin.glacier_water[m] += area * (water.rain + water.snowmelt + water.ice_melt)
    band.total_balance[m] += mass_balance(water) if area > 0.0 else 0.0


@inline
def report_ground(basin: Cell, band: Cell, m: int, step: BandStep, thaw: Thaw, water: Water) -> None:
    """The band's own outputs, as they are without a glacier."""
    area, tmean = at(step.area, m), (band.tmin + band.tmax) / 2
    to_rate = ((area - band.ice_area[m]) / area if area > 0.0 else 1.0) / step.days
    band.ground_temperature[m] = band_temperature(tmean, basin.lapse_rate[m], at(step.dz_100m, m))
    band.ground_degree_days[m] = thaw.degree_days
    band.band_precipitation[m] = basin.step_precip[m] / step.days + to_rate * _undercatch(basin, m, water)
    band.band_rain[m], band.band_snowmelt[m] = to_rate * water.rain, to_rate * water.snowmelt
    band.band_moved[m] = band.band_ice_melt[m] = band.glacier_temperature[m] = band.glacier_degree_days[m] = 0.0
    band.band_balance[m] = 0.0


@inline
def report_glacier(basin: Cell, band: Cell, m: int, step: BandStep, area: float, thaw: Thaw, water: Water) -> None:
    """What a glacier adds to the band's own outputs."""
    if area + band.ice_area[m] > 0.0 and at(step.area, m) > 0.0:
        to_rate, tmean = area / at(step.area, m) / step.days, step.tmax - 0.5 * step.t_range
        moved = (area - band.ice_area[m]) / at(step.area, m) / step.days
        band.glacier_temperature[m] = band_temperature(tmean, basin.glacier_lapse_rate[m], at(step.dz_100m, m))
        band.glacier_degree_days[m] = thaw.degree_days
        band.band_precipitation[m] += to_rate * _undercatch(basin, m, water) + moved * basin.step_precip[m]
        band.band_rain[m] += to_rate * water.rain
        band.band_snowmelt[m] += to_rate * water.snowmelt
        band.band_ice_melt[m] = to_rate * water.ice_melt
        band.band_balance[m] = mass_balance(water) / step.days

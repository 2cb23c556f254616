"""The area and the surface of the glacier in each band."""

from bmi_glacier._processes.delta_h import area_for
from headwater_core.base.typing import Cell, Grid
from headwater_core.kernel.cell_lanes import add_up_lanes, at, has_cell_lanes
from headwater_core.kernel.jit import routine
from headwater_core.kernel.lanes import any_nonzero, fill


@routine
def update_extent(basin: Cell, bands: Grid, n: int) -> None:
    """Call this whenever a band's glacier area may have changed."""
    fill(basin.total_ice_area, 0.0, n)
    for b in range(len(bands)):
        band = bands[b]
        band.has_ice = any_nonzero(band.ice_area, n)
        for m in range(n):
            basin.total_ice_area[m] += band.ice_area[m]
    if has_cell_lanes(basin):
        add_up_lanes(basin.total_ice_area)


@routine
def update_surface(basin: Cell, bands: Grid, n: int) -> None:
    """The height of the glacier above the weather: as a host has set it, or as the ice lay when the year began."""
    for b in range(len(bands)):
        band = bands[b]
        for m in range(n):
            rise = band.surface[m] - at(band.elevation, m) if basin.is_hosted else 0.0
            if basin.lowers_bands and band.ice_area[m] > 0.0:
                rise = band.year_start_ice[m] / band.ice_area[m] - at(band.mapped_thickness, m)
            band.glacier_dz_100m[m] = at(band.dz_100m, m) + 0.01 * rise


@routine
def reshape(band: Cell, m: int, width: float) -> float:
    """Give a single band the ice of `year_start_ice`, conserving its snow. Returns the glacier's gain of snow."""
    volume = band.year_start_ice[m]
    old, new = band.ice_area[m], area_for(volume, band, width)
    gained = max(new - old, 0.0) * band.ground_snow[m]
    if new < old:
        bared = (old - new) * band.glacier_snow[m]
        band.ground_snow[m] = (band.ground_snow[m] * (band.band_area - old) + bared) / (band.band_area - new)
    elif new > old:
        band.glacier_snow[m] = (band.glacier_snow[m] * old + gained) / new
    if new == band.band_area:
        band.ground_snow[m] = 0.0
    band.ice_area[m], band.thickness[m] = new, volume / new if new > 0.0 else 0.0
    return float(gained)

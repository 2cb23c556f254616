"""The snow that outlasts the summer off the glacier, at the end of a balance year, on single bands or cells."""

from bmi_glacier._processes.extent import reshape
from bmi_glacier._processes.levels import end_of_level, ranked
from headwater_core.base.typing import Cell, Grid
from headwater_core.base.units import ICE_MM_PER_M
from headwater_core.kernel.jit import routine


@routine
def transfer(basin: Cell, bands: Grid, m: int) -> float:
    """Snow beyond the limit feeds its level's glacier, or moves downhill. Returns what glaciers got, in mm·km²."""
    any_ice = False
    for b in range(len(bands)):
        any_ice |= bands[b].ice_area[m] > 0.0
    limit, moving, fed = basin.perennial_snow_mm[m], 0.0, 0.0
    end, lowest_first, lowest_end, lowest_area = 0, 0, 0, 0.0
    while end < len(bands):
        first, end = end, end_of_level(bands, end, len(bands))
        area = iced = mapped = room = 0.0
        for rank in range(first, end):
            band = ranked(bands, rank)
            if band.band_area > 0.0 and band.ground_snow[m] > limit:
                moving += (band.ground_snow[m] - limit) * (band.band_area - band.ice_area[m])
                band.ground_snow[m] = limit
            area, iced, mapped = area + band.band_area, iced + band.ice_area[m], mapped + band.mapped_area
            room += (limit - band.ground_snow[m]) * band.band_area
        if area > 0.0:
            lowest_first, lowest_end, lowest_area = first, end, area
        if moving == 0.0:
            continue
        if iced > 0.0:
            for rank in range(first, end):
                band = ranked(bands, rank)
                band.thickness[m] += moving / (ICE_MM_PER_M * iced) if band.ice_area[m] > 0.0 else 0.0
                band.surface_balance[m] += moving / (iced * basin.days) if band.ice_area[m] > 0.0 else 0.0
            fed, moving = fed + moving, 0.0
        elif basin.forms_anew and not any_ice and mapped > 0.0:  # a glacier that is gone forms anew
            fed += moving
            for rank in range(first, end):
                band = ranked(bands, rank)
                if band.mapped_area > 0.0:
                    band.year_start_ice[m] = moving * (band.mapped_area / mapped) / ICE_MM_PER_M
                    fed += reshape(band, m, 1.0)
            moving = 0.0
        elif room > 0.0:
            taken = min(moving, room)
            for rank in range(first, end):
                band = ranked(bands, rank)
                if band.band_area > 0.0:
                    share = (limit - band.ground_snow[m]) * band.band_area / room
                    band.ground_snow[m] += taken * share / band.band_area
            moving -= taken
    for rank in range(lowest_first, lowest_end):  # below the last level there is nowhere to go
        band = ranked(bands, rank)
        band.ground_snow[m] += moving / lowest_area if band.band_area > 0.0 else 0.0
    return fed

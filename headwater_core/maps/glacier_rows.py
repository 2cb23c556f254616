"""Each glacier's bands, from the cells of a terrain."""

from typing import NamedTuple

import numpy as np

from headwater_core.base.typing import Floats, Integers
from headwater_core.places.ice_thickness import plastic_thickness


class GlacierRows(NamedTuple):
    """By glacier, and then upward."""

    glacier: Integers
    elevation: Floats
    area: Floats
    slope_deg: Floats
    estimate: Floats
    """Of the thickness, in m."""
    of_cell: Integers


def glacier_rows(
    glacier: Integers, band: Integers, elevation: Floats, area: Floats, slope_deg: Floats, range_m: Floats
) -> GlacierRows:
    """The arguments are by cell of ice. The last is by glacier: its range of elevation, if that is more than here."""
    keys, of_cell = np.unique(glacier * (count := band.max() + 1) + band, return_inverse=True)
    own, areas = keys // count, np.bincount(of_cell, area).astype(np.float64)
    heights, slopes = (np.bincount(of_cell, area * each) / areas for each in (elevation, slope_deg))
    top, tongue = np.full(glacier.max() + 1, -np.inf), np.full(glacier.max() + 1, np.inf)
    np.maximum.at(top, glacier, elevation)
    np.minimum.at(tongue, glacier, elevation)
    return GlacierRows(
        own, heights, areas, slopes, plastic_thickness(np.fmax(top - tongue, range_m)[own], slopes), of_cell
    )

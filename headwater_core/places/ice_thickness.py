"""Estimates of a glacier's thickness. docs/science/glacier.md has the methods and how well they do."""

import numpy as np

from headwater_core.base.typing import Floats
from headwater_core.base.units import ICE_MM_PER_M

THINNEST_M = 0.001  # ice with an area must have a thickness, also once that is rounded
_SHAPE_FACTOR, _GRAVITY = 0.8, 9.81
_FULL_RANGE_KM, _HIGHEST_STRESS_BAR = 1.6, 1.5
_LEAST_SLOPE_DEG = 2.0  # the thickness has no bound on level ice
_USUAL_BAND_M = 50.0


def scaled_thickness(area_km2: float) -> float:
    """The mean of a single glacier by volume-area scaling (Bahr et al. 1997, 2015), in m.

    >>> round(scaled_thickness(10.0), 1)
    80.6
    """
    return float(34.0 * area_km2**0.375)


def plastic_thickness(range_m: float | Floats, slope_deg: Floats) -> Floats:
    """That at which ice of this slope yields (Linsbauer et al. 2012), in m.

    The stress at the bed follows from the glacier's range of elevation (Haeberli and Hoelzle 1995).
    """
    km = range_m / 1000
    stress = 1e5 * np.where(km > _FULL_RANGE_KM, _HIGHEST_STRESS_BAR, 0.005 + 1.598 * km - 0.435 * km**2)
    sine = np.sin(np.radians(np.maximum(slope_deg, _LEAST_SLOPE_DEG)))
    return np.asarray(stress / (_SHAPE_FACTOR * ICE_MM_PER_M * _GRAVITY * sine))


def band_heights(elevation: Floats) -> Floats:
    """How much elevation each of a glacier's bands spans. They are in order, and a gap belongs to neither side."""
    if len(elevation) < 2:
        return np.full(1, _USUAL_BAND_M)
    gaps = abs(np.diff(elevation))
    return np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps))


def estimated_thickness(elevation: Floats, area: Floats, slope_deg: Floats) -> Floats:
    """Of one glacier's bands, which are in order of elevation: from their slopes, or else from its area."""
    heights = band_heights(elevation)
    if not np.isnan(slope_deg).any():
        return plastic_thickness(float(np.ptp(elevation) + (heights[0] + heights[-1]) / 2), slope_deg)
    # Thickness goes with the inverse of the slope, and width with the root of thickness.
    shape = (area / heights) ** (2 / 3)
    mean = 28.5 * area.sum() ** 0.357  # of mountain glaciers (Chen and Ohmura 1990)
    return np.asarray(mean * shape / np.average(shape, weights=area))

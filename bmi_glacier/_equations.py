"""The glacier model's equations, for one band and one member. docs/references.md lists the references in full."""

import math

import numpy as np

from headwater_core.kernel.jit import equation
from headwater_core.kernel.orography import precip_gradient_factor

ADVANCE_THICKNESS_M = 5.0
CLASS_AREAS_KM2 = {"small": 1.0, "medium": 10.0, "large": 100.0}
"""An area that is in each class of size."""


@equation
def band_precipitation(
    precip: float, gradient_mm: float, dz_100m: float, factor: float, gradient_percent: float
) -> float:
    """Precipitation on a band, in mm for the step.

    P = factor·max(0, P₀ + gradient_mm·Δz/100)·max(0, 1 + gradient_percent/100·Δz/100)

    Parameters
    ----------
    precip : mm for the step, at the weather's elevation
    gradient_mm : mm per 100 m, for the step
    dz_100m : 100 m, the band's height above the weather
    factor : 1
    gradient_percent : % per 100 m

    References
    ----------
    Li et al. (2020), section 3.1 and Table 1, for the gradient in mm.

    Examples
    --------
    >>> band_precipitation(20.0, 2.0, 10.0, 1.5, 0.0)
    60.0
    """
    return factor * max(0.0, precip + gradient_mm * dz_100m) * precip_gradient_factor(gradient_percent, dz_100m)


@equation
def seasonal_factor(seasonality: float, winter: float) -> float:
    """A factor on precipitation that follows the calendar, and so is the same under any weather.

    f = 1 + a·w

    Parameters
    ----------
    seasonality : 1, a
    winter : 1, w
        A cosine that is 1 on 1 February, or half a year later in the south.

    References
    ----------
    Headwater's own. It stands for the snow that gauges miss (Rasmussen et al. 2012).

    Examples
    --------
    >>> seasonal_factor(0.25, -1.0)
    0.75
    """
    return 1.0 + seasonality * winter


@equation
def orographic_weight(gradient_percent: float, dz_100m: float) -> float:
    """A band's weight in the basin's precipitation. Weights are then scaled to a mean of 1, by area.

    w = exp(gradient/100·Δz/100)

    Parameters
    ----------
    gradient_percent : % per 100 m
    dz_100m : 100 m

    References
    ----------
    Valéry et al. (2014).

    Examples
    --------
    >>> round(orographic_weight(5.0, 10.0), 4)
    1.6487
    """
    return math.exp(0.01 * gradient_percent * dz_100m)


@equation
def snowfall(precipitation: float, rain: float, snowfall_factor: float) -> float:
    """Snowfall, corrected for what gauges miss, in mm for the step.

    Ps = snowfall_factor·(P − rain)

    Parameters
    ----------
    precipitation, rain : mm for the step
    snowfall_factor : 1

    References
    ----------
    HBV's snowfall correction factor (Seibert and Vis 2012).

    Examples
    --------
    >>> snowfall(10.0, 2.0, 1.5)
    12.0
    """
    return snowfall_factor * (precipitation - rain)


@equation
def inverse_range(t_range: float) -> float:
    """The inverse of the range of temperature, in K⁻¹. With no range, any excess over the threshold makes all rain.

    r = 1/(Tmax − Tmin)

    Parameters
    ----------
    t_range : K

    References
    ----------
    The denominator of eq. 1 of Li et al. (2020). It is taken once for all members.

    Examples
    --------
    >>> inverse_range(8.0)
    0.125
    """
    return 1.0 / max(t_range, 1e-300)


@equation
def temperature_excess(tmax: float, threshold: float) -> float:
    """How far the maximum temperature lies above the threshold of rain and melt, in K.

    excess = max(Tmax − threshold, 0)

    Parameters
    ----------
    tmax, threshold : °C

    References
    ----------
    Li et al. (2020), eqs. 1 and 3.

    Examples
    --------
    >>> temperature_excess(2.5, 0.5), temperature_excess(-3.0, 0.5)
    (2.0, 0.0)
    """
    return max(tmax - threshold, 0.0)


@equation
def rain_fraction(t_excess: float, inverse_t_range: float) -> float:
    """The share of the time above the threshold, and so of precipitation that is rain, from 0 to 1.

    f = min((Tmax − threshold)/(Tmax − Tmin), 1)

    Parameters
    ----------
    t_excess : K
    inverse_t_range : K⁻¹

    References
    ----------
    Li et al. (2020), eq. 1.

    Examples
    --------
    >>> rain_fraction(2.0, 1 / 8)
    0.25
    """
    return min(t_excess * inverse_t_range, 1.0)


@equation
def positive_degree_days(t_excess: float, warm_fraction: float, t_range: float, days: float) -> float:
    """Positive degree-days, in K d, with temperature uniform between Tmin and Tmax.

    PDD = days·f·(Tmax − threshold − f·(Tmax − Tmin)/2)

    Parameters
    ----------
    t_excess, t_range : K
    warm_fraction : 1, the share f of the time above the threshold
    days : d

    References
    ----------
    Li et al. (2020), eq. 3.

    Examples
    --------
    >>> positive_degree_days(2.0, 0.25, 8.0, 30.0)
    7.5
    """
    return days * warm_fraction * (t_excess - warm_fraction * (0.5 * t_range))


@equation
def solar_factor(weight: float, relative_radiation: float) -> float:
    """What multiplies the degree-days, so that melt follows the sun.

    s = max(0, 1 − α + α·r)

    Parameters
    ----------
    weight : 1, α
    relative_radiation : 1, r
        The day's radiation at the top of the atmosphere over the year's highest, times the band's radiation factor.

    References
    ----------
    A temperature index with potential radiation, after Hock (1999).

    Examples
    --------
    >>> solar_factor(0.5, 0.5)
    0.75
    """
    return max(0.0, (1.0 - weight) + weight * relative_radiation)


@equation
def melting_share(cover: float, thin_share: float) -> float:
    """The share of the potential melt that patchy snow takes, from 0 to 1.

    p = p₀ + (1 − p₀)·min(cover, 1)

    Parameters
    ----------
    cover : 1, the snow over that which covers the ground in full
    thin_share : 1, p₀

    References
    ----------
    CemaNeige (Valéry et al. 2014), where p₀ is 0.1.

    Examples
    --------
    >>> melting_share(0.5, 0.1)
    0.55
    """
    return thin_share + (1.0 - thin_share) * min(cover, 1.0)


@equation
def potential_snowmelt(degree_days: float, ddf_snow: float) -> float:
    """Snowmelt where there is snow enough, in mm w.e. for the step.

    M = ddf_snow·PDD

    Parameters
    ----------
    degree_days : K d
    ddf_snow : mm K⁻¹ d⁻¹

    References
    ----------
    Li et al. (2020), eq. 2.

    Examples
    --------
    >>> potential_snowmelt(7.5, 4.0)
    30.0
    """
    return ddf_snow * degree_days


@equation
def potential_ice_melt(degree_days: float, swe: float, ddf_ice: float, inverse_ddf_snow: float, share: float) -> float:
    """Ice melt where there is ice enough, in mm w.e. for the step. The snow on it melts first.

    M = ddf_ice·(PDD − min(SWE/ddf_snow, p·PDD))

    Parameters
    ----------
    degree_days : K d
    swe : mm, the snow on the ice
    ddf_ice : mm K⁻¹ d⁻¹
    inverse_ddf_snow : K d mm⁻¹
    share : 1, the share p of the potential melt that the snow takes; 1 unless it is patchy

    References
    ----------
    Li et al. (2020), eq. 2.

    Examples
    --------
    >>> potential_ice_melt(7.5, 10.0, 8.0, 1 / 4, 1.0)
    40.0
    """
    return ddf_ice * (degree_days - min(swe * inverse_ddf_snow, share * degree_days))


@equation
def debris_reduction(debris_share: float, debris_melt_factor: float) -> float:
    """What multiplies a band's ice melt, where debris shelters a part of it.

    d = 1 − debris_share·(1 − debris_melt_factor)

    Parameters
    ----------
    debris_share : 1, of the glacier in the band
    debris_melt_factor : 1

    References
    ----------
    The mean of clean and covered ice, by area. It leaves out ice cliffs, and the faster melt under thin debris.

    Examples
    --------
    >>> debris_reduction(0.5, 0.25)
    0.625
    """
    return 1.0 - debris_share * (1.0 - debris_melt_factor)


@equation
def glacier_outflow(water: float, cover: float, k_ice: float, k_snow: float) -> float:
    """The day's outflow of the water in the glacier, in mm.

    Q = (k_ice + (k_snow − k_ice)·cover)·W

    Parameters
    ----------
    water : mm, with the day's rain and melt
    cover : 1, the share of the glacier that is under snow
    k_ice, k_snow : d⁻¹

    References
    ----------
    A linear reservoir that drains faster as the snow goes, after Stahl et al. (2008).

    Examples
    --------
    >>> glacier_outflow(20.0, 0.5, 0.75, 0.25)
    10.0
    """
    return (k_ice * (1.0 - cover) + k_snow * cover) * water


@equation
def snow_cover(glacier_share: float, ground_swe: float, full_cover_swe: float) -> float:
    """The snow-covered share of a band, from 0 to 1. Bare ice counts as covered.

    S = g + (1 − g)·min(1, SWE/SWE_full)

    Parameters
    ----------
    glacier_share : 1, the share g of the band that is glacier
    ground_swe, full_cover_swe : mm

    References
    ----------
    A linear depletion curve. It is an output only, and no part of Li et al. (2020).

    Examples
    --------
    >>> snow_cover(0.5, 10.0, 20.0)
    0.75
    """
    return min(1.0, glacier_share + (1.0 - glacier_share) * min(1.0, ground_swe / full_cover_swe))


@equation
def delta_h_shape(area: float) -> tuple[float, float, float, float]:
    """γ, a, b and c of `delta_h` for a glacier of this size.

    class = large above 20 km², small below 5 km², and medium between

    Parameters
    ----------
    area : km²

    References
    ----------
    Huss et al. (2010).

    Examples
    --------
    >>> delta_h_shape(20.0)
    (4.0, -0.05, 0.19, 0.01)
    """
    if area > 20.0:
        return 6.0, -0.02, 0.12, 0.0
    return (4.0, -0.05, 0.19, 0.01) if area >= 5.0 else (2.0, -0.30, 0.60, 0.09)


@equation
def delta_h(normalised_elevation: float, gamma: float, a: float, b: float, c: float) -> float:
    """A band's change in thickness as a share of the largest, from 0 to 1.

    Δh = (e + a)^γ + b·(e + a) + c

    Parameters
    ----------
    normalised_elevation : 1, e from 0 at the glacier's top to 1 at its tongue
    gamma : 1, one of 2, 4 and 6
    a, b, c : 1

    References
    ----------
    Huss et al. (2010).

    Examples
    --------
    >>> round(delta_h(0.5, *delta_h_shape(1.0)), 6)
    0.25
    """
    shifted = normalised_elevation + a
    square = shifted * shifted
    power = square if gamma == 2.0 else square * square if gamma == 4.0 else square * square * square
    return min(max(power + b * shifted + c, 0.0), 1.0)


@equation
def glacier_area(
    volume: float, reference_area: float, reference_thickness: float, band_area: float, width: float
) -> float:
    """The area that a volume of ice covers in a band, in km². Its width follows the root of its thickness.

    A = min(w·A₀·(M/M₀)^⅓, the band's area)

    Parameters
    ----------
    volume : km² m
    reference_area, band_area : km²
    reference_thickness : m, M₀/A₀
    width : 1, w; 1 unless a host has set the ice

    References
    ----------
    Seibert et al. (2018), with the mass kept.

    Examples
    --------
    >>> round(glacier_area(25.0, 2.0, 100.0, 3.0, 1.0), 9)
    1.0
    """
    if volume <= 0.0:
        return 0.0
    relative = volume / (reference_area * reference_thickness)
    return float(min(width * reference_area * np.cbrt(relative), band_area))

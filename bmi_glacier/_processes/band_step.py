"""What all lanes share while one band takes a step."""

from typing import NamedTuple

from bmi_glacier import _equations as eq
from headwater_core.base.typing import Cell, Floats
from headwater_core.kernel.jit import inline


class BandStep(NamedTuple):
    """A band's weather, and its constants, which take `at`. Read once, they let a loop vectorise."""

    is_extended: bool
    """Whether the terms of `extensions` are computed."""
    tmax: float
    """°C, at the weather's elevation."""
    t_range: float
    inverse_t_range: float
    days: float
    relative_radiation: float
    past_soil: float
    """The share of the glacier's water that passes the soil by: all or none."""
    area: float | Floats
    dz_100m: float | Floats
    radiation_factor: float | Floats
    debris_share: float | Floats


@inline
def begin_step(basin: Cell, band: Cell, n: int) -> BandStep:
    """Also sets `inverse_phase_range`. The transition widens the range of temperature at both ends."""
    tmax, t_range = band.tmax, band.tmax - band.tmin
    if basin.by_mean_temperature:
        tmax, t_range = (band.tmin + band.tmax) / 2, 0.0
    if t_range != basin.known_t_range:
        basin.known_t_range = t_range
        for m in range(n):
            basin.inverse_phase_range[m] = eq.inverse_range(t_range + 2.0 * basin.t_transition[m])
    return BandStep(
        True,
        tmax,
        t_range,
        eq.inverse_range(t_range),
        basin.days,
        basin.relative_radiation,
        basin.has_outflow,
        band.band_area,
        band.dz_100m,
        band.radiation_factor,
        band.debris_share,
    )


@inline
def on_glacier(step: BandStep, band: Cell) -> BandStep:
    """The glacier's surface need not lie at the band's elevation."""
    return BandStep(*step[:8], band.glacier_dz_100m, *step[9:])


@inline
def without_extensions(step: BandStep) -> BandStep:
    return BandStep(False, *step[1:])

"""The glacier model's parameters and options.

Defaults are Tables 1 and 3 of Li et al. (2020), and turn off every process that they do not have.
"""

from headwater_core.base.seasons import Seasonal
from headwater_core.component.glacier_outflow import OUTFLOW_OPTION
from headwater_core.component.pet_method import PET_METHODS
from headwater_core.schema import shared
from headwater_core.schema.parameters import Option, Parameter

_LAPSE_RATES = (0.29, 0.39, 0.48, 0.58, 0.61, 0.63, 0.59, 0.56, 0.53, 0.47, 0.43, 0.31)
_PHASE_CHANGES_AMOUNT = (
    "so far from 1, it makes the amount of precipitation depend on temperature. Under warmer weather, snow that turns"
    " to rain loses the factor, in `run`, `Ensemble` and any BMI host. Only `project` keeps the amount as it is today."
    " `precip_seasonality` corrects the winter's precipitation without this effect."
)

PARAMETERS = (
    Parameter("ddf_snow", "mm K-1 d-1", 1.48, (0.01, 30), "Degree-day factor of snow", seasonal=True, range=(1, 9)),
    Parameter(
        "ddf_ice",
        "mm K-1 d-1",
        3.09,
        (0, 40),
        "Degree-day factor of ice",
        seasonal=True,
        range=(2, 16),
        sampled_above="ddf_snow",
    ),
    Parameter(
        "t_threshold",
        "degC",
        0.5,
        (-10, 10),
        "Threshold temperature for rain. It also holds for melt, unless `t_melt` is set",
        seasonal=True,
    ),
    Parameter(
        "lapse_rate",
        "K hm-1",
        Seasonal.monthly(_LAPSE_RATES),
        (-1, 2),
        "Temperature lapse rate: the cooling for each 100 m upward",
        seasonal=True,
        is_elevation_gradient=True,
    ),
    Parameter(
        "lapse_amplification",
        "1",
        1.15,
        (0, 5),
        "Factor on the lapse rate over the glacier",
        seasonal=True,
        range=(0.7, 1.5),
        is_elevation_gradient=True,
    ),
    shared.precip_factor(default_range=(0.33, 3)),
    Parameter(
        "precip_seasonality",
        "1",
        0.0,
        (-1, 1),
        "Extra precipitation in midwinter, as a share. Midsummer has as much less",
    ),
    shared.PRECIP_GRADIENT_MM,
    shared.PRECIP_GRADIENT_PERCENT,
    Parameter(
        "precip_redistribution_percent",
        "percent hm-1",
        0.0,
        (-30, 30),
        "Rise of precipitation for each 100 m that keeps the basin's mean",
        seasonal=True,
        is_elevation_gradient=True,
    ),
    Parameter(
        "snowfall_factor",
        "1",
        1.0,
        (0, 10),
        "Correction factor for the undercatch of snowfall",
        seasonal=True,
        caution=(0.85, 1.15, _PHASE_CHANGES_AMOUNT),
    ),
    Parameter("t_transition", "K", 0.0, (0, 15), "Half the range of temperature in which rain and snow mix"),
    Parameter("t_melt", "degC", None, (-10, 10), "Threshold temperature for melt. Unset: `t_threshold`", seasonal=True),
    Parameter(
        "solar_melt_weight", "1", 0.0, (0, 3), "Weight of solar radiation in melt. At 1, melt is proportional to it"
    ),
    Parameter(
        "thin_snow_melt_share",
        "1",
        1.0,
        (0, 1),
        "Share of the potential melt in the thinnest snow. Below 1, snow is patchy",
    ),
    Parameter("full_cover_snow_mm", "mm", 20.0, (0.01, 5000), "SWE at which snow covers all the ground"),
    Parameter("debris_melt_factor", "1", 1.0, (0, 2), "Factor on ice melt under debris"),
    Parameter(
        "k_ice", "d-1", 0.8, (0.001, 1), "Daily outflow of the glacier's water store when the ice is bare, as a share"
    ),
    Parameter("k_snow", "d-1", 0.4, (0.001, 1), "Daily outflow of the glacier's water store under snow, as a share"),
    Parameter(
        "perennial_snow_mm",
        "mm",
        1000.0,
        (0, 100_000),
        "Snow that may stay on the ground at the year's end, with `perennial_snow: transfer`",
    ),
    Parameter("initial_ice_factor", "1", 1.0, (0.05, 10), "Factor on the volume of ice at the start", sets_start=True),
)

OPTIONS = (
    Option("balance_year_start", "month", "First month of the balance year; 10, or 4 in the south, if unset"),
    Option(
        "geometry",
        "choice",
        "How thickness and area follow the mass balance. With `host`, an ice-flow model sets them",
        ("bands", "delta_h", "host"),
        "bands",
    ),
    Option(
        "surface",
        "choice",
        "Whether the glacier's surface follows its thickness. Unset: only with `basin.glacier_bands`",
        ("fixed", "lowering"),
    ),
    Option(
        "glacier_size",
        "choice",
        "The class of the Δh curve. Unset: by each glacier's area, or else by the basin's area of ice",
        ("small", "medium", "large"),
    ),
    Option("ice_map_year", "year", "The balance year at whose end the bands' ice was mapped"),
    Option(
        "perennial_snow",
        "choice",
        "What happens to snow that outlasts the summer off the glacier",
        ("keep", "transfer"),
        "keep",
    ),
    OUTFLOW_OPTION,
    Option(
        "temperature",
        "choice",
        "Whether phase and melt follow the range from Tmin to Tmax, or the mean alone",
        ("range", "mean"),
        "range",
    ),
    Option("pet", "choice", "Source of potential evaporation", PET_METHODS, "hargreaves"),
    shared.MONTHLY_PRECIP,
)

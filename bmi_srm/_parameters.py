"""SRM's parameters and options. Defaults are Table 3 of Xiang et al. (2019), where it has them."""

from headwater_core.base.seasons import Seasonal
from headwater_core.schema import shared
from headwater_core.schema.parameters import Option, Parameter
from headwater_core.schema.river import MAX_FLOW_M3S

MAX_LAG_HOURS = 720

PARAMETERS = (
    Parameter(
        "c_snow",
        "1",
        0.6,
        (0, 2),
        "Runoff coefficient of snowmelt",
        seasonal=True,
        range=(0, 1),
        acts_after_melt=True,
        follows_melt_season=True,
    ),
    Parameter(
        "c_rain", "1", 0.6, (0, 2), "Runoff coefficient of rain", seasonal=True, range=(0, 1), acts_after_melt=True
    ),
    Parameter("ddf", "mm K-1 d-1", 3.0, (0, 30), "Degree-day factor", seasonal=True),
    Parameter(
        "t_crit",
        "degC",
        Seasonal.from_months({6: 1, 9: 3}),
        (-10, 10),
        "Temperature above which precipitation is rain",
        seasonal=True,
    ),
    Parameter(
        "rca",
        "1",
        Seasonal.from_months({5: 1, 10: 0}),
        (0, 1),
        "Rainfall contributing area: 1 if the pack is ripe and passes rain on, 0 if it holds it",
        seasonal=True,
        integer=True,
    ),
    Parameter(
        "lapse_rate",
        "K hm-1",
        0.65,
        (-1, 2),
        "Temperature lapse rate: the cooling for each 100 m upward",
        seasonal=True,
        is_elevation_gradient=True,
    ),
    shared.precip_factor(),
    shared.PRECIP_GRADIENT_PERCENT,
    Parameter(
        "recession_x",
        "1",
        0.9895,
        (0.01, 5),
        "Factor x of the recession coefficient k = x·Q^−y, with Q in m³/s",
        seasonal=True,
        acts_after_melt=True,
    ),
    Parameter(
        "recession_y",
        "1",
        0.026,
        (0, 1),
        "Exponent y of the recession coefficient k = x·Q^−y",
        seasonal=True,
        acts_after_melt=True,
    ),
    Parameter(
        "lag_hours", "h", 18.0, (0, MAX_LAG_HOURS), "Time lag; 18 h is one day", seasonal=True, acts_after_melt=True
    ),
    Parameter(
        "heavy_rain_mm",
        "mm",
        None,
        (0.1, 5000),
        "A day's rain over the basin from which k uses 4Q for the next five days",
        acts_after_melt=True,
    ),
    Parameter(
        "initial_discharge_m3s",
        "m3 s-1",
        None,
        (0, MAX_FLOW_M3S),
        "Discharge and input before the start. Unset: the first observation, or else the first day's input",
        sets_start=True,
        acts_after_melt=True,
    ),
)

OPTIONS = (
    Option(
        "recession_fit",
        "choice",
        "Fit recession_x and recession_y to the observed discharge of the calibration years",
        ("regression", "envelope"),
    ),
)

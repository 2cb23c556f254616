"""The glacier model's variables."""

from dataclasses import replace

from bmi_glacier import _ice_variables
from headwater_core.schema import shared, standard_names
from headwater_core.schema.variables import (
    ANY,
    BANDS,
    Role,
    Variable,
    band_flux,
    band_value,
    constant,
    flux,
    prescribed,
    scratch,
)


def _state(key: str, name: str, units: str, description: str, at_most: str = "") -> Variable:
    return Variable(key, Role.STATE, description, name, units, BANDS, at_most=at_most, always_computed=True)


def _released(key: str, name: str, description: str) -> Variable:
    return flux(key, name, description, f"{key}_mm", "out", always_computed=True, scope=shared.OUTSIDE_RESERVOIR)


def _outflow(key: str, name: str, description: str, column: str = "") -> Variable:
    return flux(key, name, f"{description}, over the whole basin", column, always_computed=True)


def _for_block(key: str, description: str) -> Variable:
    return Variable(key, Role.SCRATCH, description, grid=BANDS, shared=True, for_block=True)


_ORIGINS = {"rain": "rain", "snow": "snowmelt", "ice": "ice melt"}
_OUTFLOW = (
    *(
        Variable(
            f"held_{source}",
            Role.STATE,
            f"Liquid water in the glacier that is from {origin}, over the whole basin",
            f"glacier_water~from-{source}__depth",
            "mm",
            always_computed=True,
        )
        for source, origin in _ORIGINS.items()
    ),
    _outflow("glacier_rain", "glacier_top_surface__rainfall_volume_flux", "Rain on the glacier", "glacier_rain_mm"),
    _outflow(
        "glacier_snowmelt", "glacier_top_snowpack__melt_volume_flux", "Snowmelt on the glacier", "glacier_snowmelt_mm"
    ),
    _outflow(
        "glacier_ice_melt",
        "glacier_top_ice__melt_volume_flux",
        "Ice melt that enters the glacier's reservoir",
        "glacier_ice_melt_mm",
    ),
    replace(
        _outflow("outflow", standard_names.GLACIER_OUTFLOW, "The glacier's outflow", "glacier_outflow_mm"),
        budget="out",
    ),
    *(
        _outflow(f"outflow_{source}", name, f"The glacier's outflow that is from {_ORIGINS[source]}")
        for source, name in standard_names.GLACIER_OUTFLOW_FROM.items()
    ),
)
OUTFLOW_KEYS = tuple(each.key for each in _OUTFLOW)
"""Those of use only with `outflow: reservoir`."""

VARIABLES = (
    *shared.EVERY_COMPONENT,
    *shared.BAND_GEOMETRY,
    shared.weather_temperature(
        "tmin", standard_names.LOWEST_TEMPERATURE, "Mean daily minimum temperature", "min", at_most="tmax"
    ),
    shared.weather_temperature("tmax", standard_names.HIGHEST_TEMPERATURE, "Mean daily maximum temperature", "max"),
    shared.PRECIPITATION_INPUT,
    Variable(
        "given_pet",
        Role.INPUT,
        "Potential evaporation to pass on; only with `pet: given`",
        "land_surface_water~given__potential_evapotranspiration_volume_flux",
        "mm d-1",
        bounds=(0, 1000),
        shared=True,
    ),
    shared.RADIATION,
    shared.MONTH_PRECIP,
    shared.WARMING,
    prescribed("ends_year", "1", "Whether the step ends a balance year"),
    prescribed("winter", "1", "A cosine of the calendar: 1 in midwinter, and −1 in midsummer"),
    prescribed("relative_radiation", "1", "Radiation at the top of the atmosphere, over the year's highest"),
    constant("has_outflow", "1", "Whether the glacier's water passes the soil by"),
    constant("by_mean_temperature", "1", "Whether phase and melt follow the mean temperature alone"),
    constant("radiation_factor", "1", "The band's sunshine over that on level ground", BANDS),
    constant("debris_share", "1", "The share of the band's glacier that is under debris", BANDS),
    constant("hargreaves", "1", "Whether potential evaporation is Hargreaves's, and not Oudin's"),
    constant("pet_is_given", "1", "Whether potential evaporation is an input, which is passed on"),
    *_ice_variables.VARIABLES,
    _state(
        "year_start_ice",
        "glacier_ice~year-start__volume",
        "km2 m",
        "Ice at the start of the balance year; only with `delta_h`",
    ),
    _state("thickness", "glacier_ice__thickness", "m", "Ice thickness"),
    _state("ice_area", "glacier_top_surface__area", "km2", "Glacier area", at_most="band_area"),
    _state("glacier_snow", "glacier_top_snowpack__liquid-equivalent_depth", "mm", "Snow on the glacier"),
    _state("ground_snow", "land_surface~ice-free_snowpack__liquid-equivalent_depth", "mm", "Snow off the glacier"),
    Variable("snow", Role.OUTPUT, "Snow, over the whole band", standard_names.BAND_SWE, "mm", BANDS, of_state=True),
    Variable(
        "cover",
        Role.OUTPUT,
        "Snow cover; bare ice counts",
        standard_names.SNOW_COVER,
        "1",
        BANDS,
        (0, 1),
        of_state=True,
    ),
    shared.BASIN_PRECIPITATION,
    shared.SNOWFALL,
    _released("rainfall", standard_names.RAINFALL, "Rain"),
    _released("snowmelt", standard_names.SNOWMELT, "Snowmelt"),
    _released("ice_melt", standard_names.ICE_MELT, "Ice melt"),
    flux(
        "glacier_water",
        "glacier_top_surface_water__volume_flux",
        "Rain and melt on the glacier, over the whole basin",
        "glacier_water_mm",
    ),
    *_OUTFLOW,
    flux("released", standard_names.RELEASED_WATER, "All water that leaves the snow and ice: rain, melt and outflow"),
    flux("pet", standard_names.POTENTIAL_EVAPORATION, "Potential evaporation", "pet_mm", always_computed=True),
    replace(
        flux(
            "mass_balance",
            "glacier_top_surface__mass_balance_leq-volume_flux",
            "Mass balance over the glacier's area at the start of the step; 0 with no glacier",
            "mass_balance_mm_we",
            always_computed=True,
            bounds=ANY,
        ),
        mean_over="total_ice_area",
    ),
    Variable(
        "total_ice_area",
        Role.OUTPUT,
        "Glacier area",
        "basin_glacier__area",
        "km2",
        column="glacier_area_km2",
        always_computed=True,
    ),
    Variable("ice_volume", Role.OUTPUT, "Ice volume", "basin_glacier_ice__volume", "km3", column="ice_volume_km3"),
    Variable(
        "basin_snow",
        Role.OUTPUT,
        "Snow, over the whole basin",
        standard_names.BASIN_SWE,
        "mm",
        column="snow_mm",
        of_state=True,
    ),
    shared.storage("basin_snow-and-ice", "Snow and ice"),
    band_value("ground_temperature", "degC", "Mean temperature off the glacier", name=standard_names.BAND_TEMPERATURE),
    band_value("glacier_temperature", "degC", "Mean temperature on the glacier; 0 if the band has none"),
    band_value("ground_degree_days", "K d", "Degree-days off the glacier"),
    band_value("glacier_degree_days", "K d", "Degree-days on the glacier"),
    band_flux("band_precipitation", "Precipitation on the band", "in", standard_names.BAND_PRECIPITATION),
    band_flux("band_rain", "Rain on the band", "out", standard_names.BAND_RAINFALL),
    band_flux("band_snowmelt", "Snowmelt, over the whole band", "out", "land_surface_snowpack__melt_volume_flux"),
    band_flux("band_ice_melt", "Ice melt, over the whole band", "out", "land_surface_glacier_ice__melt_volume_flux"),
    band_flux("band_moved", "Snow and ice that came from other bands, less what went to them", "in"),
    band_value("band_balance", "mm d-1", "Mass balance of the band's glacier; 0 if it has none"),
    band_value("band_storage", "mm", "Snow and ice, over the whole band", "stored"),
    Variable("snow_days", Role.TOTAL, "The band's snow, times the days for which it lay", units="mm d", grid=BANDS),
    Variable("total_balance", Role.TOTAL, "Mass balance of the band's glacier", units="mm", grid=BANDS),
    scratch("step_precip", "mm", "The step's precipitation on the band that is being computed"),
    scratch("glacier_lapse_rate", "K hm-1", "Lapse rate on the glacier"),
    scratch("inverse_ddf_snow", "K d mm-1", "The degree-days that melt a millimetre of snow"),
    scratch("inverse_full_cover", "mm-1", "The cover that a millimetre of snow gives"),
    scratch("melt_threshold", "degC", "`t_melt`, or `t_threshold` if that is unset"),
    scratch("inverse_phase_range", "K-1", "The inverse of the range of temperature over which rain and snow mix"),
    scratch("known_t_range", "K", "The range of the weather's temperature for which that was found", shared=True),
    scratch(
        "precip_multiplier",
        "1",
        "The band's weight in the redistribution of precipitation, times `precip_factor`",
        BANDS,
    ),
    scratch("weighted_area", "km2", "The sum of the bands' areas times their weights, before those are scaled"),
    scratch("glacier_cover", "1", "The share of the glacier that is under snow"),
    scratch("is_extended", "1", "Whether any member has a process that Li et al. (2020) do not", shared=True),
    scratch("step_ice_area", "km2", "Glacier area at the start of the step"),
    _for_block("warmest_on_ground", "The lane that thaws first off the glacier"),
    _for_block("warmest_on_glacier", "The lane that thaws first on the glacier"),
    _for_block("has_ice", "Whether any lane has a glacier"),
)

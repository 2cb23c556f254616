"""SRM's variables."""

from bmi_srm._equations import HIGHEST_RECESSION
from bmi_srm._parameters import MAX_LAG_HOURS
from headwater_core.schema import shared, standard_names
from headwater_core.schema.variables import ANY, BANDS, SCALAR, Role, Variable, band_flux, band_value, flux, scratch

LAG = "lag"
"""A grid with a cell for each coming day: the water that will reach the channel on it."""
LAG_DAYS = MAX_LAG_HOURS // 24 + 1
_ORIGINS = {"rain": "rain", "snow": "snowmelt", "initial": "before the start"}


def _state(key: str, name: str, units: str, description: str, high: float, grid: str = SCALAR) -> Variable:
    return Variable(key, Role.STATE, description, name, units, grid, (0, high), always_computed=True)


def _shares(store: str, holder: str, of_what: str, grid: str = SCALAR) -> list[Variable]:
    return shared.shares_of(store, holder, of_what, _ORIGINS, grid)


VARIABLES = (
    *shared.EVERY_COMPONENT,
    *shared.BAND_GEOMETRY,
    shared.weather_temperature("temperature", standard_names.TEMPERATURE, "Mean air temperature"),
    shared.PRECIPITATION_INPUT,
    Variable("cover", Role.INPUT, "Snow cover", standard_names.SNOW_COVER, "1", BANDS, (0, 1), shared=True),
    _state("new_snow", "snowpack~new__liquid-equivalent_depth", "mm", "New snow not yet melted", 1e12, BANDS),
    _state("transit", "channel_water~lagged__volume_flow_rate", "m3 s-1", "Input due on each coming day", 1e12, LAG),
    Variable(
        "discharge",
        Role.STATE,
        "Discharge",
        standard_names.DISCHARGE,
        "m3 s-1",
        column="discharge_m3s",
        always_computed=True,
        starts_from="initial_discharge_m3s",
        depth_key=shared.RUNOFF.key,
    ),
    _state(
        "recession",
        "basin_outlet_water__recession_coefficient",
        "1",
        "Recession coefficient of the last step",
        HIGHEST_RECESSION,
    ),
    _state("storm_days", "basin_outlet_water~storm__remaining_duration", "d", "Days left for which k uses 4Q", 5),
    Variable(
        "cold_start",
        Role.STATE,
        "1 until the first day's input sets the starting flow",
        "model__cold_start_flag",
        bounds=(0, 1),
        always_computed=True,
        trace_name="unstarted",
    ),
    *_shares("transit", "channel_water~lagged", "the lagged input", LAG),
    *_shares("discharge", "basin_outlet_water", "discharge"),
    shared.BASIN_PRECIPITATION,
    shared.SNOWFALL,
    flux("rainfall", standard_names.RAINFALL, "Rain, before any is held or lost", "rainfall_mm"),
    flux("snowmelt", standard_names.SNOWMELT, "Melt of the pack, and of new snow on open ground", "snowmelt_mm"),
    flux(
        "pack_melt",
        "snowpack~seasonal__melt_volume_flux",
        "Melt of the observed pack",
        "pack_melt_mm",
        "in",
        creates_water=True,
    ),
    flux(
        "starting_water",
        "channel_water~initial__volume_flux",
        "Starting flow taken from the first day",
        "starting_water_mm",
        "in",
    ),
    flux(
        "recession_gain",
        "channel_water~created__volume_flux",
        "Created by the varying recession",
        "recession_gain_mm",
        "in",
        bounds=ANY,
    ),
    flux(
        "joined_pack",
        "snowpack~new__transfer_volume_flux",
        "New snow that joined the pack",
        "snow_to_pack_mm",
        "out",
        creates_water=True,
    ),
    flux(
        "held_rain",
        "snowpack__rain_retention_volume_flux",
        "Rain held by the pack",
        "rain_held_mm",
        "out",
        creates_water=True,
    ),
    flux(
        "losses",
        "land_surface_water__loss_volume_flux",
        "Removed by the runoff coefficients",
        "coefficient_loss_mm",
        "out",
        bounds=ANY,  # a coefficient above 1 adds water
    ),
    shared.RUNOFF,
    shared.RUNOFF_DEPTH,
    shared.runoff_from("rain", "rain"),
    shared.runoff_from("snow", "snowmelt"),
    shared.runoff_from("initial", "water under way at the start"),
    shared.storage("basin_water", "New snow and water under way"),
    Variable("basin_new_snow", Role.OUTPUT, "New snow, over the whole basin", units="mm"),
    Variable("lagged", Role.OUTPUT, "Input that has not arrived yet", units="mm"),
    Variable("inflow", Role.OUTPUT, "The day's input, I", units="m3 s-1"),
    Variable("arrival", Role.OUTPUT, "The lagged input, J", units="m3 s-1"),
    band_value("band_temperature", "degC", "Temperature of the zone", name=standard_names.BAND_TEMPERATURE),
    band_flux("band_precipitation", "Precipitation on the zone", "in", standard_names.BAND_PRECIPITATION),
    band_flux("band_rain", "Rain on the zone", "out", standard_names.BAND_RAINFALL),
    band_flux("band_held_rain", "The part of the rain that the pack holds", name=standard_names.BAND_RETAINED_RAIN),
    band_flux("band_potential_melt", "Potential melt, m", name=standard_names.BAND_POTENTIAL_MELT),
    band_flux("band_new_melt", "Melt of new snow, μ", "out", standard_names.BAND_NEW_SNOW_MELT),
    band_flux("band_pack_melt", "Melt of the observed pack, m·S"),
    band_value("band_storage", "mm", "New snow", "stored"),
    scratch("precip_multiplier", "1", "The zone's precipitation for each mm of the weather's", BANDS),
    scratch("open_rain", "mm d-1", "Rain on the contributing area"),
    scratch("open_melt", "mm d-1", "Melt of new snow on open ground"),
    scratch("delay", "d", "The time lag"),
    scratch("minus_y", "1", "−y of the recession coefficient"),
    scratch("flow_term", "1", "Q^−y of the recession coefficient"),
    scratch("heavy_rain_factor", "1", "Multiplies Q in the recession coefficient: 4 after heavy rain, and else 1"),
    scratch(
        "melt_is_shared", "1", "Whether all members are alike up to the melt, which is then computed once", shared=True
    ),
    scratch("lag_days", "d", "How many cells of the lag grid hold water", shared=True),
    scratch("any_storm", "1", "Whether any member has the heavy-rain option", shared=True),
    scratch("any_cold_start", "1", "Whether any member awaits its starting flow", shared=True),
)

"""The HMS chain's variables."""

import math
from typing import Literal

from bmi_hms._equations import KEPT_VOLUME
from bmi_hms._parameters import MAX_HOURS, PARAMETERS
from headwater_core.schema import shared, standard_names
from headwater_core.schema.parameters import Parameter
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

SUB_BASINS = "sub-basins"
PARTS_OF_DAY = 6
TRANSIT = "transit"
"""For each sub-basin, a cell for each coming hour (by day, four) of its unit hydrograph, and then of its lag."""
SHARES = "shares"
"""For each sub-basin and source, a cell for each of the `TRACED` stores, and then for each cell in transit."""
TRACED_SOURCES = {
    "rain": "rain",
    "snow": "snowmelt",
    "ice": "ice melt",
    "initial": "water stored at the start",
    "created": "the recession method",
}
SOURCE_COUNT = len(TRACED_SOURCES)
RAIN, SNOW, ICE, INITIAL, CREATED = range(SOURCE_COUNT)
TRACED = {
    "canopy": ("land_vegetation_canopy_water", "The canopy's water"),
    "surface": ("land_surface_water~ponded", "Water on the surface"),
    "soil": ("soil_water", "Soil water"),
    "groundwater_1": ("groundwater~upper", "The upper groundwater"),
    "groundwater_2": ("groundwater~lower", "The lower groundwater"),
    "reservoir_1": ("channel_water~upper-reservoir", "The reservoir below the upper groundwater"),
    "reservoir_2": ("channel_water~lower-reservoir", "The reservoir below the lower groundwater"),
}
TRACED_COUNT = len(TRACED)
GIVEN, OUDIN, MONTHLY = range(3)
LIQUID_INPUTS = {
    "rainfall": standard_names.RAINFALL,
    "snowmelt": standard_names.SNOWMELT,
    "ice_melt": standard_names.ICE_MELT,
}
_SNOW_STATES = (
    ("pack_ice", "snowpack~frozen__liquid-equivalent_depth", "mm", "Ice in the pack"),
    ("pack_water", "snowpack_water__depth", "mm", "Liquid water in the pack"),
    (
        "cold_content",
        "snowpack~cold-content__liquid-equivalent_depth",
        "mm",
        "Cold content, as the water that the pack would refreeze",
    ),
    (
        "melt_index",
        "snowpack~melt__antecedent_temperature_index",
        "K d",
        "Antecedent temperature index of the melt rate",
    ),
    (
        "cold_index",
        "snowpack~cold__antecedent_temperature_index",
        "degC",
        "Antecedent temperature index of the cold content",
    ),
)
SNOW_KEYS = (
    "temperature",
    "precip",
    "precipitation",
    "snowfall",
    "free_rain",
    "pack_outflow",
    *(row[0] for row in _SNOW_STATES),
)


def queue_sizes(part_hours: int) -> tuple[int, int]:
    """Cells for the longest unit hydrograph and the longest lag. The last of each stays empty."""
    tail = -math.log(1 - KEPT_VOLUME) * MAX_HOURS
    return math.ceil((MAX_HOURS + tail + 2) / part_hours) + 2, MAX_HOURS // part_hours + 3


def _state(key: str, name: str, units: str, description: str, grid: str = SUB_BASINS) -> Variable:
    signed = ANY if units == "degC" else (0, math.inf)
    return Variable(key, Role.STATE, description, name, units, grid, signed, always_computed=True)


def _input(key: str, name: str, description: str) -> Variable:
    budget: Literal["", "in"] = "" if key == "pet" else "in"
    return Variable(key, Role.INPUT, description, name, "mm d-1", bounds=(0, 1e6), column=f"{key}_mm", budget=budget)


def _working(key: str, units: str, description: str) -> Variable:
    return scratch(key, units, description, SUB_BASINS)


def _in_sub_basins(parameter: Parameter) -> tuple[Variable, Variable]:
    """A sub-basin's override of a parameter, or NaN, and the value that holds there."""
    name, units, description = parameter.name, parameter.units, parameter.description
    return (
        Variable(f"{name}_override", Role.CONSTANT, description, units=units, grid=SUB_BASINS, group="overrides"),
        Variable(name, Role.SCRATCH, description, units=units, grid=SUB_BASINS, group="parameters"),
    )


def _of_layer(layer: int, which: str) -> tuple[Variable, ...]:
    groundwater = f"the {which} groundwater"
    return (
        _working(f"inverse_groundwater_{layer}", "mm-1", f"1 over the capacity of {groundwater}"),
        _working(f"drained_share_{layer}", "1", f"The share of {groundwater} that drains in a sub-step"),
        _working(
            f"released_share_{layer}", "1", f"The share of the reservoir below {groundwater} that leaves in a part"
        ),
        _working(f"percolated_{layer}", "mm", f"Percolation from {groundwater}"),
        _working(f"drained_{layer}", "mm", f"Outflow of {groundwater}"),
        _working(f"baseflow_{layer}", "mm", f"Baseflow from the reservoir below {groundwater}"),
    )


VARIABLES = (
    *shared.EVERY_COMPONENT,
    *shared.BAND_GEOMETRY,
    shared.weather_temperature("temperature", standard_names.TEMPERATURE, "Mean air temperature"),
    shared.PRECIPITATION_INPUT,
    _input("rainfall", standard_names.RAINFALL, "Rain"),
    _input("snowmelt", standard_names.SNOWMELT, "Snowmelt"),
    _input("ice_melt", standard_names.ICE_MELT, "Ice melt"),
    _input("pet", standard_names.POTENTIAL_EVAPORATION, "Potential evaporation"),
    *(_state(*row, BANDS) for row in _SNOW_STATES),
    *(_state(key, f"{holder}__depth", "mm", description) for key, (holder, description) in TRACED.items()),
    _state("receding", "channel_water~receding__volume_flux", "mm d-1", "Recession's baseflow"),
    _state(
        "last_flow", "channel_water~last__volume_flux", "mm d-1", "Total flow in the last part of a step, for recession"
    ),
    _state("peak", "channel_water~peak__volume_flux", "mm d-1", "The last peak of flow, for recession"),
    _state(
        "transit", "channel_water~lagged__depth", "mm", "Water that is due in each coming hour, or four by day", TRANSIT
    ),
    Variable(
        "share",
        Role.STATE,
        "Each source's share of each store and cell",
        "basin_water~by-source__volume_fraction",
        grid=SHARES,
        bounds=shared.SHARE_BOUNDS,
    ),
    Variable(
        "discharge",
        Role.OUTPUT,
        "Discharge",
        standard_names.DISCHARGE,
        "m3 s-1",
        column="discharge_m3s",
        depth_key=shared.RUNOFF.key,
        always_computed=True,
    ),
    Variable(
        "sub_discharge",
        Role.OUTPUT,
        "Each sub-basin's discharge, before its lag",
        "basin~sub_outlet_water_x-section__volume_flow_rate",
        "m3 s-1",
        SUB_BASINS,
    ),
    shared.BASIN_PRECIPITATION,
    shared.SNOWFALL,
    flux("free_rain", standard_names.RAINFALL, "Rain that no pack holds", "rainfall_mm"),
    flux("pack_outflow", standard_names.SNOWMELT, "Meltwater that leaves the pack", "snowmelt_mm"),
    flux("computed_pet", standard_names.POTENTIAL_EVAPORATION, "Potential evaporation", "pet_mm"),
    flux(
        "created", "channel_water~created__volume_flux", "Created by recession", "created_mm", "in", creates_water=True
    ),
    flux("evaporation", standard_names.EVAPORATION, "Evaporation", "evaporation_mm", "out"),
    flux("deep_loss", "groundwater~deep__loss_volume_flux", "Deep loss", "deep_loss_mm", "out"),
    flux("dropped", "groundwater~dropped__volume_flux", "Groundwater dropped by recession", "dropped_mm", "out"),
    flux("excess", "land_surface_water__overland_flow_volume_flux", "Excess, before the unit hydrograph", "excess_mm"),
    flux("baseflow", "land_surface_water__baseflow_volume_flux", "Baseflow, before the lag", "baseflow_mm"),
    shared.RUNOFF,
    shared.RUNOFF_DEPTH,
    *(shared.runoff_from(source, origin) for source, origin in TRACED_SOURCES.items()),
    shared.storage("basin_water", "Snow, soil, groundwater and water under way"),
    Variable("basin_snow", Role.OUTPUT, "Snow", "basin_snowpack__liquid-equivalent_depth", "mm", column="snow_mm"),
    Variable("basin_canopy", Role.OUTPUT, "The canopy's water", units="mm"),
    Variable("basin_surface", Role.OUTPUT, "Water on the pervious surface", units="mm"),
    Variable("basin_soil", Role.OUTPUT, "Soil water under the pervious area", units="mm", column="soil_mm"),
    Variable(
        "basin_groundwater", Role.OUTPUT, "Groundwater under the pervious area", units="mm", column="groundwater_mm"
    ),
    Variable("under_way", Role.OUTPUT, "Water in reservoirs and in transit", units="mm"),
    band_value("band_temperature", "degC", "Temperature of the band", name=standard_names.BAND_TEMPERATURE),
    band_flux("band_precipitation", "Precipitation on the band", "in", standard_names.BAND_PRECIPITATION),
    band_flux("band_snowfall", "Snowfall on the band"),
    band_flux("band_melt", "Melt, before any is held"),
    band_flux("band_outflow", "Rain and meltwater that reach the ground", "out"),
    band_value("band_storage", "mm", "Snow", "stored"),
    shared.RADIATION,
    shared.MONTH_PRECIP,
    prescribed("month_days", "d", "Length of the calendar month"),
    constant("has_snow", "1", "Whether the snow part is on"),
    constant("recedes", "1", "Whether baseflow is by recession"),
    constant("pet_source", "1", "GIVEN, OUDIN or MONTHLY"),
    constant("part_hours", "h", "The whole chain advances by this part of a step at a time"),
    constant("sub_steps", "1", "The number of the soil's steps in a part"),
    constant("direct_cells", "1", "The number of a sub-basin's cells for its unit hydrograph"),
    constant("sub_basin", "1", "The band's sub-basin, from 0", BANDS),
    Variable("sub_area", Role.CONSTANT, "Area of the sub-basin", "basin~sub__area", "km2", SUB_BASINS),
    *(variable for parameter in PARAMETERS for variable in _in_sub_basins(parameter)),
    *(_working(f"{key}_before", "mm", f"{description}, before the part") for key, (_, description) in TRACED.items()),
    scratch("ordinate", "1", "The share of an input that is due in this cell's part", TRANSIT),
    scratch("direct_used", "1", "How many cells of the unit hydrograph any member needs", SUB_BASINS, shared=True),
    scratch("lag_used", "1", "How many cells of the lag any member needs", SUB_BASINS, shared=True),
    *(
        Variable(f"excess_{part}", Role.SCRATCH, "A part's excess", units="mm", grid=SUB_BASINS, group="day_excess")
        for part in range(PARTS_OF_DAY)
    ),
    _working("known_concentration", "h", "The time of concentration that the ordinates were made for"),
    _working("known_storage", "h", "The storage coefficient that the ordinates were made for"),
    _working("known_lag", "h", "The lag that the ordinates were made for"),
    _working("direct_length", "1", "The number of the unit hydrograph's ordinates"),
    _working("pervious", "1", "The pervious share of the sub-basin"),
    _working("inverse_soil", "mm-1", "1 over the capacity of the soil"),
    _working("step_recession", "1", "The share of recession's baseflow that is left after a part"),
    _working("rain_in", "mm", "Rain that arrives in the part"),
    _working("snow_in", "mm", "Snowmelt that arrives in the part"),
    _working("ice_in", "mm", "Ice melt that arrives in the part"),
    _working("demand", "mm", "Potential evaporation in the part; then what the canopy leaves of it"),
    _working("canopy_evaporation", "mm", "Evaporation from the canopy"),
    _working("throughfall", "mm", "Throughfall from the canopy"),
    _working("ground_evaporation", "mm", "Evaporation from the surface and the soil"),
    _working("infiltrated", "mm", "Infiltration"),
    _working("surface_overflow", "mm", "Overflow of the surface store"),
    _working("percolated_0", "mm", "Percolation from the soil"),
    *(variable for layer, which in ((1, "upper"), (2, "lower")) for variable in _of_layer(layer, which)),
    _working("recession_baseflow", "mm", "Baseflow from recession"),
    _working("excess", "mm", "Excess, which enters the unit hydrograph"),
    _working("direct", "mm", "Direct flow"),
    _working("outflow", "mm", "Direct flow and baseflow"),
    _working("arriving", "mm", "Flow that reaches the outlet"),
    _working("traced_in", "mm", "One source's part of a queue's input"),
    _working("traced_out", "mm", "One source's part of a queue's output"),
)

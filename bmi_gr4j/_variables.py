"""GR4J's variables."""

from dataclasses import replace

from headwater_core.component.soil_model import MAX_INPUT_MM_PER_DAY, SOIL_INPUTS
from headwater_core.schema import shared, standard_names
from headwater_core.schema.variables import ANY, SCALAR, Role, Variable, flux, scratch

DAYS_AHEAD = "days_ahead"
"""The grid of the unit hydrographs: a cell for each coming day."""
ORIGINS = {
    "rain": "rain",
    "snow": "snowmelt",
    "ice": "ice melt",
    "initial": "water stored at the start",
    "created": "the exchange",
}
"""The sources, in the order of the rows of each group of shares."""


def _store(key: str, holder: str, what: str, grid: str = SCALAR) -> list[Variable]:
    column = f"{key}_mm" if grid == SCALAR else ""
    depth = Variable(
        key, Role.STATE, what[0].upper() + what[1:], f"{holder}__depth", "mm", grid, column=column, always_computed=True
    )
    return [depth, *shared.shares_of(key, holder, what, ORIGINS, grid, f"{key}_shares")]


def _outflow(key: str, name: str, description: str) -> Variable:
    is_total = name == standard_names.GLACIER_OUTFLOW
    bounds = (0, MAX_INPUT_MM_PER_DAY)
    return Variable(key, Role.INPUT, description, name, "mm d-1", bounds=bounds, budget="in" if is_total else "")


def _by_source(key: str, description: str) -> list[Variable]:
    return [Variable(f"{key}_{source}", Role.SCRATCH, description, group=key) for source in ORIGINS]


def _step_depth(key: str, description: str) -> Variable:
    return Variable(key, Role.OUTPUT, description, units="mm", bounds=ANY)


_OUTFLOW_INPUTS = (
    _outflow("glacier_outflow", standard_names.GLACIER_OUTFLOW, "A glacier's outflow, over the whole basin"),
    *(
        _outflow(f"outflow_{source}", name, f"The part of that outflow that is from {ORIGINS[source]}")
        for source, name in standard_names.GLACIER_OUTFLOW_FROM.items()
    ),
)
_GLACIER_RUNOFF = flux(
    "glacier_runoff",
    "land_surface_water~from-glacier__runoff_volume_flux",
    "Runoff from the glacier's outflow",
    "glacier_runoff_mm",
)
_GLACIER_TRANSIT = _store(
    "glacier_transit",
    "channel_water~glacier~lagged",
    "the glacier's outflow that is due on each coming day",
    DAYS_AHEAD,
)
OUTFLOW_KEYS = tuple(each.key for each in (*_OUTFLOW_INPUTS, _GLACIER_RUNOFF, *_GLACIER_TRANSIT))
"""Those of use only below a glacier that has an outflow of its own."""

VARIABLES = (
    *shared.EVERY_COMPONENT,
    *(replace(each, scope=shared.OUTSIDE_RESERVOIR) if each.budget else each for each in SOIL_INPUTS),
    *_OUTFLOW_INPUTS,
    *_store("production_store", "soil_water~production-store", "the production store"),
    *_store("routing_store", "basin_water~routing-store", "the routing store"),
    *_store("groundwater", "groundwater", "groundwater"),
    *_store(
        "routed_transit", "channel_water~routed~lagged", "the routing store's inflow on each coming day", DAYS_AHEAD
    ),
    *_store(
        "direct_transit", "channel_water~direct~lagged", "the direct flow that is due on each coming day", DAYS_AHEAD
    ),
    *_GLACIER_TRANSIT,
    shared.DISCHARGE,
    flux("evaporation", standard_names.EVAPORATION, "Evaporation", "evaporation_mm", "out"),
    shared.RUNOFF,
    shared.RUNOFF_DEPTH,
    flux(
        "exchange",
        "groundwater~inter-basin__exchange_volume_flux",
        "Exchange with other basins",
        "exchange_mm",
        "in",
        bounds=ANY,
        creates_water=True,
    ),
    flux(
        "routed_flow", "land_surface_water~routed__runoff_volume_flux", "Outflow of the routing store", "routed_flow_mm"
    ),
    flux("direct_flow", "land_surface_water~direct__runoff_volume_flux", "Direct flow", "direct_flow_mm"),
    flux("baseflow", "land_surface_water__baseflow_volume_flux", "Outflow of groundwater", "baseflow_mm"),
    _GLACIER_RUNOFF,
    *(replace(shared.runoff_from(source, origin), group="runoff_by_source") for source, origin in ORIGINS.items()),
    shared.storage("soil-and-channel_water", "Soil, groundwater and channels"),
    _step_depth("infiltration", "What enters the production store, Ps"),
    _step_depth("percolation", "What leaks or spills from the production store"),
    _step_depth("effective_rainfall", "What goes on to be routed, Pr"),
    _step_depth("routed_inflow", "What the first unit hydrograph gives to the routing store, Q9"),
    _step_depth("direct_inflow", "What the second unit hydrograph gives, Q1"),
    _step_depth("potential_exchange", "The exchange on each of the two paths, if there is water enough, F"),
    scratch("saturation", "1", "tanh of net rainfall or net evaporation over x1"),
    scratch("production_before", "mm", "The production store before the day's input"),
    scratch("routing_before", "mm", "The routing store before the day's input"),
    scratch("groundwater_before", "mm", "Groundwater before the day's recharge"),
    scratch("to_routed", "mm", "What enters the first unit hydrograph"),
    scratch("to_direct", "mm", "What enters the second unit hydrograph"),
    *_by_source("share_in_effective", "A source's share of the effective rainfall"),
    *_by_source("share_in_outflow", "A source's share of the glacier's outflow"),
    scratch("first_ordinate", "1", "The first unit hydrograph's ordinate", DAYS_AHEAD),
    scratch("second_ordinate", "1", "The second unit hydrograph's ordinate", DAYS_AHEAD),
    scratch("known_x4", "d", "The x4 for which the ordinates were made"),
    scratch("days_used", "1", "How many coming days can hold water, in any member", shared=True),
    scratch("first_days_used", "1", "How many days of the first unit hydrograph any member uses", shared=True),
)

"""SIXPAR's variables."""

from headwater_core.component.soil_model import SOIL_INPUTS
from headwater_core.schema import shared, standard_names
from headwater_core.schema.variables import Role, Variable, constant, flux, scratch

_ORIGINS = {"rain": "rain", "snow": "snowmelt", "ice": "ice melt", "initial": "water stored at the start"}


def _store(zone: str) -> list[Variable]:
    holder = f"soil_water~{zone}-zone"
    depth = Variable(
        zone, Role.STATE, f"The {zone} store", f"{holder}__depth", "mm", column=f"{zone}_store_mm", always_computed=True
    )
    return [depth, *shared.shares_of(zone, holder, f"the {zone} store", _ORIGINS)]


VARIABLES = (
    *shared.EVERY_COMPONENT,
    *SOIL_INPUTS,
    *_store("upper"),
    *_store("lower"),
    shared.DISCHARGE,
    flux("evaporation", standard_names.EVAPORATION, "Evaporation", "evaporation_mm", "out"),
    shared.RUNOFF,
    shared.RUNOFF_DEPTH,
    flux("overland", "land_surface_water__overland_flow_volume_flux", "Overland flow", "overland_mm"),
    flux("interflow", "land_surface_water__interflow_volume_flux", "Interflow", "interflow_mm"),
    flux("baseflow", "land_surface_water__baseflow_volume_flux", "Baseflow", "baseflow_mm"),
    *(shared.runoff_from(source, origin) for source, origin in _ORIGINS.items()),
    shared.storage("soil_water", "Soil water"),
    Variable("percolation", Role.OUTPUT, "Percolation from the upper store to the lower", units="mm"),
    Variable("returned", Role.OUTPUT, "What the lower store cannot hold, and gives back", units="mm"),
    constant(
        "wetness_before_input", "1", "Whether evaporation follows the stores as they were before the step's input"
    ),
    scratch("upper_before", "mm", "The upper store before the step's input"),
    scratch("lower_after_et", "mm", "The lower store after evaporation"),
    scratch("upper_after_percolation", "mm", "The upper store after percolation"),
    scratch("percolation_demand", "1", "(d/a)^x, for the lower store's deficit d"),
)

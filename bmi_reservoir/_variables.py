"""The reservoir's variables."""

from headwater_core.schema import river
from headwater_core.schema.variables import Role, Variable, constant, prescribed

VARIABLES = (
    *river.EVERY_COMPONENT,
    Variable(
        "given_release",
        Role.INPUT,
        "The release that is asked for; only with no target",
        "reservoir_water~requested__outflow_volume_flow_rate",
        "m3 s-1",
        bounds=(0, river.MAX_FLOW_M3S),
    ),
    *river.pool("reservoir_water", "Storage", "Reservoirs", "storage_hm3"),
    river.outflow("spill", "reservoir_water~spilled__outflow_volume_flow_rate", "What spills, within the discharge"),
    river.outflow(
        "shortfall",
        "reservoir_water~missed__outflow_volume_flow_rate",
        "What an empty reservoir fails to give of the given or minimum release",
    ),
    prescribed("target", "hm3", "The target at the step's end"),
    constant("has_target", "1", "Whether it is run by a target"),
)
